"""Advice: what tuning costs at each cutoff, and a session at any of them."""

from tuitune.errors import SettingsError
from tuitune.experiments.advice.advice import Advice, Row
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import advice as panel
from tuitune.ui.panels.bars import key_line
from tuitune.ui.requests import Advise, Start
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.workspace import Workspace


class AdviceScreen(BaseScreen[None]):
    KEYS = keys.ADVICE
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Grid search", "It makes as many runs of each {parameter}, and the best mean wins."),
        ("Cost", "Values × runs × cutoff, with the fewest runs that reach the gain."),
        ("Gain", "0% for a random {parameter}, and 100% for the one that is best in real use."),
        ("Blind", "All costs are equal, or all but."),
        ("Misled", "It settles on a poor {parameter}, however many runs it gets."),
        ("Noisy", "It needs more runs than a budget allows, or than the survey has."),
    )

    def __init__(self, workspace: Workspace, advice: Advice, asked: Advise) -> None:
        super().__init__(workspace)
        self._advice, self._asked, self.terms = advice, asked, advice.settings.terms
        self._row = advice.cheapest or max(advice.rows, key=lambda row: row.gain, default=None)

    def paint(self, picture: Picture) -> None:
        panel.draw(picture.part(0, 0, picture.width, picture.height - 1), self._advice, self._row)
        moves = [("enter", "watch it"), ("←/→", "cutoff")]
        moves += [("↑/↓", "metric")] * (len(self._advice.metrics) > 1)
        key_line(picture.last_line(), [*moves * bool(self._row), ("esc", "back")])

    def action_move(self, step: int) -> None:
        if self._row:
            self.action_pick(self._along(self._row).index(self._row) + step)

    def action_wheel(self, step: int) -> None:
        self.action_move(step)

    def action_pick(self, place: int) -> None:
        if self._row:
            rows = self._along(self._row)
            self._row = rows[min(max(place, 0), len(rows) - 1)]
            self.redraw()

    def action_metric(self) -> None:
        if held := self._row:
            there = [row for row in self._advice.rows if row.cutoff == held.cutoff]
            self._row = there[there.index(held) - 1]
            self.redraw()

    def action_choose(self) -> None:
        if not self._row:
            return
        settings, source = self._advice.trying(self._row), self._asked.source
        try:
            self.request(Start(self.workspace.trusted(settings, source) if source else settings))
        except SettingsError as error:
            self.complain(error)

    def _along(self, row: Row) -> list[Row]:
        return self._advice.by(row.metric)
