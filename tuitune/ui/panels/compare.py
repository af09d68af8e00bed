"""Several sessions: their paths on shared axes, and each one's verdict at the cursor."""

from tuitune.tuning.grid import Grid
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import flat, stairs
from tuitune.ui.panels.bars import player_line
from tuitune.ui.panels.path import chi_plot
from tuitune.ui.playback.comparing import CompareCursor
from tuitune.ui.playback.player import Playback

# Each path carries its letter too, so that nothing relies on colour.
_MARKS = (("A", Ink.INCUMBENT), ("B", Ink.CHALLENGER), ("C", Ink.THIRD), ("D", Ink.ALERT))


def draw(
    picture: Picture, cursor: CompareCursor, best: list[float | None], state: Playback
) -> None:
    width, room = picture.width, picture.width - 5
    end = picture.text_before(
        width - 1, 0, f" {cursor.runs:,} of {cursor.total:,} runs", Ink.STRONG
    )
    shared = picture.wrap(cursor.shared, max(end - 2, 20))[:2] or [""]
    for y, line in enumerate(shared):
        picture.part(1, y, end - 1, 1).text(0, 0, line)
    # Each session has the same lines at every position, so that the plot stays still.
    labels = [picture.wrap(track.label, room)[:2] for track in cursor.tracks]
    verdict_lines = 2 if width < 110 and len(labels) < 4 else 1
    below = sum(len(lines) + verdict_lines for lines in labels)
    y = max(picture.height - 1 - below, len(shared))
    _paths(picture.part(0, len(shared), width, y - len(shared)), cursor, best)
    for (letter, ink), lines, place in zip(_MARKS, labels, cursor.places, strict=False):
        picture.text(1, y, letter, ink)
        picture.part(4, y, room, len(lines)).flow((" ".join(lines), ink))
        stands = f"{cursor.terms.setting(place.chi)} at {place.step}" + (
            ":" if place.verdict else "."
        )
        if verdict_lines == 1 and width < 110 and place.verdict:
            stands = f"{place.step.partition(',')[0]}:"
        picture.part(4, y + len(lines), room, verdict_lines).flow(
            (stands, Ink.STRONG), (place.verdict, Ink.PLAIN)
        )
        y += len(lines) + verdict_lines
    player_line(
        picture.last_line(),
        state.playing,
        state.notice,
        [("+-", "speed"), ("g", "go to"), ("esc", "back")],
    )


def _paths(picture: Picture, cursor: CompareCursor, best: list[float | None]) -> None:
    terms = cursor.terms
    settings = [recording.settings for recording in cursor.recordings]
    grid = Grid(max(s.discretisation for s in settings), max(s.max_chi for s in settings))
    known = {
        chi: "".join(m[0] for m, b in zip(_MARKS, best, strict=False) if b == chi)
        for chi in best
        if chi
    }
    whose = (
        f"{terms.value(chi)}" + f" for {letters}" * (len(letters) < len(settings))
        for chi, letters in known.items()
    )
    badge = f"dotted: {terms.best_value} {terms.basis}, {', '.join(whose)}" if known else ""
    inside = picture.box(f"{terms.parameter} by runs spent", badge=badge, badge_ink=Ink.WIN)
    total = max(cursor.total, 1)
    plot = chi_plot(picture, inside, grid, cursor.terms, total, list(known))
    plot.x_labels("0", f"{total:,}", "runs")
    plot.link(lambda x: f"go({round(x / cursor.runs_a_step)})")
    for y in range(plot.area.height):
        plot.area.glyphs(plot.column(cursor.runs), y, "│", Ink.FAINT)
    for chi in known:
        plot.dots(flat(chi), ink=Ink.WIN)
    marked = list(zip(_MARKS, cursor.tracks, cursor.places, strict=False))
    for (_, ink), track, _ in marked:
        plot.line(stairs(track.path), ink, (0, track.path[-1][0]))
    for index, ((letter, ink), track, _) in enumerate(marked):
        for share in (0.3, 0.6, 0.9):
            runs = track.path[-1][0] * (share + 0.03 * index)
            plot.mark(
                runs, next(chi for spent, chi in reversed(track.path) if spent <= runs), letter, ink
            )
    taken: set[tuple[int, int]] = set()
    for (letter, _), track, place in marked:
        x, y = plot.column(min(cursor.runs, track.path[-1][0])), plot.row(place.chi)
        while (x, y) in taken:
            x += 1 if plot.column(cursor.runs) < plot.area.width / 2 else -1
        taken.add((x, y))
        plot.area.text(x, y, letter, Ink.CURSOR)
