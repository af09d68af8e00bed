"""Advice: what tuning gives at each cutoff, why, and a session at any of them."""

from pathlib import Path

from tuitune.ea.run import Tick, Time
from tuitune.errors import SettingsError
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.rows import Row
from tuitune.library.reports.advice.table import MEANINGS
from tuitune.text import sentence
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import advice as panel
from tuitune.ui.panels.bars import key_line
from tuitune.ui.requests import Start
from tuitune.ui.screens.base import BaseScreen, KeyHint
from tuitune.ui.workspace import Workspace

# For each problem, by cutoff and metric.
Rivalries = list[dict[tuple[Time, str], Rivalry]]


def all_rivalries(advice: Advice, tick: Tick) -> Rivalries:
    """Work out every pair of curves beforehand, so that no key waits for one."""
    found = []
    for problem, source in enumerate(advice.sources):
        tick(problem / len(advice.sources))
        cutoffs = {row.cutoffs[problem] for row in advice.rows}
        found.append(rivalries(source, sorted(cutoffs)))
    return found


def _first_row(advice: Advice) -> Row | None:
    """Return the row of the user's own cutoff and metric, or else the advised or the best one."""
    for row in advice.by(advice.source.settings.metric):
        if row.length == advice.own_cutoff:
            return row
    return advice.cheapest or min(advice.rows, key=lambda row: row.regret, default=None)


class AdviceScreen(BaseScreen[None]):
    KEYS = keys.ADVICE
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Grid search", "It makes as many runs of each {parameter}, and the best mean wins."),
        ("Winner", "The plot shows what it gives in real use, on average."),
        ("Advised", "Of what is good enough, this costs the least time in all its runs."),
        ("Gain", "0% for a random {parameter}, and 100% for the one that is best in real use."),
        *((sentence(word), f"{sentence(meaning)}.") for word, meaning in MEANINGS.items()),
        ("Curves", "Means of the best value and of the leader at the cursor. They cross at X."),
    )

    def __init__(
        self, workspace: Workspace, advice: Advice, curves: Rivalries, origin: Path | None
    ) -> None:
        """Show `advice`. Its settings come from `origin`, a file not trusted to name code."""
        super().__init__(workspace)
        self.terms = advice.source.settings.terms
        self._advice = advice
        self._curves = curves
        self._origin = origin
        self._row = _first_row(advice)  # under the cursor
        self._problem = 0  # whose curves are drawn
        self._shows_curves = False

    def paint(self, picture: Picture) -> None:
        above_keys = picture.part(0, 0, picture.width, picture.height - 1)
        panel.draw(above_keys, self._advice, self._view())
        key_line(picture.last_line(), [*self._hints(picture.width), ("esc", "back")])

    def _view(self) -> panel.View | None:
        if not self._row:
            return None
        cutoff = self._row.cutoffs[self._problem]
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
        if len(self._advice.metrics) > 1:
            hints.append(("↑/↓", "metric"))
        if self._advice.is_across:
            hints.append(("n/b", "problem"))
        return hints

    def action_move(self, step: int) -> None:
        if self._row:
            rows = self._advice.by(self._row.metric)
            self.action_pick(rows.index(self._row) + step)

    def action_wheel(self, step: int) -> None:
        self.action_move(step)

    def action_pick(self, place: int) -> None:
        if self._row:
            rows = self._advice.by(self._row.metric)
            self._row = rows[min(max(place, 0), len(rows) - 1)]
            self.redraw()

    def action_metric(self) -> None:
        if self._row:
            same_cutoff = [row for row in self._advice.rows if row.length == self._row.length]
            # There are at most two metrics, so the row before is the other one.
            self._row = same_cutoff[same_cutoff.index(self._row) - 1]
            self.redraw()

    def action_curves(self) -> None:
        self._shows_curves = not self._shows_curves
        self.redraw()

    def action_problem(self, step: int) -> None:
        self._problem = (self._problem + step) % len(self._advice.sources)
        self._shows_curves = True
        self.redraw()

    def action_choose(self) -> None:
        if not self._row:
            return
        settings = self._advice.session_settings(self._row, self._problem)
        try:
            if self._origin:
                settings = self.workspace.trusted(settings, self._origin)
            self.request(Start(settings))
        except SettingsError as error:
            self.complain(error)
