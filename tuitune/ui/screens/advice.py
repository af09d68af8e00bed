"""Advice: what tuning gives at each cutoff, why, and a session at any of them."""

from pathlib import Path

from tuitune.ea.run import Tick, Time
from tuitune.errors import SettingsError
from tuitune.experiments.advice.account import AnyAccount
from tuitune.experiments.advice.advice import session_settings
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.rows import Row
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import advice as panel
from tuitune.ui.panels.bars import key_line
from tuitune.ui.requests import Start
from tuitune.ui.screens.base import BaseScreen, KeyHint
from tuitune.ui.workspace import Workspace

# For each problem, by cutoff and metric.
Rivalries = list[dict[tuple[Time, str], Rivalry]]


def all_rivalries(account: AnyAccount, tick: Tick) -> Rivalries:
    """Work out every pair of curves beforehand, so that no key waits for one."""
    found = []
    for problem, source in enumerate(account.sources):
        tick(problem / len(account.sources))
        cutoffs = {account.cutoff_on(problem, row) for row in account.rows}
        found.append(rivalries(source, sorted(cutoffs)))
    return found


class AdviceScreen(BaseScreen[None]):
    KEYS = keys.ADVICE
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Grid search", "It makes as many runs of each {parameter}, and the best mean wins."),
        ("Result", "What its answer gives in real use, with the fewest runs that are good enough."),
        ("Spent", "The time that those runs really use. The cheapest way spends the least."),
        ("Gain", "0% for a random {parameter}, and 100% for the one that is best in real use."),
        ("Blind", "All costs are equal, or all but. In a tie, those of the leaders are."),
        ("Misled", "It settles on a poor {parameter}, however many runs it gets."),
        ("Noisy", "It needs more runs than a budget allows, or than the survey has."),
        ("Curves", "Means of the best value and of the leader at the cursor. They cross at X."),
    )

    def __init__(
        self, workspace: Workspace, account: AnyAccount, curves: Rivalries, origin: Path | None
    ) -> None:
        """Show `account`. Its settings come from `origin`, a file not trusted to name code."""
        super().__init__(workspace)
        self.terms = account.sources[0].settings.terms
        self._account = account
        self._curves = curves
        self._origin = origin
        nearest = max(account.rows, key=account.height, default=None)
        self._row: Row | None = account.cheapest or nearest  # under the cursor
        self._problem = 0  # whose curves are drawn
        self._shows_curves = False

    def paint(self, picture: Picture) -> None:
        above_keys = picture.part(0, 0, picture.width, picture.height - 1)
        panel.draw(above_keys, self._account, self._view())
        key_line(picture.last_line(), [*self._hints(picture.width), ("esc", "back")])

    def _view(self) -> panel.View | None:
        if not self._row:
            return None
        cutoff = self._account.cutoff_on(self._problem, self._row)
        return panel.View(
            row=self._row,
            problem=self._problem,
            rivalry=self._curves[self._problem][cutoff, self._row.metric],
            shows_curves=self._shows_curves,
        )

    def _hints(self, width: int) -> list[KeyHint]:
        if not self._row:
            return []
        hints = [("enter", "watch it"), ("←/→", "cutoff")]
        if width < panel.BOTH_PLOTS_FROM:
            hints.append(("v", "results" if self._shows_curves else "curves"))
        if len(self._account.metrics) > 1:
            hints.append(("↑/↓", "metric"))
        if len(self._account.sources) > 1:
            hints.append(("n/b", "problem"))
        return hints

    def action_move(self, step: int) -> None:
        if self._row:
            rows = self._account.by(self._row.metric)
            self.action_pick(rows.index(self._row) + step)

    def action_wheel(self, step: int) -> None:
        self.action_move(step)

    def action_pick(self, place: int) -> None:
        if self._row:
            rows = self._account.by(self._row.metric)
            self._row = rows[min(max(place, 0), len(rows) - 1)]
            self.redraw()

    def action_metric(self) -> None:
        if self._row:
            same_cutoff = [row for row in self._account.rows if row.length == self._row.length]
            # There are at most two metrics, so the row before is the other one.
            self._row = same_cutoff[same_cutoff.index(self._row) - 1]
            self.redraw()

    def action_curves(self) -> None:
        self._shows_curves = not self._shows_curves
        self.redraw()

    def action_problem(self, step: int) -> None:
        self._problem = (self._problem + step) % len(self._account.sources)
        self._shows_curves = True
        self.redraw()

    def action_choose(self) -> None:
        if not self._row:
            return
        cutoff = self._account.cutoff_on(self._problem, self._row)
        settings = session_settings(self._account.sources[self._problem], self._row, cutoff)
        try:
            if self._origin:
                settings = self.workspace.trusted(settings, self._origin)
            self.request(Start(settings))
        except SettingsError as error:
            self.complain(error)
