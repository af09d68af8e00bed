"""What is known of a session's landscape, as far as it has been computed. Nothing waits for it."""

from collections.abc import Callable, Iterator
from functools import partial

from tuitune.ea.run import Tick
from tuitune.settings.settings import Settings
from tuitune.theory.landscape import Landscape, landscape
from tuitune.theory.model import Curve, Model
from tuitune.theory.odds import odds
from tuitune.ui.playback.snapshot import Snapshot

_KEPT = 500
_Job = Callable[[Tick], None]


class Expectations:
    def __init__(self, settings: Settings, model: Model | None, best: float | None = None) -> None:
        self._settings, self.model = settings, model
        self.measured = bool(model and model.is_measured)
        self.best = best
        self.plausible: list[float] | None = None
        self.landscape: Landscape | None = None
        self.curves: dict[float, Curve] = {}
        self.odds: dict[tuple[float, float], float] = {}  # that the first beats the second

    def missing(self, snapshot: Snapshot) -> Iterator[_Job]:
        """Jobs that fill in this snapshot, the most urgent first, and then the next one."""
        model, grid = self.model, self._settings.grid
        if model is None:
            return
        if len(self.odds) > _KEPT or len(self.curves) > _KEPT:
            self.odds, self.curves = {}, {}
        if snapshot.race:
            left, right = (each.chi for each in snapshot.contenders.values())
            yield from self._race(model, left or right, right)
        if self.best is None or (self.measured and self.plausible is None):
            yield partial(self._find_best, model)
        for step in (1, -1) if self._settings.the_tuner.has_theory else ():
            yield from self._race(model, snapshot.held, grid.chi(grid.z(snapshot.held) + step))
        if self.landscape is None:
            yield partial(self._find_landscape, model)

    def _race(self, model: Model, a: float, b: float) -> Iterator[_Job]:
        if (a, b) not in self.odds and a in self._settings.grid and b in self._settings.grid:
            yield partial(self._find_race, model, a, b)

    def _find_race(self, model: Model, a: float, b: float, tick: Tick) -> None:
        for chi in (a, b):
            if curve := model.curve(chi):
                self.curves[chi] = curve
        if self._settings.the_tuner.has_theory:
            chance = odds(self._settings, a, b, model).p_a_wins
            self.odds |= {(a, b): chance, (b, a): 1 - chance}

    def _find_best(self, model: Model, tick: Tick) -> None:
        self.best, self.plausible = model.best(self._settings.grid, tick), model.plausible()

    def _find_landscape(self, model: Model, tick: Tick) -> None:
        self.landscape = landscape(self._settings, model, tick)
