"""The theory behind a session, as far as it has been computed. Nothing ever waits for it."""

from collections.abc import Callable, Iterator
from functools import partial

from tuitune.settings.settings import Settings
from tuitune.theory.landscape import Landscape, best_chi, landscape
from tuitune.theory.models import theory_of
from tuitune.theory.odds import odds
from tuitune.theory.runs import Curve
from tuitune.ui.playback.snapshot import Snapshot

_KEPT = 500


class Expectations:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.model = theory_of(settings)
        self.applies = self.model is not None
        self.best: float | None = None
        self.landscape: Landscape | None = None
        self.curves: dict[float, Curve] = {}
        self.odds: dict[tuple[float, float], float] = {}  # that the first beats the second

    def missing(self, snapshot: Snapshot) -> Iterator[Callable[[], None]]:
        """Jobs that fill in this snapshot, the most urgent first, and then the next one."""
        if not self.applies:
            return
        if len(self.odds) > _KEPT:
            self.odds, self.curves = {}, {}
        if snapshot.comparison:
            yield from self._race(snapshot.comparison.incumbent, snapshot.comparison.challenger)
        if self.best is None:
            yield self._find_best
        grid = self._settings.grid
        for step in (1, -1):
            yield from self._race(snapshot.incumbent, grid.chi(grid.z(snapshot.incumbent) + step))
        if self.landscape is None:
            yield self._find_landscape

    def _race(self, a: float, b: float) -> Iterator[Callable[[], None]]:
        if (a, b) not in self.odds and a in self._settings.grid and b in self._settings.grid:
            yield partial(self._find_race, a, b)

    def _find_race(self, a: float, b: float) -> None:
        for chi in (a, b):
            if self.model and (curve := self.model.curve(chi)):
                self.curves[chi] = curve
        chance = odds(self._settings, a, b).p_a_wins
        self.odds |= {(a, b): chance, (b, a): 1 - chance}

    def _find_best(self) -> None:
        self.best = best_chi(self._settings)

    def _find_landscape(self) -> None:
        self.landscape = landscape(self._settings)
