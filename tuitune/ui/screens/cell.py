"""The sessions behind one cell of a sweep."""

from functools import partial

from textual import work

from tuitune.errors import TuituneError
from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.experiments.sweeps.work import Outcome
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.panels.bars import key_line
from tuitune.ui.playback.followed import Followed
from tuitune.ui.requests import Start
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.workspace import Workspace

_COLUMNS = "{:>7}  {:>8}  {:>20}  {:>20}"
_SUMMARY_HEIGHT = 3


class CellScreen(ListScreen[None]):
    KEYS = keys.CELL
    BINDINGS = keys.bindings(KEYS, at_once=True)

    def __init__(self, workspace: Workspace, sweep: Followed[Sweep], cell: CellResult) -> None:
        super().__init__(workspace)
        self._sweep = sweep
        self._cell = cell
        self._summary = heatmap.outcome_text(cell)
        self.menu: Menu[Outcome] = Menu(self._lines)

    @work
    async def on_mount(self) -> None:
        def read() -> list[Outcome]:
            return list(self._sweep.last_good().outcomes(self._cell.number))

        header = _COLUMNS.format("repeat", "returned", "seed", self._first_hit_title())
        try:
            outcomes = await self.workspace.files.run(read)
            self.menu.fill([Heading([(header, Ink.STRONG)]), *outcomes])
        except TuituneError as error:
            self.complain(error)
        self.redraw()

    def paint(self, picture: Picture) -> None:
        title = "  ".join([f"Cell {self._cell.number}", *headline(self._cell.settings)])
        picture.text(1, 0, title, Ink.STRONG)
        summary_top = picture.height - 1 - _SUMMARY_HEIGHT
        self.menu.draw_boxed(picture.part(0, 1, picture.width, summary_top - 1))
        summary_area = picture.part(1, summary_top, picture.width - 2, _SUMMARY_HEIGHT)
        summary_area.flow((self._summary, Ink.PLAIN))
        key_line(picture.last_line(), [("enter", "step through it"), ("esc", "back")])

    def _lines(self, outcome: Outcome, picture: Picture) -> list[Line]:
        returned = self._cell.settings.terms.value(outcome.final_chi)
        text = _COLUMNS.format(outcome.repeat, returned, outcome.seed, self._first_hit(outcome))
        return [[(text, Ink.PLAIN)]]

    def _first_hit_title(self) -> str:
        """Return the title of the last column, which is empty if the best value is unknown."""
        if not self._cell.best_chi:
            return ""
        if self._cell.settings.the_tuner.answers_early:
            return "reached the best"
        return "tried the best"

    def _first_hit(self, outcome: Outcome) -> str:
        """Say when a session first came to the best value, if that value is known."""
        if not self._cell.best_chi:
            return ""
        if outcome.first_hit is None:
            return "never"
        if outcome.first_hit == 0:
            return "at the start"
        return f"at {self._cell.settings.the_tuner.step} {outcome.first_hit:,}"

    def action_choose(self) -> None:
        outcome = self.menu.value
        if outcome:
            self._step_through(outcome.repeat)

    @work
    async def _step_through(self, repeat: int) -> None:
        try:
            settings, steps = await self.workspace.files.run(partial(self._read_session, repeat))
        except TuituneError as error:
            self.complain(error)
        else:
            stop_at = steps if settings.the_tuner.answers_early else None
            self.request(Start(settings, stop_at=stop_at))

    def _read_session(self, repeat: int) -> tuple[Settings, int]:
        """Return the settings that make this repeat again, and its number of steps."""
        sweep = self._sweep.last_good()
        code = self.workspace.trusted_code_for(sweep.settings, sweep.path)
        return sweep.session(self._cell.number, repeat, code)
