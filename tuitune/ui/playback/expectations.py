"""What is known of a session's landscape, as far as it has been computed. Nothing waits for it."""

from collections.abc import Callable, Iterator
from functools import partial

from tuitune.ea.run import Tick
from tuitune.settings.settings import Settings
from tuitune.theory.landscape import Landscape, landscape
from tuitune.theory.model import Curve, Model
from tuitune.theory.odds import odds
from tuitune.ui.playback.snapshot import Snapshot

_KEPT = 500  # odds or curves; with more, all are forgotten
_Job = Callable[[Tick], None]


class Expectations:
    def __init__(self, settings: Settings, model: Model | None, best: float | None = None) -> None:
        self._settings = settings
        self.model = model
        self.measured = bool(model and model.is_measured)
        self.best = best
        self.plausible: list[float] | None = None
        self.landscape: Landscape | None = None
        self.curves: dict[float, Curve] = {}
        self.odds: dict[tuple[float, float], float] = {}  # that the first beats the second

    def missing(self, snapshot: Snapshot) -> Iterator[_Job]:
        """Yield jobs that compute what this step and the next lack, the most urgent first."""
        model = self.model
        grid = self._settings.grid
        if model is None:
            return
        if len(self.odds) > _KEPT or len(self.curves) > _KEPT:
            self.odds = {}
            self.curves = {}
        if snapshot.race:
            left, right = (each.chi for each in snapshot.contenders.values())
            # A trial with no rival has 0 on the left.
            yield from self._missing_race(model, left or right, right)
        if self.best is None or (self.measured and self.plausible is None):
            yield partial(self._find_best, model)
        if self._settings.the_tuner.has_theory:
            for step in (1, -1):
                neighbour = grid.chi(grid.z(snapshot.held) + step)
                yield from self._missing_race(model, snapshot.held, neighbour)
        if self.landscape is None:
            yield partial(self._find_landscape, model)

    def _missing_race(self, model: Model, first: float, second: float) -> Iterator[_Job]:
        grid = self._settings.grid
        if (first, second) not in self.odds and first in grid and second in grid:
            yield partial(self._find_race, model, first, second)

    def _find_race(self, model: Model, first: float, second: float, tick: Tick) -> None:
        for chi in (first, second):
            if curve := model.curve(chi):
                self.curves[chi] = curve
        if self._settings.the_tuner.has_theory:
            chance = odds(self._settings, first, second, model).p_a_wins
            self.odds |= {(first, second): chance, (second, first): 1 - chance}

    def _find_best(self, model: Model, tick: Tick) -> None:
        # Both are computed before either is set, since frames are drawn meanwhile.
        best = model.best(self._settings.grid, tick)
        plausible = model.plausible()
        self.best = best
        self.plausible = plausible

    def _find_landscape(self, model: Model, tick: Tick) -> None:
        self.landscape = landscape(self._settings, model, tick)
