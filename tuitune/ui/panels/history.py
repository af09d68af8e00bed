"""The latest steps, and what each metric made of them."""

from typing import NamedTuple

from tuitune.sessions.comparisons import Outline
from tuitune.sessions.trials import Standing
from tuitune.settings.settings import Settings
from tuitune.settings.titles import leader_title, metric_title
from tuitune.terms import Terms
from tuitune.text import brief, full
from tuitune.tuning.metrics import METRICS, SIDES, outcome
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import Snapshot

_WIDEST_GAP = 4


class _Table(NamedTuple):
    """The steps as text, oldest first. Each row begins with its number, which has no heading."""

    headings: list[str]
    widths: list[int]  # for values that are numbers; those with names are measured
    rows: list[list[str]]


def draw(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    inside = picture.box(f"{snapshot.noun}s")
    table = _trials(snapshot) if snapshot.noun == "trial" else _comparisons(snapshot)
    decided = table.rows[:-1] if frame.racing else table.rows
    rows = list(reversed(decided))[: max(inside.height - 1, 0)]

    if frame.terms.are_of_a_log:
        columns = zip(["##", *table.headings], *rows, strict=True)
        widths = [max(map(len, column)) for column in columns]
    else:
        number_width = max(len(str(snapshot.count)), 2)
        widths = [number_width, *table.widths]
    gap = max(1, min(_WIDEST_GAP, (inside.width - sum(widths)) // 6))

    def write(y: int, cells: list[str], ink: Ink) -> None:
        x = 0
        for cell, width in zip(cells, widths, strict=True):
            x += gap + width
            inside.text_before(x, y, cell, ink)

    write(0, ["#", *table.headings], Ink.FAINT)
    for y, cells in enumerate(rows, 1):
        write(y, cells, Ink.STRONG if y == 1 else Ink.PLAIN)
        inside.part(0, y, inside.width, 1).link(f"go({cells[0]})")


def _comparisons(snapshot: Snapshot) -> _Table:
    settings = snapshot.settings
    terms = settings.terms
    rows = [_comparison_cells(step, terms) for step in snapshot.history]
    if not terms.has_curves:
        return _Table([*SIDES, "kept", metric_title(settings)], widths=[], rows=rows)
    metrics = [metric_title(settings, metric) for metric in METRICS]
    return _Table([*SIDES, "kept", *metrics], widths=[9, 10, 6, 12, 9], rows=rows)


def _comparison_cells(step: Outline, terms: Terms) -> list[str]:
    incumbent = terms.value(step.incumbent)
    challenger = terms.value(step.challenger)
    winners = {
        "incumbent": incumbent,
        "challenger": challenger,
        "tie": "coin",
        "": "off grid" if step.decided_by == "off_grid" else "-",
    }
    cells = [str(step.number), incumbent, challenger, terms.value(step.tally.kept)]
    if terms.has_curves:  # a table of runtimes has no fitness
        cells.append(winners[step.by_fitness or ""])
    cells.append(winners[step.by_time or ""])
    return cells


def _trials(snapshot: Snapshot) -> _Table:
    settings = snapshot.settings
    terms = settings.terms
    rows = [_trial_cells(standing, settings) for standing in snapshot.trials]
    leader = leader_title(settings)
    if not terms.has_curves:
        return _Table([terms.parameter, "run", "cost", leader], widths=[], rows=rows)
    headings = [terms.parameter, terms.objective, "finished at", "cost", leader]
    return _Table(headings, widths=[5, 11, 11, 12, 9], rows=rows)


def _trial_cells(standing: Standing, settings: Settings) -> list[str]:
    terms = settings.terms
    trial = standing.trial
    run = trial.run
    if terms.has_curves:
        finished = brief(run.iterations) if run.solved else "-"
        repeats_the_objective = terms.are_of_a_log and trial.cost == -run.fitness
        cost = "-" if repeats_the_objective else _cost_text(trial.cost)
        result = [full(terms.with_own_sign(run.fitness)), finished, cost]
    else:
        result = [outcome(run, settings.cutoff), brief(trial.cost)]
    return [str(trial.number), terms.value(trial.chi), *result, terms.value(standing.leader)]


def _cost_text(cost: float) -> str:
    """Spell a cost with as many digits as its column holds."""
    if abs(cost) < 1e6:
        return f"{cost:,.7g}"
    if abs(cost) < 1e9:
        return full(round(cost))
    return brief(cost)
