"""The questions before a recording is renamed or deleted."""

from collections.abc import Callable
from functools import partial

from tuitune.library.catalogue import Entry, delete, rename
from tuitune.settings.settings import read_name
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import Ask, Confirm
from tuitune.ui.widgets.fields import Field

# Makes a change, off the event loop.
_Changer = Callable[[Callable[[], None]], object]


async def ask_to_rename(screen: BaseScreen[None], entry: Entry, change: _Changer) -> None:
    shown = screen.for_terminal(entry.settings.name or "")

    def answered(name: str | None) -> None:
        # In ASCII a name may be shown in other letters; untouched, it stays what it was.
        if name not in (None, shown):
            change(partial(rename, entry.path, name or ""))

    title, field = f"Name of {entry.id}", Field(shown)
    ask = Ask(screen.workspace, title, field, lambda text: read_name(text.strip()) or "")
    await screen.app.push_screen(ask, answered)


async def ask_to_delete(screen: BaseScreen[None], entry: Entry, change: _Changer) -> None:
    def answered(agreed: bool | None) -> None:
        if agreed:
            change(partial(delete, entry.path))

    lines = [
        entry.in_words(),
        f"{entry.description.state}, started {entry.when}",
        f"The file {entry.path} will be gone for good.",
    ]
    await screen.app.push_screen(
        Confirm(screen.workspace, "Delete this recording?", lines, "delete"), answered
    )
