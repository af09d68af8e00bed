"""The latest steps, and what each metric made of them."""

from typing import NamedTuple

from tuitune.sessions.comparisons import Outline
from tuitune.sessions.pruning_verdicts import share_of_cutoff
from tuitune.settings.settings import Settings, metrics_of
from tuitune.settings.titles import leader_title, metric_title
from tuitune.text import brief, full
from tuitune.tuning.metrics import SIDES, outcome
from tuitune.tuning.trials import Trial
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import Snapshot

_WIDEST_GAP = 4


class _Table(NamedTuple):
    """The steps as text, oldest first. Each row begins with its number, which has no heading."""

    headings: list[str]
    widths: list[int]  # for the EA's numbers; a log's cells are measured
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
    rows = [_comparison_cells(step, settings) for step in snapshot.history]
    metrics = [metric_title(settings, metric) for metric in metrics_of(settings)]
    return _Table([*SIDES, "kept", *metrics], widths=[9, 10, 6, 12, 9], rows=rows)


def _comparison_cells(step: Outline, settings: Settings) -> list[str]:
    terms = settings.terms
    incumbent = terms.value(step.incumbent)
    challenger = terms.value(step.challenger)
    winners = {
        "incumbent": incumbent,
        "challenger": challenger,
        "tie": "coin",
        "": "off grid" if step.decided_by == "off_grid" else "-",
    }
    by_metric = {"fitness": step.by_fitness, "time": step.by_time}
    verdicts = [winners[by_metric[metric] or ""] for metric in metrics_of(settings)]
    return [str(step.number), incumbent, challenger, terms.value(step.tally.kept), *verdicts]


def _trials(snapshot: Snapshot) -> _Table:
    settings = snapshot.settings
    terms = settings.terms
    if terms.has_curves:
        result_headings, result_cells = [terms.objective, "finished at", "cost"], _curve_cells
    else:
        result_headings, result_cells = ["run", "cost"], _runtime_cells
    widths = [5, 11, 11, 12, 9]
    has_own_cutoffs = any(each.trial.cutoff != settings.cutoff for each in snapshot.trials)
    if has_own_cutoffs:
        result_headings = ["cutoff", *result_headings]
        widths.insert(1, 7)
    rows = []
    for standing in snapshot.trials:
        trial = standing.trial
        result = result_cells(trial, settings)
        if has_own_cutoffs:
            result.insert(0, brief(trial.cutoff))
        leader = terms.value(standing.leader)
        rows.append([str(trial.number), terms.value(trial.chi), *result, leader])
    headings = [terms.parameter, *result_headings, leader_title(settings)]
    return _Table(headings, widths=widths, rows=rows)


def _curve_cells(trial: Trial, settings: Settings) -> list[str]:
    terms = settings.terms
    run = trial.run
    finished = brief(run.iterations) if run.solved else "-"
    if trial.cost is None:
        cost = f"pruned, {share_of_cutoff(settings, run.iterations)}"
    elif terms.are_of_a_log and trial.cost == -run.fitness:
        cost = "-"  # it would repeat the objective
    else:
        cost = _cost_text(trial.cost)
    return [full(terms.with_own_sign(run.fitness)), finished, cost]


def _runtime_cells(trial: Trial, settings: Settings) -> list[str]:
    assert trial.cost is not None  # without curves, no run is pruned
    return [outcome(trial.run, trial.cutoff), brief(trial.cost)]


def _cost_text(cost: float) -> str:
    """Spell a cost with as many digits as its column holds."""
    if abs(cost) < 1e6:
        return f"{cost:,.7g}"
    if abs(cost) < 1e9:
        return full(round(cost))
    return brief(cost)
