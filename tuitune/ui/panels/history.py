"""The latest steps, and what each metric made of them."""

from tuitune.sessions.comparisons import Outline
from tuitune.sessions.trials import Standing
from tuitune.settings.settings import makes_trials
from tuitune.settings.wording import metric_title
from tuitune.text import brief, chi_text, full
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame


def draw(picture: Picture, frame: Frame) -> None:
    snapshot, settings = frame.snapshot, frame.snapshot.settings
    inside = picture.box(f"{snapshot.noun}s")
    if makes_trials(settings):
        header, widths = ["χ", "fitness", "finished at", "cost", "best mean"], [5, 11, 11, 12, 9]
        steps = list(map(_trial_cells, snapshot.trials))
    else:
        header = [
            "incumbent",
            "challenger",
            "kept",
            *(metric_title(settings, m) for m in ("fitness", "time")),
        ]
        widths, steps = [9, 10, 6, 12, 9], list(map(_comparison_cells, snapshot.history))
    steps = (steps[:-1] if frame.racing else steps)[::-1][: max(inside.height - 1, 0)]
    widths = [max(len(str(snapshot.count)), 2), *widths]
    gap = max(1, min(4, (inside.width - sum(widths)) // 6))
    for y, cells in enumerate([["#", *header], *steps]):
        x = 0
        for cell, width in zip(cells, widths, strict=True):
            x += gap + width
            inside.text_before(x, y, cell, (Ink.FAINT, Ink.STRONG, Ink.PLAIN)[min(y, 2)])
        if y:
            inside.part(0, y, inside.width, 1).link(f"go({cells[0]})")


def _comparison_cells(step: Outline) -> list[str]:
    rates = {"incumbent": chi_text(step.incumbent), "challenger": chi_text(step.challenger)}
    said = rates | {"tie": "coin", "": "off grid" if step.decided_by == "off_grid" else "-"}
    opinions = (said[side or ""] for side in (step.by_fitness, step.by_time))
    return [str(step.number), *rates.values(), chi_text(step.tally.kept), *opinions]


def _trial_cells(standing: Standing) -> list[str]:
    trial, run = standing.trial, standing.trial.run
    finished = brief(run.iterations) if run.solved else "-"
    cost = (
        f"{trial.cost:,.7g}"
        if abs(trial.cost) < 1e6
        else full(round(trial.cost))
        if abs(trial.cost) < 1e9
        else brief(trial.cost)
    )
    return [
        str(trial.number),
        chi_text(trial.chi),
        full(run.fitness),
        finished,
        cost,
        chi_text(standing.leader),
    ]
