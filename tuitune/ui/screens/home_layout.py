"""What the home screen shows, and where. `home` has what its keys do."""

from tuitune.library.catalogue import Fault
from tuitune.terms import EA
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.screens.base import KeyHint
from tuitune.ui.widgets.menu import Heading
from tuitune.ui.widgets.saved import SavedRow, SavedTable
from tuitune.ui.widgets.starters import Starter, starters

Choice = Starter | SavedRow | Fault  # a line on which the cursor can stand

_DETAIL_HEIGHT = 2
_LONG_TITLE_FROM = 74  # columns
_LIST_WIDTH = 82
_NARROWEST_PREVIEW, _WIDEST_PREVIEW = 48, 100  # beside the list
_PREVIEW_BENEATH_FROM = 42  # lines for the list and the preview together
_PREVIEW_HEIGHT = 16  # beneath the list


def list_and_preview(picture: Picture) -> tuple[Picture, Picture | None]:
    """Return the screen's area for the list, and one for a preview if there is room for it."""
    # The title takes the first line, and the keys the last.
    body = picture.part(0, 1, picture.width, picture.height - 2 - _DETAIL_HEIGHT)
    width, height = body.width, body.height
    if width >= _LIST_WIDTH + _NARROWEST_PREVIEW:
        left = max(_LIST_WIDTH, width - _WIDEST_PREVIEW)
        return body.part(0, 0, left, height), body.part(left, 0, width - left, height)
    if height >= _PREVIEW_BENEATH_FROM:
        upper = height - _PREVIEW_HEIGHT
        return body.part(0, 0, width, upper), body.part(0, upper, width, _PREVIEW_HEIGHT)
    return body, None


def draw_title(picture: Picture) -> None:
    x = picture.text(1, 0, "tuitune", Ink.STRONG)
    tuned = EA.subject if picture.width >= _LONG_TITLE_FROM else "a mutation rate"
    picture.text(x + 2, 0, f"Watch a configurator tune {tuned}")


def draw_detail(picture: Picture, choice: Choice | None, table: SavedTable) -> None:
    """Describe the line under the cursor, just above the screen's keys."""
    if isinstance(choice, SavedRow):
        detail = table.rest_of(choice)
    elif isinstance(choice, Starter):
        detail = choice.detail
    elif isinstance(choice, Fault):
        detail = str(choice.error)
    else:
        detail = "Esc clears the filter."
    top = picture.height - 1 - _DETAIL_HEIGHT
    picture.part(1, top, picture.width - 2, _DETAIL_HEIGHT).flow((detail, Ink.PLAIN))


def starting_section(open_groups: set[str]) -> list[Choice | Heading]:
    """Return the lines of the list that come before the saved recordings."""
    return [
        Heading([("Start a session", Ink.STRONG)]),
        *starters(open_groups),
        Heading([("To bring your own logs, run: tuitune import FILE-OR-FOLDER", Ink.FAINT)]),
        Heading(),
    ]


def hints(choice: Choice | None, marked_count: int) -> list[KeyHint]:
    """Return the hints for the keys that suit the line under the cursor."""
    if not isinstance(choice, SavedRow):
        return [
            ("enter", "open"),
            ("n", "your own"),
            ("e", "edit"),
            ("a", "advice"),
            ("s", "sweep"),
            ("/", "filter"),
        ]
    if marked_count > 1:
        return [
            ("enter", "compare"),
            ("space", "mark"),
            ("a", "advice across"),
            ("d", "delete"),
            ("esc", "unmark"),
        ]
    return [
        ("enter", "compare" if marked_count else "open"),
        ("space", "mark"),
        ("/", "filter"),
        ("r", "rename"),
        ("d", "delete"),
        ("a", "advice"),
        ("e", "edit"),
        ("s", "sweep"),
    ]
