"""Grid search: the baseline."""

from tuitune.tuning.tuners.tuner import Cost, Tuner


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    """Only whole rounds, so that every mean is of as many runs; or as much of one as fits."""
    first = 0 if start is None else values.index(start)
    totals = dict.fromkeys((values[first:] + values[:first])[:budget], 0.0)
    for _ in range(budget // len(totals)):
        for chi in totals:
            totals[chi] += cost(chi)
    return min(totals, key=totals.__getitem__)


TUNER = Tuner("grid", "grid", "It tries every value in turn, and the best mean wins.", tune)
