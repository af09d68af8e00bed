"""The home screen: presets, the user's own settings, and the saved sessions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.widgets import Static

from tuitune.errors import FileError
from tuitune.library import Entry, entries
from tuitune.settings.presets import PRESETS
from tuitune.settings.settings import Settings, as_typed, has_own_problem
from tuitune.settings.wording import headline
from tuitune.store.folder import files, folder
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.requests import Open, Start
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.form import Form
from tuitune.ui.widgets.menu import Menu
from tuitune.ui.workspace import Workspace

_OWN = "your own"
_BATCH = 40
_Choice = str | Entry | FileError


class Home(BaseScreen[None]):
    KEYS = keys.HOME
    BINDINGS = keys.bindings(KEYS)
    ABOUT = (
        (
            "ParamRLS",
            "A configurator: it compares its current value with a neighbour, and keeps the winner.",
        ),
        ("χ", "What is tuned. The (1+1) EA flips each of n bits with probability χ/n."),
        ("Cutoff", "The iterations after which a run is stopped."),
        ("Best fitness", "A metric: the run that gets further by the cutoff wins."),
        ("PAR10", "A metric: the shorter time wins; an unfinished run costs 10 cutoffs."),
        ("Blind", "No run finishes, so each comparison by time is a coin toss."),
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._menu: Menu[_Choice] = Menu()
        self._listed = False
        self._detail = Static(classes="detail")

    def compose(self) -> ComposeResult:
        title = ("tuitune", Ink.STRONG), "  Watch ParamRLS tune the mutation rate χ/n of a (1+1) EA"
        yield Static(self.words(*title), classes="title")
        yield self._menu
        yield self._detail
        yield self.key_line([("enter", "open"), ("n", "your own settings"), ("e", "edit first")])

    def on_mount(self) -> None:
        self._menu.fill(self._presets())

    @work(exclusive=True)
    async def on_screen_resume(self) -> None:
        try:
            paths = await self.workspace.files.run(partial(files, self.workspace.directory))
        except FileError as fault:
            self._menu.fill(self._rows([], [fault], 0))
            return
        found: list[Entry] = []
        faults: list[FileError] = []
        # In batches: the latest show at once, and a preset can start while the rest are read.
        for start in range(0, max(len(paths), 1), _BATCH):
            batch = await self.workspace.files.run(partial(entries, paths[start : start + _BATCH]))
            found, faults = found + batch[0], faults + [f.error for f in batch[1]]
            last = start + _BATCH >= len(paths)
            if last or not (start or self._listed):
                found.sort(key=lambda entry: entry.created_at, reverse=True)
                self._menu.fill(self._rows(found, sorted(faults, key=str), len(paths)))
        self._listed = True

    def _presets(self) -> Iterator[tuple[Text, _Choice | None]]:
        yield self.words(("Start a session", Ink.STRONG)), None
        for name, preset in PRESETS.items():
            yield self.words(f"  {name:<15}{preset.shows}"), name
        yield self.words(f"  {_OWN:<15}Choose the problem, size, cutoff and metric in a form"), _OWN

    def _rows(
        self, found: list[Entry], faults: list[FileError], count: int
    ) -> Iterator[tuple[Text, _Choice | None]]:
        yield from self._presets()
        yield Text(), None
        where = f"  {count:,} in {folder(self.workspace.directory)}"
        yield self.words(("Replay a saved one", Ink.STRONG), (where, Ink.FAINT)), None
        for entry in found:
            when, state = entry.when, entry.description.state
            what = ", ".join(
                filter(None, [entry.settings.name, *entry.main_settings(), *entry.other_settings()])
            )
            yield self.words(f"  {when[5:]:<15}{self.for_terminal(state):<14} {what}"), entry
        for fault in faults:
            yield self.words((f"  unreadable     {fault}", Ink.ALERT)), fault

    def on_option_list_option_highlighted(self) -> None:
        choice, detail = (
            self._menu.value,
            "Every setting is checked as you type, beside a forecast.",
        )
        if isinstance(choice, Entry):
            about = headline(choice.settings) if choice.summary["kind"] == "session" else ["sweep"]
            detail = f"{choice.id}: {', '.join(about)}, seed {choice.settings.seed}"
        elif isinstance(choice, FileError):
            detail = str(choice)
        elif choice in PRESETS:
            settings = Settings.from_preset(str(choice))
            detail = f"{', '.join(headline(settings))}, from χ={settings.start}"
        self._detail.update(self.words(detail))

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        choice = self._menu.value
        if isinstance(choice, Entry):
            self.request(Open(choice.path))
        elif isinstance(choice, FileError):
            self.complain(choice)
        elif choice in PRESETS:
            self.request(Start(Settings.from_preset(str(choice), name=choice)))
        else:
            self.action_own_settings()

    def action_own_settings(self) -> None:
        self._ask({})

    def action_edit(self) -> None:
        choice = self._menu.value
        if isinstance(choice, Entry):
            given = as_typed(choice.settings) | {"seed": None}
            # A file never chooses the code to import; the user has to type it.
            if has_own_problem(choice.settings):
                given["problem"] = "type it again"
            self._ask(given)
        else:
            self._ask(
                dict(PRESETS[choice].values)
                if isinstance(choice, str) and choice in PRESETS
                else {}
            )

    def _ask(self, given: dict[str, Any]) -> None:
        self.app.push_screen(
            Form(self.workspace, "New session", given, lambda s: self.request(Start(s)))
        )
