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
# Takes a function that changes files, and runs it off the event loop.
_Changer = Callable[[Callable[[], None]], object]


async def ask_to_rename(screen: BaseScreen[None], entry: Entry, change: _Changer) -> None:
    shown = screen.for_terminal(entry.name)

    def read(typed: str) -> str:
        return read_name(typed.strip()) or ""

    def answered(name: str | None) -> None:
        # In ASCII a name may be shown in other letters; untouched, it stays what it was.
        if name is not None and name != shown:
            change(partial(rename, entry.path, name))

    question = Ask(screen.workspace, f"Name of {entry.id}", Field(shown), read)
    await screen.app.push_screen(question, answered)


async def ask_to_delete(screen: BaseScreen[None], entries: list[Entry], change: _Changer) -> None:
    def answered(agreed: bool | None) -> None:
        if agreed:
            change(partial(_delete_all, entries))

    if len(entries) == 1:
        title = "Delete this recording?"
        lines = _warning_for_one(entries[0])
    else:
        title = f"Delete these {len(entries):,} recordings?"
        lines = _warning_for_several(entries)
    await screen.app.push_screen(Confirm(screen.workspace, title, lines, verb="delete"), answered)


def _warning_for_one(entry: Entry) -> list[str]:
    return [
        entry.in_words(),
        f"{entry.state}, started {entry.when}",
        f"The file {entry.path} will be gone for good.",
    ]


def _warning_for_several(entries: list[Entry]) -> list[str]:
    lines = [f"{entry.id}: {entry.in_words()}" for entry in entries[:_MOST_LISTED]]
    if len(entries) > _MOST_LISTED:
        lines.append(f"and {len(entries) - _MOST_LISTED:,} more")
    lines.append("Their files will be gone for good.")
    return lines


def _delete_all(entries: list[Entry]) -> None:
    """Delete every file that can be deleted, and then raise one error for all the others."""
    faults = []
    for entry in entries:
        try:
            delete(entry.path)
        except FileError as error:
            faults.append(str(error))
    if faults:
        raise FileError(". ".join(faults))
