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
from tuitune.terms import EA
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
from tuitune.ui.screens.changing import ask_to_delete, ask_to_rename
from tuitune.ui.screens.following import Follower
from tuitune.ui.screens.form import Form, SweepForm
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.widgets.fields import Field
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.widgets.saved import Library, Saved
from tuitune.ui.widgets.starters import BOTH, Starter, starters
from tuitune.ui.workspace import Workspace

_FIRST_REST = 0.3
_PREVIEW_PAUSE = 0.08
_LIST_WIDTH = 82
_Choice = Starter | Saved | Fault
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
        self.menu: Menu[_Choice] = Menu(self._lines)
        self._library, self._filter = Library(), Field(placeholder="Filter by any word")
        self._header: list[tuple[str, Ink]] = []  # of the saved list; it follows the width
        self._opened: set[str] = set()
        self._follower = Follower(workspace, self._library, self._refill)
        self._next_look: Timer | None = None
        self._preview: preview.Preview | None = None
        self._previewed: object = None

    def compose(self) -> ComposeResult:
        self._filter.display = False
        yield from (self.canvas, self._filter)

    def on_mount(self) -> None:
        self._opened = set(GROUPS) if self.app.size.height >= 40 else set()
        self._refill()

    def on_resize(self) -> None:
        self.moved()

    def on_screen_resume(self) -> None:
        # Soon again, since the screen that has just closed may yet remove an empty session.
        self._look(_FIRST_REST)

    @work(exclusive=True)
    async def _look(self, rest: float | None = None) -> None:
        if self._next_look:
            self._next_look.stop()
        if self.is_covered:
            return
        if rest or not self.workspace.congested():
            await self._follower.look()
        self._next_look = self.set_timer(rest or self._follower.rest, self._look_again)

    def _look_again(self) -> None:
        self._look()

    def paint(self, picture: Picture) -> None:
        width, room = picture.width, picture.height - 4
        x = picture.text(1, 0, "tuitune", Ink.STRONG)
        tuned = EA.subject if width >= 74 else "a mutation rate"
        picture.text(x + 2, 0, f"Watch a configurator tune {tuned}")
        listed, previewed = _areas(picture.part(0, 1, width, room))
        self._header[:] = self._library.header(listed.part(1, 0, listed.width - 2, 1))
        marked = len(self._library.marked)
        self.menu.draw_boxed(listed, badge=f"{marked} marked" if marked else "")
        if previewed:
            (self._preview or preview.of_text(""))(previewed)
        picture.part(1, room + 1, width - 2, 2).flow((self._detail(), Ink.PLAIN))
        key_line(picture.last_line(), self._keys())

    def moved(self) -> None:
        whole = Picture.blank(self.size.width, max(self.size.height - 4, 0), True)
        if _areas(whole)[1] and self.menu.value != self._previewed:
            self._previewed = self.menu.value
            self._read_preview(self.menu.value)
        self.redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """While the filter is typed, only the arrows and Esc are the screen's."""
        return not self._filter.has_focus or action in ("move", "back", "wheel", "pick")

    def on_input_changed(self) -> None:
        self._refill(to_first=True)

    def on_input_submitted(self) -> None:
        self.action_move(0)

    def action_move(self, step: int, pages: bool = False) -> None:
        self.set_focus(None)
        self._filter.display = False
        super().action_move(step, pages)

    def action_filter(self) -> None:
        self._filter.display = True
        self.set_focus(self._filter)
        self.redraw()

    def action_back(self) -> None:
        if not self._filter.value:
            self._library.marked = []
        self._filter.value = ""
        self.action_move(0)

    def action_choose(self) -> None:
        choice, marked = self.menu.value, self._library.marked
        if isinstance(choice, Saved):
            paths = marked if len(marked) > 1 else list(dict.fromkeys([*marked, choice.entry.path]))
            if len(paths) > MOST_COMPARED:
                self.workspace.notes.append(f"at most {MOST_COMPARED} can be compared")
                self.redraw()
                return
            self.request(Compare(paths) if len(paths) > 1 else Open(paths[0]))
            self._library.marked = []
        elif isinstance(choice, Fault):
            self.complain(choice.error)
        elif choice and choice.is_group:
            self._opened ^= {choice.group}
            self._refill()
        elif choice == BOTH:
            self.request(StartBothMetrics(Settings.from_preset("lo-fitness", name=BOTH.name)))
        elif choice and choice.name in PRESETS:
            self.request(Start(Settings.from_preset(choice.name, name=choice.name)))
        elif choice:
            self.action_own_settings()

    def action_own_settings(self) -> None:
        self.app.push_screen(Form(self.workspace, "New session", {}))

    async def action_edit(self) -> None:
        await self._offer(Form, "New session", {})

    async def action_sweep(self) -> None:
        await self._offer(SweepForm, "New sweep", _FIRST_SWEEP)

    async def action_advise(self) -> None:
        def read(path: Path) -> Advise:
            with open_saved(path) as saved:
                return Advise.of(saved)

        try:
            if len(self._library.marked) > 1:
                self.request(AdviseAcross(list(self._library.marked)))
            elif isinstance(choice := self.menu.value, Saved):
                self.request(await self.workspace.files.run(partial(read, choice.entry.path)))
            elif isinstance(choice, Starter) and choice.name in PRESETS:
                self.request(Advise(Settings.from_preset(choice.name)))
            else:
                self.request(Advise(Settings(), marked=False))
        except TuituneError as error:
            self.complain(error)

    def action_mark(self) -> None:
        choice, marked = self.menu.value, self._library.marked
        if not isinstance(choice, Saved):
            hint = "space marks saved recordings, to compare or delete them; Enter opens this line"
            self.workspace.notes.append(hint)
        elif choice.entry.path in marked:
            marked.remove(choice.entry.path)
        else:
            marked.append(choice.entry.path)
        self.redraw()

    async def action_rename(self) -> None:
        if isinstance(choice := self.menu.value, Saved):
            await ask_to_rename(self, choice.entry, self._change)

    async def action_delete(self) -> None:
        marked = [row for row in self._library.rows if row.entry.path in self._library.marked]
        if doomed := marked or [row for row in [self.menu.value] if isinstance(row, Saved)]:
            await ask_to_delete(self, [row.entry for row in doomed], self._change)

    @work(group="changes")
    async def _change(self, change: Callable[[], None]) -> None:
        try:
            await self.workspace.files.run(change)
        except TuituneError as error:
            self.complain(error)
        self._previewed = None
        self.on_screen_resume()

    @work(group="preview", exclusive=True)
    async def _read_preview(self, choice: _Choice | None) -> None:
        await asyncio.sleep(_PREVIEW_PAUSE)
        work = self.workspace.theory.ticking
        try:
            if isinstance(choice, Saved):
                self._preview = await work(partial(preview.of_file, choice.entry.path))
            elif isinstance(choice, Starter) and choice.name in PRESETS:
                settings = Settings.from_preset(choice.name)
                self._preview = await work(partial(preview.of_settings, settings))
            else:
                terms = (f"{term}: {text}" for term, text in keys.GLOSSARY)
                self._preview = preview.of_text("in short", *terms)
        except TuituneError as error:
            self._preview = preview.of_text("unreadable", str(error))
        self.redraw()

    def _refill(self, to_first: bool = False) -> None:
        typed, shelf, held = self._filter.value.strip(), self._library, self.menu.value
        count, fault = self._follower.count, self._follower.fault
        rows, read = shelf.matching(typed), len(shelf.rows) + len(shelf.faults)
        where = f"  {count:,} in {folder(self.workspace.directory)}"
        if typed:
            where = f"  {len(rows):,} of {count:,} match '{typed}'"
        where += f"; {read:,} read so far" if read < count else ""
        first: Sequence[_Choice | Heading] = [
            Heading([("Start a session", Ink.STRONG)]),
            *starters(self._opened),
            Heading([("To bring your own logs, run: tuitune import FILE-OR-FOLDER", Ink.FAINT)]),
            Heading(),
        ]
        where = f"  {fault}" if fault else where
        title = Heading([("Replay a saved one", Ink.STRONG), (where, Ink.FAINT)])
        items = [*(() if typed else first), title, *[Heading(self._header)] * bool(rows), *rows]
        index = 0 if to_first else None
        if isinstance(held, Saved) and not to_first:
            paths = [row.entry.path if isinstance(row, Saved) else None for row in items]
            index = paths.index(held.entry.path) if held.entry.path in paths else None
        self.menu.fill(items, index)
        self.moved()

    def _lines(self, choice: _Choice, picture: Picture) -> list[Line]:
        if isinstance(choice, Starter):
            return [choice.line(picture)]
        return self._library.lines(choice, picture)

    def _detail(self) -> str:
        choice = self.menu.value
        if isinstance(choice, Saved):
            return f"{choice.entry.id}: {choice.entry.in_words()}, seed {choice.seed}"
        if isinstance(choice, Starter):
            return choice.detail
        return str(choice.error) if choice else "Esc clears the filter."

    def _keys(self) -> list[tuple[str, str]]:
        if self._filter.display:
            return []
        shared = [("/", "filter"), ("s", "sweep")]
        if not isinstance(self.menu.value, Saved):
            starts = [("enter", "open"), ("n", "your own"), ("e", "edit")]
            return [*starts, ("a", "advice"), *shared[::-1]]
        first = [("enter", "compare" if self._library.marked else "open"), ("space", "mark")]
        if len(self._library.marked) > 1:
            return [*first, ("a", "advice across"), ("d", "delete"), ("esc", "unmark")]
        return [
            *first,
            shared[0],
            ("r", "rename"),
            ("d", "delete"),
            ("a", "advice"),
            ("e", "edit"),
            shared[1],
        ]

    async def _offer(self, form: type[Form], title: str, given: Mapping[str, Any]) -> None:
        """The form, filled in from the highlighted line if that has settings for it."""

        def read(path: Path) -> dict[str, Any]:
            with open_saved(path) as saved:
                typed = as_typed(saved.settings) | {"seed": None}
                return self.workspace.retyped(saved.settings, path, typed)

        try:
            if isinstance(choice := self.menu.value, Saved):
                given = await self.workspace.files.run(partial(read, choice.entry.path))
            elif isinstance(choice, Starter) and choice.name in PRESETS:
                given = given or PRESETS[choice.name].values
            await self.app.push_screen(form(self.workspace, title, given))
        except TuituneError as error:
            self.complain(error)


def _areas(picture: Picture) -> tuple[Picture, Picture | None]:
    """For the list, and for a preview if there is room beside it or beneath."""
    width, height = picture.width, picture.height
    if width >= _LIST_WIDTH + 48:
        left = max(_LIST_WIDTH, width - 100)
        return picture.part(0, 0, left, height), picture.part(left, 0, width - left, height)
    if height >= 42:
        return picture.part(0, 0, width, height - 16), picture.part(0, height - 16, width, 16)
    return picture, None
