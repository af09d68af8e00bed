"""The questions before a recording is renamed or deleted."""

from collections.abc import Callable
from functools import partial

from tuitune.errors import FileError
from tuitune.library.catalogue import Entry
from tuitune.library.lookup import delete, rename
from tuitune.settings.names import read_name
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import Ask, Confirm
from tuitune.ui.widgets.fields import Field

_MOST_LISTED = 6
# Makes a change, off the event loop.
_Changer = Callable[[Callable[[], None]], object]


async def ask_to_rename(screen: BaseScreen[None], entry: Entry, change: _Changer) -> None:
    shown = screen.for_terminal(entry.name)

    def answered(name: str | None) -> None:
        # In ASCII a name may be shown in other letters; untouched, it stays what it was.
        if name not in (None, shown):
            change(partial(rename, entry.path, name or ""))

    title, field = f"Name of {entry.id}", Field(shown)
    ask = Ask(screen.workspace, title, field, lambda text: read_name(text.strip()) or "")
    await screen.app.push_screen(ask, answered)


async def ask_to_delete(screen: BaseScreen[None], entries: list[Entry], change: _Changer) -> None:
    def delete_all() -> None:
        faults = []
        for entry in entries:
            try:
                delete(entry.path)
            except FileError as error:
                faults.append(str(error))
        if faults:
            raise FileError(". ".join(faults))

    def answered(agreed: bool | None) -> None:
        if agreed:
            change(delete_all)

    first, title = entries[0], f"Delete these {len(entries):,} recordings?"
    lines = [f"{entry.id}: {entry.in_words()}" for entry in entries[:_MOST_LISTED]]
    lines += [f"and {len(entries) - len(lines):,} more"] * (len(entries) > len(lines))
    lines.append("Their files will be gone for good.")
    if len(entries) == 1:
        title, gone = "Delete this recording?", f"The file {first.path} will be gone for good."
        lines = [first.in_words(), f"{first.state}, started {first.when}", gone]
    await screen.app.push_screen(Confirm(screen.workspace, title, lines, "delete"), answered)
