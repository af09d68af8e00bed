"""The home screen: things to start, and the library of recordings."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.timer import Timer

from tuitune.errors import TuituneError
from tuitune.library.catalogue import Fault
from tuitune.library.kinds import open_saved
from tuitune.settings.presets import GROUPS, PRESETS
from tuitune.settings.settings import Settings, as_typed
from tuitune.store.folder import folder
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.panels import preview
from tuitune.ui.panels.bars import key_line
from tuitune.ui.requests import (
    MOST_COMPARED,
    Advise,
    AdviseAcross,
    Compare,
    Open,
    Start,
    StartBothMetrics,
)
from tuitune.ui.screens import home_layout
from tuitune.ui.screens.changing import ask_to_delete, ask_to_rename
from tuitune.ui.screens.following import Follower
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.home_layout import Choice
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.screens.sweep_form import SweepForm
from tuitune.ui.widgets.fields import Field
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.widgets.saved import SavedRow, SavedTable
from tuitune.ui.widgets.starters import BOTH_METRICS, Starter
from tuitune.ui.workspace import Workspace

_FIRST_REST_SECONDS = 0.3  # between the first two looks at the folder
_PREVIEW_PAUSE_SECONDS = 0.08  # the cursor must stay this long for a preview to be read
_GROUPS_OPEN_FROM = 40  # lines of the terminal
_FIRST_SWEEP = {"n": "10^5", "cutoff": "0.1n^2..0.7n^2:4", "metric": "fitness, time"}


class Home(ListScreen[None]):
    KEYS = keys.HOME
    BINDINGS: ClassVar[list[BindingType]] = [
        *keys.bindings(KEYS, at_once=True),
        Binding("tab", "move(0)", priority=True),
    ]
    AUTO_FOCUS = ""
    ABOUT = keys.GLOSSARY

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.menu: Menu[Choice] = Menu(self._lines)
        self._table = SavedTable(self.for_terminal)
        self._filter = Field(placeholder="Filter by any word")
        # The menu holds this very list, which `paint` fills to suit the width.
        self._table_header: list[tuple[str, Ink]] = []
        self._open_groups: set[str] = set()
        self._follower = Follower(workspace, self._table, changed=self._refill)
        self._next_look: Timer | None = None
        self._preview: preview.Preview | None = None
        self._previewed: Choice | None = None

    def compose(self) -> ComposeResult:
        self._filter.display = False
        yield self.canvas
        yield self._filter

    def on_mount(self) -> None:
        self._open_groups = set(GROUPS) if self.app.size.height >= _GROUPS_OPEN_FROM else set()
        self._refill()

    def on_resize(self) -> None:
        self.moved()

    def on_screen_resume(self) -> None:
        self._look(first=True)

    @work(exclusive=True)
    async def _look(self, *, first: bool = False) -> None:
        """Look at the folder, and set a timer for the next look."""
        if self._next_look:
            self._next_look.stop()
        if self.is_covered:
            return
        if first or not self.workspace.congested():
            await self._follower.look()
        # The second look comes soon: a screen that has just closed may yet remove an empty session.
        rest = _FIRST_REST_SECONDS if first else self._follower.rest_seconds
        self._next_look = self.set_timer(rest, self._look_again)

    def _look_again(self) -> None:
        self._look()

    def paint(self, picture: Picture) -> None:
        home_layout.draw_title(picture)
        list_area, preview_area = home_layout.list_and_preview(picture)
        self._table_header[:] = self._table.fit(list_area.width - 2)  # within the border
        marked_count = len(self._table.marked)
        self.menu.draw_boxed(list_area, badge=f"{marked_count} marked" if marked_count else "")
        if preview_area:
            draw_preview = self._preview or preview.of_text("")
            draw_preview(preview_area)
        home_layout.draw_detail(picture, self.menu.value, self._table)
        hints = [] if self._filter.display else home_layout.hints(self.menu.value, marked_count)
        key_line(picture.last_line(), hints)

    def moved(self) -> None:
        screen = Picture.blank(self.size.width, self.size.height, ascii_only=True)
        _, preview_area = home_layout.list_and_preview(screen)
        if preview_area and self.menu.value != self._previewed:
            self._previewed = self.menu.value
            self._read_preview(self.menu.value)
        self.redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Allow only moving, clicks and Esc while the filter is being typed."""
        # `has_focus` follows too late for keys that arrive together, as over a slow link.
        return not self._filter.display or action in ("move", "back", "wheel", "pick")

    def on_input_changed(self) -> None:
        self._refill(to_first=True)

    def on_input_submitted(self) -> None:
        self.action_move(0)

    def action_move(self, step: int, pages: bool = False) -> None:
        """Leave the filter, and move the cursor. A step of 0 only leaves the filter."""
        self.set_focus(None)
        self._filter.display = False
        super().action_move(step, pages)

    def action_filter(self) -> None:
        self._filter.display = True
        self.set_focus(self._filter)
        self.redraw()

    def action_back(self) -> None:
        if not self._filter.value:
            self._table.marked = []
        self._filter.value = ""
        self.action_move(0)

    def action_choose(self) -> None:
        choice = self.menu.value
        if isinstance(choice, SavedRow):
            self._open_or_compare(choice.entry.path)
        elif isinstance(choice, Fault):
            self.complain(choice.error)
        elif isinstance(choice, Starter):
            self._choose_starter(choice)

    def _open_or_compare(self, chosen: Path) -> None:
        """Open the chosen recording, or compare it with one that is marked, or compare several."""
        paths = list(self._table.marked)
        if len(paths) <= 1 and chosen not in paths:
            paths.append(chosen)
        if len(paths) > MOST_COMPARED:
            self.workspace.notes.append(f"at most {MOST_COMPARED} can be compared")
            self.redraw()
            return
        self.request(Compare(paths) if len(paths) > 1 else Open(chosen))
        self._table.marked = []

    def _choose_starter(self, starter: Starter) -> None:
        if starter.is_group:
            self._open_groups ^= {starter.group}
            self._refill()
        elif starter == BOTH_METRICS:
            self.request(StartBothMetrics(Settings.from_preset("lo-fitness", name=starter.name)))
        elif starter.is_preset:
            self.request(Start(Settings.from_preset(starter.name, name=starter.name)))
        else:
            self.action_own_settings()

    def action_own_settings(self) -> None:
        self.app.push_screen(Form(self.workspace, "New session", given={}))

    async def action_edit(self) -> None:
        await self._open_form(Form, "New session", given={})

    async def action_sweep(self) -> None:
        await self._open_form(SweepForm, "New sweep", given=_FIRST_SWEEP)

    async def action_advise(self) -> None:
        def read(path: Path) -> Advise:
            with open_saved(path) as saved:
                return Advise.of(saved)

        choice = self.menu.value
        try:
            if len(self._table.marked) > 1:
                self.request(AdviseAcross(list(self._table.marked)))
            elif isinstance(choice, SavedRow):
                self.request(await self.workspace.files.run(partial(read, choice.entry.path)))
            elif isinstance(choice, Starter) and choice.is_preset:
                self.request(Advise(Settings.from_preset(choice.name)))
            else:
                self.request(Advise(Settings(), marked=False))
        except TuituneError as error:
            self.complain(error)

    def action_mark(self) -> None:
        choice = self.menu.value
        marked = self._table.marked
        if not isinstance(choice, SavedRow):
            hint = "space marks saved recordings, to compare or delete them; Enter opens this line"
            self.workspace.notes.append(hint)
        elif choice.entry.path in marked:
            marked.remove(choice.entry.path)
        else:
            marked.append(choice.entry.path)
        self.redraw()

    async def action_rename(self) -> None:
        choice = self.menu.value
        if isinstance(choice, SavedRow):
            await ask_to_rename(self, choice.entry, self._change_files)

    async def action_delete(self) -> None:
        choice = self.menu.value
        entries = [row.entry for row in self._table.rows if row.entry.path in self._table.marked]
        if not entries and isinstance(choice, SavedRow):
            entries = [choice.entry]
        if entries:
            await ask_to_delete(self, entries, self._change_files)

    @work(group="changes")
    async def _change_files(self, change: Callable[[], None]) -> None:
        try:
            await self.workspace.files.run(change)
        except TuituneError as error:
            self.complain(error)
        self._previewed = None
        self._look(first=True)

    @work(group="preview", exclusive=True)
    async def _read_preview(self, choice: Choice | None) -> None:
        await asyncio.sleep(_PREVIEW_PAUSE_SECONDS)
        compute = self.workspace.theory.ticking
        try:
            if isinstance(choice, SavedRow):
                self._preview = await compute(partial(preview.of_file, choice.entry.path))
            elif isinstance(choice, Starter) and choice.is_preset:
                settings = Settings.from_preset(choice.name)
                self._preview = await compute(partial(preview.of_settings, settings))
            else:
                glossary = [f"{term}: {meaning}" for term, meaning in keys.GLOSSARY]
                self._preview = preview.of_text("in short", *glossary)
        except TuituneError as error:
            self._preview = preview.of_text("unreadable", str(error))
        self.redraw()

    def _refill(self, to_first: bool = False) -> None:
        """Fill the menu anew. The cursor stays with its recording, unless it goes `to_first`."""
        typed = self._filter.value.strip()
        rows = self._table.matching(typed)
        items = [] if typed else home_layout.starting_section(self._open_groups)
        status = self._folder_status(typed, matches=len(rows))
        items.append(Heading([("Replay a saved one", Ink.STRONG), (f"  {status}", Ink.FAINT)]))
        if rows:
            items.append(Heading(self._table_header))
            items.extend(rows)
        self.menu.fill(items, index=0 if to_first else _index_of_recording(self.menu.value, items))
        self.moved()

    def _folder_status(self, typed: str, matches: int) -> str:
        """Say how many files there are or match the filter, or why the folder cannot be read."""
        if self._follower.fault:
            return self._follower.fault
        count = self._follower.file_count
        if typed:
            status = f"{matches:,} of {count:,} match '{typed}'"
        else:
            status = f"{count:,} in {folder(self.workspace.directory)}"
        read = len(self._table.rows) + len(self._table.faults)
        if read < count:
            status += f"; {read:,} read so far"
        return status

    def _lines(self, choice: Choice, picture: Picture) -> list[Line]:
        if isinstance(choice, Starter):
            return [choice.line(picture)]
        return [self._table.line(choice)]

    async def _open_form(self, form: type[Form], title: str, given: Mapping[str, Any]) -> None:
        """Open a form, filled in from the highlighted recording, or `given`, or else a preset."""

        def read(path: Path) -> dict[str, Any]:
            with open_saved(path) as saved:
                typed = as_typed(saved.settings) | {"seed": None}
                return self.workspace.form_values(saved.settings, path, typed)

        choice = self.menu.value
        try:
            if isinstance(choice, SavedRow):
                given = await self.workspace.files.run(partial(read, choice.entry.path))
            elif isinstance(choice, Starter) and choice.is_preset:
                given = given or PRESETS[choice.name].values
            await self.app.push_screen(form(self.workspace, title, given))
        except TuituneError as error:
            self.complain(error)


def _index_of_recording(choice: Choice | None, items: Sequence[Choice | Heading]) -> int | None:
    """Return where the file of `choice` is among the items, if it is a recording and is there."""
    if isinstance(choice, SavedRow):
        for index, item in enumerate(items):
            if isinstance(item, SavedRow) and item.entry.path == choice.entry.path:
                return index
    return None
