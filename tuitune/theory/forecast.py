"""What the configurator will return at this n, without running it."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from tuitune.settings.settings import Settings
from tuitune.settings.wording import metric_title
from tuitune.text import chi_text, cutoff_of, percent
from tuitune.theory.ladder import ladder_of
from tuitune.theory.landscape import best_chi, fastest_chi
from tuitune.theory.runs import finish
from tuitune.theory.walk import Walk, walk_of

_RELIABLE = 0.945  # shown as 95%
_ROUND_NUMBERS = sorted({int(m * 10**k) for m in (1, 1.5, 2, 3, 4, 5, 7) for k in range(7)})
_PAPER_FACTORS = {"leadingones": 2, "ridge": 6}


@dataclass(frozen=True)
class Forecast:
    chi: list[float]
    p_returned: list[float]
    best_chi: float
    fastest_chi: float
    expected_comparisons: float | None  # to reach the best value; None if it may never happen
    paper_bound: int  # on those comparisons, proved for best fitness and large n
    budget: int  # iterations, at most
    method: str


def paper_bound(settings: Settings) -> int:
    return _PAPER_FACTORS[settings.problem] * len(settings.grid)


def forecast(settings: Settings, comparisons: int) -> Forecast:
    best, grid = best_chi(settings), settings.grid
    walk = walk_of(settings, best)
    needed = walk.comparisons_to_reach(grid.z(best) - 1)
    return Forecast(
        grid.values(),
        walk.after(comparisons).clip(0, 1).tolist(),
        best,
        fastest_chi(settings),
        needed if math.isfinite(needed) else None,
        paper_bound(settings),
        2 * comparisons * settings.cutoff * settings.runs,
        walk.method,
    )


def conclusions(settings: Settings, comparisons: int) -> dict[str, str]:
    """The conclusion for each metric."""
    return {m: conclusion(settings.replace(metric=m), comparisons) for m in ("fitness", "time")}


def conclusion(settings: Settings, comparisons: int) -> str:
    """Whether this metric will find the best value, and if not, what would."""
    if settings.metric == "time" and (blind := _blindness(settings, comparisons)):
        return blind
    best = best_chi(settings)
    index, target = settings.grid.z(best) - 1, f"χ={chi_text(best)}"
    walk = walk_of(settings, best)
    chance = float(walk.after(comparisons)[index])
    if chance >= _RELIABLE:
        return f"works: it returns {target} with probability {percent(chance)}"
    now = f"{target} with probability {percent(chance)}"
    needed = _comparisons_needed(walk, index, comparisons)
    partly = settings.metric == "time" and 3 * (walk.rises == 0.5).sum() > len(walk.rises)
    if needed and partly:
        return f"partly blind ({now}): many χ never finish; {needed:,} comparisons would give 95%"
    if needed:
        return f"too few comparisons ({now}): about {needed:,} would give 95%"

    def suffices(runs: int) -> bool:
        law = walk_of(settings.replace(runs=runs), best).after(comparisons)
        return bool(law[index] >= _RELIABLE)

    more = [runs for runs in _ROUND_NUMBERS if settings.runs < runs <= 10_000]
    if (found := bisect_left(more, True, key=suffices)) < len(more):
        return (
            f"too noisy at this n ({now}): about {more[found]:,} runs a comparison would give 95%"
        )
    if partly:
        return f"partly blind ({now}): many χ never finish, and coins decide among them"
    if len(walk.start) > comparisons / 2:
        return f"too few comparisons ({now}) to cross a grid of {len(walk.start):,} values"
    return f"too noisy at this n ({now}): even 10,000 runs a comparison would not give 95%"


def _comparisons_needed(walk: Walk, best: int, comparisons: int) -> int | None:
    # The search stays short on a fine grid, where a step is costly.
    longest = min(max(100 * comparisons, 1000), walk.most_comparisons // 100)
    counts = [count for count in _ROUND_NUMBERS if comparisons < count <= longest]
    found = bisect_left(counts, True, key=lambda count: bool(walk.after(count)[best] >= _RELIABLE))
    return counts[found] if found < len(counts) else None


def _blindness(settings: Settings, comparisons: int) -> str | None:
    fastest = ladder_of(settings, fastest_chi(settings))
    ladders = fastest, ladder_of(settings, best_chi(settings))
    chance = max(finish(ladder, settings.cutoff).chance for ladder in ladders)
    if 2 * chance * settings.runs * max(comparisons, 1) > 0.05:
        return None
    if all(ladder.finish_bound(settings.cutoff) < 1e-9 for ladder in ladders):
        exponent = -9
    else:
        exponent = math.ceil(math.log10(max(chance, 1e-6)))
    mean, sd = fastest.finish_time()
    return (
        f"blind: a run finishes with probability below 10^{exponent}; {metric_title(settings)} "
        f"needs a cutoff of about {cutoff_of(mean + 2 * sd, settings.n)}"
    )
