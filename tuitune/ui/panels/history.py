"""The latest steps, and what each metric made of them."""

from tuitune.sessions.comparisons import Outline
from tuitune.sessions.trials import Standing
from tuitune.settings.titles import leader_title, metric_title
from tuitune.terms import Terms
from tuitune.text import brief, full
from tuitune.tuning.metrics import METRICS, SIDES, outcome
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import Snapshot


def draw(picture: Picture, frame: Frame) -> None:
    snapshot, settings = frame.snapshot, frame.snapshot.settings
    inside = picture.box(f"{snapshot.noun}s")
    if not frame.terms.has_curves:
        header, steps = _without_curves(snapshot)
        widths = []
    elif snapshot.noun == "trial":
        header, widths = [frame.terms.parameter, frame.terms.objective], [5, 11, 11, 12, 9]
        header += ["finished at", "cost", leader_title(settings)]
        steps = [_trial_cells(each, frame.terms) for each in snapshot.trials]
    else:
        header = [*SIDES, "kept", *(metric_title(settings, metric) for metric in METRICS)]
        widths = [9, 10, 6, 12, 9]
        steps = [_comparison_cells(each, frame.terms) for each in snapshot.history]
    steps = (steps[:-1] if frame.racing else steps)[::-1][: max(inside.height - 1, 0)]
    widths = [max(len(str(snapshot.count)), 2), *widths]
    if frame.terms.names:
        widths = [max(map(len, column)) for column in zip(["##", *header], *steps, strict=True)]
    gap = max(1, min(4, (inside.width - sum(widths)) // 6))
    for y, cells in enumerate([["#", *header], *steps]):
        x = 0
        for cell, width in zip(cells, widths, strict=True):
            x += gap + width
            inside.text_before(x, y, cell, (Ink.FAINT, Ink.STRONG, Ink.PLAIN)[min(y, 2)])
        if y:
            inside.part(0, y, inside.width, 1).link(f"go({cells[0]})")


def _without_curves(snapshot: Snapshot) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the rows for a table of runtimes, which has no fitness."""
    settings, terms = snapshot.settings, snapshot.settings.terms
    if snapshot.noun != "trial":
        rows = [_comparison_cells(step, terms) for step in snapshot.history]
        return [*SIDES, "kept", metric_title(settings)], [[*row[:4], row[-1]] for row in rows]
    return [terms.parameter, "run", "cost", leader_title(settings)], [
        [
            str(trial.number),
            terms.value(trial.chi),
            outcome(trial.run, settings.cutoff),
            brief(trial.cost),
            terms.value(leader),
        ]
        for trial, _, leader, *_ in snapshot.trials
    ]


def _comparison_cells(step: Outline, terms: Terms) -> list[str]:
    rates = {"incumbent": terms.value(step.incumbent), "challenger": terms.value(step.challenger)}
    said = rates | {"tie": "coin", "": "off grid" if step.decided_by == "off_grid" else "-"}
    opinions = (said[side or ""] for side in (step.by_fitness, step.by_time))
    return [str(step.number), *rates.values(), terms.value(step.tally.kept), *opinions]


def _trial_cells(standing: Standing, terms: Terms) -> list[str]:
    trial, run = standing.trial, standing.trial.run
    finished = brief(run.iterations) if run.solved else "-"
    cost = full(round(trial.cost)) if abs(trial.cost) < 1e9 else brief(trial.cost)
    cost = f"{trial.cost:,.7g}" if abs(trial.cost) < 1e6 else cost
    cost = "-" if terms.names and trial.cost == -run.fitness else cost  # it is the objective
    ending = full(terms.shown(run.fitness)), finished, cost
    return [str(trial.number), terms.value(trial.chi), *ending, terms.value(standing.leader)]
