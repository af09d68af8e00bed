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
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.one_problem import advise_on

SCRIPTS_SEED = 3  # neither the tests nor the choice of any constant used it


class Checks(NamedTuple):
    """Each list has True where a claim held. Advice is true within twice the tolerance."""

    firm_is_true: list  # for each survey whose advice is not provisional
    provisional_is_true: list
    regret_covered: list  # for each row with an interval
    gain_covered: list
    advised_covered: list  # for each advised row with one


def covers(interval, truth):
    """Allow for the last digits of a float."""
    return interval[0] - 1e-9 * abs(truth) <= truth <= interval[1] + 1e-9 * abs(truth)


def checks_of(generator, runs, surveys, seed=0):
    truth, rng = truth_of(generator), np.random.default_rng([runs, seed])
    found = Checks([], [], [], [], [])
    for _ in range(surveys):
        advice = advise_on(source_of(generator(rng, runs), generator in PAIRED), Goal())
        for row in advice.rows:
            if row.regret_interval:
                regret, gain = truth.regret(row.length, row.runs), truth.gain(row.length, row.runs)
                found.regret_covered.append(covers(row.regret_interval, regret))
                found.gain_covered.append(covers(row.gain_interval, gain))
        if best := advice.cheapest:
            regret = truth.regret(best.length, best.runs)
            kind = found.provisional_is_true if advice.is_provisional else found.firm_is_true
            kind.append(regret <= 2 * advice.tolerance)
            if best.regret_interval:
                found.advised_covered.append(covers(best.regret_interval, regret))
    return found


def held_out_excess(noise, *, collections, problems=25, runs=8, unseen=300):
    """By how much the held-out gain exceeds the advised row's on unseen problems, on average."""
    rng = np.random.default_rng(1)
    truths = [Truth(some_problem(seed, noise)(rng, 300), draws=2000) for seed in range(unseen)]
    seeds, excess = iter(range(unseen, 10**6)), []
    for _ in range(collections):
        sources = [source_of(some_problem(next(seeds), noise)(rng, runs)) for _ in range(problems)]
        advice = advise_across(sources, Goal())
        best = advice.cheapest
        true_gain = np.mean([truth.gain(best.common_cutoff, best.runs) for truth in truths])
        excess.append(advice.held_out.gain - true_gain)
    return float(np.mean(excess))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    for generator in GENERATORS:
        for runs in (10, 30, 60, 100, 200) if generator is runtimes else (3, 10, 30):
            checks = checks_of(generator, runs, count, SCRIPTS_SEED)._asdict().items()
            counts = (f"{name} {sum(held)}/{len(held)}" for name, held in checks)
            print(generator.__name__, runs, *counts, flush=True)
    for noise in (0.15, 0.4, 0.8):
        print("across", noise, f"{held_out_excess(noise, collections=count // 5):+.3f}")
