"""How often advice is true, on fresh runs. As a script, it prints the rates that the docs give."""

import sys
from typing import NamedTuple

import numpy as np

from tests.support.truths import (
    GENERATORS,
    PAIRED,
    Truth,
    runtimes,
    some_problem,
    source_of,
    truth_of,
)
from tuitune.experiments.advice.across import advise_across
from tuitune.experiments.advice.advice import advise_on
from tuitune.experiments.advice.goal import Goal


class Rates(NamedTuple):
    advised: float  # the share of surveys that got advice
    near: float  # of those: its true loss is within twice the tolerance
    loss_covered: float  # of all rows' intervals
    gain_covered: float
    headline_covered: float


def covers(interval, truth):
    """Allow for the last digits of a float."""
    return interval[0] - 1e-9 * abs(truth) <= truth <= interval[1] + 1e-9 * abs(truth)


def rates_of(generator, runs, surveys):
    truth, rng = truth_of(generator), np.random.default_rng(runs)
    near, losses, gains, headlines = [], [], [], []
    for _ in range(surveys):
        advice = advise_on(source_of(generator(rng, runs), generator in PAIRED), Goal())
        for row in (row for row in advice.rows if row.loss_interval):
            losses.append(covers(row.loss_interval, truth.loss(row.cutoff, row.runs)))
            gains.append(covers(row.gain_interval, truth.gain(row.cutoff, row.runs)))
        if best := advice.cheapest:
            true_loss = truth.loss(best.cutoff, best.runs)
            near.append(true_loss <= 2 * advice.tolerance)
            headlines += [covers(best.loss_interval, true_loss)] if best.loss_interval else []
    shares = (np.mean(flags) if flags else np.nan for flags in (near, losses, gains, headlines))
    return Rates(len(near) / surveys, *shares)


def held_out_excess(noise, *, collections, problems=25, runs=8, unseen=300):
    """By how much the held-out gain exceeds the advised way's on unseen problems, on average."""
    rng = np.random.default_rng(1)
    truths = [Truth(some_problem(seed, noise)(rng, 300), draws=2000) for seed in range(unseen)]
    seeds, excess = iter(range(unseen, 10**6)), []
    for _ in range(collections):
        sources = [source_of(some_problem(next(seeds), noise)(rng, runs)) for _ in range(problems)]
        advice = advise_across(sources, Goal())
        best = advice.cheapest
        true_gain = np.mean([truth.gain(best.cutoff, best.runs) for truth in truths])
        excess.append(advice.held_out.gain - true_gain)
    return float(np.mean(excess))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    for generator in GENERATORS:
        for runs in (10, 30, 200) if generator is runtimes else (3, 10, 30):
            found = rates_of(generator, runs, count)._asdict().items()
            print(generator.__name__, runs, *(f"{name} {rate:.0%}" for name, rate in found))
    for noise in (0.15, 0.4, 0.8):
        print("across", noise, f"{held_out_excess(noise, collections=count // 5):+.3f}")
