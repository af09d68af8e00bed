"""The incumbent of ParamRLS as a random walk on the grid: a birth-death chain.

Each comparison takes the neighbour above or below as the challenger, with equal chances, and the
incumbent moves there if it loses. So the odds between neighbours determine the whole walk. A *rise*
is the chance that a value beats its neighbour below. A *distribution* gives the chance of each
value.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tuitune.ea.run import Floats, Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings
from tuitune.theory.model import Model, spaced
from tuitune.theory.odds import odds

# On a small grid, a power of the transition matrix is quicker than many single steps.
_SMALL_GRID = 600
_MATRIX_ENTRIES_A_STEP = 50  # a power costs about as much as one step for every so many entries
_MAX_WORK = 3 * 10**9  # steps times values
_USUAL_ODDS = 120  # computed on a fine grid
_MAX_INTERPOLATION_ERROR = 2e-4
_MIN_RISE = 1e-9
# Values are all alike if the logarithms of their long-run chances differ by no more.
_ALIKE = 0.01


@dataclass(frozen=True, eq=False)
class Walk:
    """The walk of the incumbent. Values are given by their indices, from 0."""

    rises: Floats  # [i]: the chance that value i + 1 beats value i
    start: Floats  # the distribution of the first incumbent
    method: str

    def after(self, comparisons: int) -> Floats:
        """Return the distribution of the incumbent after so many comparisons."""
        up = self.rises / 2
        down = (1 - self.rises) / 2
        distribution = self.start.copy()
        if (
            len(distribution) <= _SMALL_GRID
            and comparisons > len(distribution) ** 2 // _MATRIX_ENTRIES_A_STEP
        ):
            transitions = np.diag(up, 1) + np.diag(down, -1)
            transitions += np.diag(1 - transitions.sum(axis=1))
            distribution = distribution @ np.linalg.matrix_power(transitions, comparisons)
        elif comparisons > self.most_comparisons:
            raise SettingsError(
                f"a forecast on a grid this fine takes at most {self.most_comparisons:,}",
                "comparisons",
            )
        else:
            for _ in range(comparisons):
                upward_flow = distribution[:-1] * up - distribution[1:] * down
                distribution[:-1] -= upward_flow
                distribution[1:] += upward_flow
        return np.asarray(distribution / distribution.sum())

    @property
    def most_comparisons(self) -> int:
        """The most comparisons that are followed step by step."""
        return _MAX_WORK // len(self.start)

    def favourite(self) -> int | None:
        """Return the index of the likeliest value in the long run, or None if all are alike."""
        rises = self.rises.clip(_MIN_RISE, 1 - _MIN_RISE)
        log_chances = np.append(0, np.log(rises / (1 - rises)).cumsum())
        return int(log_chances.argmax()) if np.ptp(log_chances) > _ALIKE else None

    def comparisons_to_reach(self, target: int) -> float:
        """Return the expected comparisons until `target` is first the incumbent, or infinity."""
        from_below = _passage_time(self.rises[:target], self.start[:target])
        from_above = _passage_time(1 - self.rises[target:][::-1], self.start[target + 1 :][::-1])
        return from_below + from_above


def _passage_time(forward: Floats, start: Floats) -> float:
    """Return the expected comparisons to pass the far end of a path whose near end is closed.

    `forward` has each value's chance to lose to the next, and `start` its chance to be the first.
    """
    total = 0.0
    crossing = 0.0  # the expected comparisons to get from a value to the next
    back = 0.0  # the chance that a value loses to the one before
    started = 0.0  # the chance that the walk starts on a value or before it
    for onward, starts_here in zip(forward.tolist(), start.tolist(), strict=True):
        # A crossing may be infinite, so it is never multiplied by 0.
        setback = back * crossing if back else 0
        crossing = (2 + setback) / onward if onward else math.inf
        back = 1 - onward
        started += starts_here
        if started:
            total += started * crossing
    return total


def walk_of(
    settings: Settings, best: float, model: Model | None = None, tick: Tick = no_tick
) -> Walk:
    """Return the incumbent's walk. On a fine grid, most rises are interpolated."""
    size = len(settings.grid)
    known, methods = _computed_rises(settings, best, model, tick)
    rises = np.zeros(0)
    if known:
        positions = sorted(known)
        rises = np.interp(np.arange(1, size), positions, [known[z] for z in positions])
    if len(known) < size - 1:
        methods.add("interpolation (approximation)")
    named = "; ".join(sorted(methods)) or "the grid's single value"
    method = f"birth-death chain, with odds by {named}"
    return Walk(rises=rises, start=_start_distribution(settings), method=method)


def _computed_rises(
    settings: Settings, best: float, model: Model | None, progress: Tick
) -> tuple[dict[int, float], set[str]]:
    """Return the rise from z to z + 1 at enough positions z to interpolate, and the methods."""
    grid = settings.grid
    size = len(grid)
    known: dict[int, float] = {}
    methods: set[str] = set()

    def rise(z: int) -> float:
        if z not in known:
            found = odds(settings, grid.chi(z + 1), grid.chi(z), model)
            known[z] = found.p_a_wins
            methods.add(found.method)
            progress(min(len(known) / min(size, _USUAL_ODDS), 1))
        return float(known[z])

    candidates = {*spaced(1, size - 1), grid.z(best) - 1, grid.z(best)}
    anchors = sorted(z for z in candidates if 1 <= z < size)
    for z in anchors:
        rise(z)
    # Halve each gap until its middle is where a straight line puts it.
    gaps = list(pairwise(anchors))
    while gaps:
        low, high = gaps.pop()
        middle = (low + high) // 2
        guess = np.interp(middle, (low, high), (rise(low), rise(high)))
        if middle > low and abs(rise(middle) - guess) > _MAX_INTERPOLATION_ERROR:
            gaps += [(low, middle), (middle, high)]
    return known, methods


def _start_distribution(settings: Settings) -> Floats:
    size = len(settings.grid)
    if settings.start is None:
        return np.full(size, 1 / size)
    is_start = np.arange(1, size + 1) == settings.grid.z(settings.start)
    return np.asarray(is_start, dtype=np.float64)
