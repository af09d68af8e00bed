"""The incumbent as a birth-death chain on the grid."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tuitune.ea.run import Floats, Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings
from tuitune.theory.model import Model, spaced
from tuitune.theory.odds import odds

_SMALL_GRID = 600
_USUAL_ODDS = 120  # computed on a fine grid
_MAX_WORK = 3 * 10**9


@dataclass(frozen=True, eq=False)
class Walk:
    rises: Floats  # [i]: the chance that value i + 1 beats value i
    start: Floats
    method: str

    def after(self, comparisons: int) -> Floats:
        """The law of the incumbent after so many comparisons."""
        up, down, law = self.rises / 2, (1 - self.rises) / 2, self.start.copy()
        if len(law) <= _SMALL_GRID and comparisons > len(law) ** 2 // 50:
            step = np.diag(up, 1) + np.diag(down, -1)
            step += np.diag(1 - step.sum(axis=1))
            law = law @ np.linalg.matrix_power(step, comparisons)
        elif comparisons > self.most_comparisons:
            raise SettingsError(
                f"a forecast on a grid this fine takes at most {self.most_comparisons:,}",
                "comparisons",
            )
        else:
            for _ in range(comparisons):
                flow = law[:-1] * up - law[1:] * down
                law[:-1] -= flow
                law[1:] += flow
        return np.asarray(law / law.sum())

    @property
    def most_comparisons(self) -> int:
        return _MAX_WORK // len(self.start)

    def favourite(self) -> int | None:
        """The likeliest value in the long run, unless all are alike."""
        rises = self.rises.clip(1e-9, 1 - 1e-9)
        heights = np.append(0, np.log(rises / (1 - rises)).cumsum())
        return int(heights.argmax()) if np.ptp(heights) > 0.01 else None

    def comparisons_to_reach(self, target: int) -> float:
        """The expected comparisons until value `target` is first the incumbent; may be infinite."""
        below = _passage(self.rises[:target], self.start[:target])
        return below + _passage(1 - self.rises[target:][::-1], self.start[target + 1 :][::-1])


def _passage(forward: Floats, start: Floats) -> float:
    """The expected steps to pass the far end of a path that is closed at its near end."""
    total = crossing = back = behind = 0.0
    for wins, mass in zip(forward.tolist(), start.tolist(), strict=True):
        crossing = (2 + (back * crossing if back else 0)) / wins if wins else math.inf
        back, behind = 1 - wins, behind + mass
        total += behind * crossing if behind else 0
    return total


def walk_of(
    settings: Settings, best: float, model: Model | None = None, tick: Tick = no_tick
) -> Walk:
    """On a fine grid, odds are interpolated where halving shows them to be nearly linear."""
    grid = settings.grid
    size, known, methods = len(grid), {}, set()

    def rise(z: int) -> float:
        if z not in known:
            known[z], method = odds(settings, grid.chi(z + 1), grid.chi(z), model)
            methods.add(method)
            tick(min(len(known) / min(size, _USUAL_ODDS), 1))
        return float(known[z])

    anchors = {*spaced(1, size - 1), grid.z(best) - 1, grid.z(best)}
    zs = sorted(z for z in anchors if 1 <= z < size)
    for z in zs:
        rise(z)
    gaps = list(pairwise(zs))
    while gaps:
        low, high = gaps.pop()
        middle = (low + high) // 2
        guess = np.interp(middle, (low, high), (rise(low), rise(high)))
        if middle > low and abs(rise(middle) - guess) > 2e-4:
            gaps += [(low, middle), (middle, high)]
    zs = sorted(known)
    rises = np.interp(np.arange(1, size), zs, [known[z] for z in zs]) if zs else np.zeros(0)

    start = np.full(size, 1 / size)
    if settings.start is not None:
        start = (np.arange(1, size + 1) == grid.z(settings.start)).astype(np.float64)
    if len(known) < size - 1:
        methods.add("interpolation (approximation)")
    named = "; ".join(sorted(methods)) or "the grid's single value"
    return Walk(rises, start, f"birth-death chain, with odds by {named}")
