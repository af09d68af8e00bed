"""Grid search: the baseline."""

from tuitune.tuning.tuners.tuner import Cost, Tuner


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    """Run every value equally often, beginning at `start`, and return the one that costs least.

    A budget too small for one round tries as many values as it can.
    """
    first = 0 if start is None else values.index(start)
    in_turn = values[first:] + values[:first]
    totals = dict.fromkeys(in_turn[:budget], 0.0)
    for _ in range(budget // len(totals)):
        for chi in totals:
            totals[chi] += cost(chi)
    return min(totals, key=lambda chi: totals[chi])


TUNER = Tuner(
    name="grid",
    title="grid",
    about="It tries every value in turn, and the best mean wins.",
    tune=tune,
)
