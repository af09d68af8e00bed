"""Several sessions: their paths on shared axes, and each one's verdict at the cursor."""

from tuitune.sessions.tracks import Track
from tuitune.tuning.grid import Grid
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, stairs
from tuitune.ui.panels.bars import player_line
from tuitune.ui.panels.path import chi_plot
from tuitune.ui.playback.comparing import CompareCursor, Place
from tuitune.ui.playback.player import Playback

# Each path carries its letter too, so that nothing relies on colour.
_LETTERS = "ABCD"
_INKS = (Ink.INCUMBENT, Ink.CHALLENGER, Ink.THIRD, Ink.ALERT)
# The shares of its length at which a path has its letter. Each session's are a little later.
_LETTER_SHARES = (0.3, 0.6, 0.9)
_LETTER_STAGGER = 0.03

_WIDE_FROM = 110  # columns, in which a verdict fits one line
_INDENT = 4  # of what is said about a session
_LEAST_HEADER_WIDTH = 20


def draw(
    picture: Picture, cursor: CompareCursor, best: list[float | None], state: Playback
) -> None:
    top = _header(picture, cursor)
    room = picture.width - _INDENT - 1
    # Each session has the same lines at every position, so that the plot stays still.
    labels = [picture.wrap(track.label, room)[:2] for track in cursor.tracks]
    is_narrow = picture.width < _WIDE_FROM
    is_cramped = is_narrow and len(labels) >= 4
    verdict_lines = 2 if is_narrow and not is_cramped else 1
    below = sum(len(label) + verdict_lines for label in labels)
    y = max(picture.height - 1 - below, top)
    _paths(picture.part(0, top, picture.width, y - top), cursor, best)

    for letter, ink, label, place in zip(_LETTERS, _INKS, labels, cursor.places, strict=False):
        picture.text(1, y, letter, ink)
        picture.part(_INDENT, y, room, len(label)).flow((" ".join(label), ink))
        y += len(label)
        position = _position(cursor, place, is_cramped=is_cramped)
        area = picture.part(_INDENT, y, room, verdict_lines)
        area.flow((position, Ink.STRONG), (place.verdict, Ink.PLAIN))
        y += verdict_lines
    keys = [("+-", "speed"), ("g", "go to"), ("esc", "back")]
    player_line(picture.last_line(), state.playing, state.notice, keys)


def _header(picture: Picture, cursor: CompareCursor) -> int:
    """Write the settings that the sessions share, and the runs spent. Return the lines used."""
    spent = f" {cursor.runs:,} of {cursor.total:,} runs"
    end = picture.text_before(picture.width - 1, 0, spent, Ink.STRONG)
    lines = picture.wrap(cursor.shared, max(end - 2, _LEAST_HEADER_WIDTH))[:2]
    for y, line in enumerate(lines):
        picture.part(1, y, end - 1, 1).text(0, 0, line)
    return max(len(lines), 1)


def _position(cursor: CompareCursor, place: Place, *, is_cramped: bool) -> str:
    """Return the words before a session's verdict, which say where it stands."""
    if place.verdict and is_cramped:
        return f"{place.step.partition(',')[0]}:"
    ending = ":" if place.verdict else "."
    return f"{cursor.terms.setting(place.chi)} at {place.step}{ending}"


def _paths(picture: Picture, cursor: CompareCursor, best: list[float | None]) -> None:
    terms = cursor.terms
    settings = [recording.settings for recording in cursor.recordings]
    grid = Grid(
        max(each.discretisation for each in settings), max(each.max_chi for each in settings)
    )
    letters_by_best: dict[float, str] = {}
    for letter, chi in zip(_LETTERS, best, strict=False):
        if chi:
            letters_by_best[chi] = letters_by_best.get(chi, "") + letter
    badge = _best_legend(cursor, letters_by_best)
    inside = picture.box(f"{terms.parameter} by runs spent", badge=badge, badge_ink=Ink.WIN)

    total = max(cursor.total, 1)
    plot = chi_plot(picture, inside, grid, terms, end=total, marked=list(letters_by_best))
    plot.x_labels("0", f"{total:,}", "runs")
    plot.link(lambda x: f"go({round(x / cursor.runs_a_step)})")
    plot.vertical_line(cursor.runs, "│", Ink.FAINT)
    for chi in letters_by_best:
        plot.dots(flat(chi), ink=Ink.WIN)
    for ink, track in zip(_INKS, cursor.tracks, strict=False):
        plot.line(stairs(track.path), ink, span=(0, _all_runs(track)))
    _letters_along_the_paths(plot, cursor.tracks)
    _letters_at_the_cursor(plot, cursor)


def _best_legend(cursor: CompareCursor, letters_by_best: dict[float, str]) -> str:
    """Name the best values, and say whose each is unless all the sessions share it."""
    if not letters_by_best:
        return ""
    terms = cursor.terms
    values = []
    for chi, letters in letters_by_best.items():
        whose = f" for {letters}" if len(letters) < len(cursor.recordings) else ""
        values.append(f"{terms.value(chi)}{whose}")
    return f"dotted: {terms.best_value} {terms.basis}, {', '.join(values)}"


def _all_runs(track: Track) -> int:
    return track.path[-1][0]


def _letters_along_the_paths(plot: Plot, tracks: list[Track]) -> None:
    for index, (letter, ink, track) in enumerate(zip(_LETTERS, _INKS, tracks, strict=False)):
        for share in _LETTER_SHARES:
            runs = _all_runs(track) * (share + _LETTER_STAGGER * index)
            held = next(chi for spent, chi in reversed(track.path) if spent <= runs)
            plot.mark(runs, held, letter, ink)


def _letters_at_the_cursor(plot: Plot, cursor: CompareCursor) -> None:
    """Mark where each session stands. A letter whose cell is taken moves towards the middle."""
    sideways = 1 if plot.column(cursor.runs) < plot.area.width / 2 else -1
    taken: set[tuple[int, int]] = set()
    for letter, track, place in zip(_LETTERS, cursor.tracks, cursor.places, strict=False):
        x = plot.column(min(cursor.runs, _all_runs(track)))
        y = plot.row(place.chi)
        while (x, y) in taken:
            x += sideways
        taken.add((x, y))
        plot.area.text(x, y, letter, Ink.CURSOR)
