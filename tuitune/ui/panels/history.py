"""The latest comparisons, and what each metric made of them."""

from tuitune.sessions.comparisons import Outline
from tuitune.settings.wording import metric_title
from tuitune.text import chi_text
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame


def draw(picture: Picture, frame: Frame) -> None:
    inside, settings = picture.box("comparisons"), frame.snapshot.settings
    steps = frame.snapshot.history[:-1] if frame.racing else frame.snapshot.history
    steps = steps[::-1][: max(inside.height - 1, 0)]
    header = [
        "#",
        "incumbent",
        "challenger",
        "kept",
        *(metric_title(settings, m) for m in ("fitness", "time")),
    ]
    rows = [header, *map(_cells, steps)]
    widths = [max(len(str(frame.snapshot.count)), 2), 9, 10, 6, 12, 9]
    gap = max(1, min(4, (inside.width - sum(widths)) // 6))
    for y, cells in enumerate(rows):
        x = 0
        for cell, width in zip(cells, widths, strict=True):
            x += gap + width
            inside.text_before(x, y, cell, (Ink.FAINT, Ink.STRONG, Ink.PLAIN)[min(y, 2)])


def _cells(step: Outline) -> list[str]:
    rates = {"incumbent": chi_text(step.incumbent), "challenger": chi_text(step.challenger)}
    said = rates | {"tie": "coin", "": "off grid" if step.decided_by == "off_grid" else "-"}
    kept = chi_text(step.tally.kept)
    return [
        str(step.number),
        *rates.values(),
        kept,
        *(said[side or ""] for side in (step.by_fitness, step.by_time)),
    ]
