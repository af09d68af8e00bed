"""The (1+1) EA, bit by bit. This is the definition that every faster runner is tested against."""

import numpy as np

from tuitune.ea.run import Fitness, Ints, Run, finished_run


def run(
    f: Fitness, start: Ints, optimum: float, chi: float, cutoff: int, rng: np.random.Generator
) -> Run:
    n = len(start)
    parent, fitness, last_improvement = start, f(start), 0
    for iteration in range(1, cutoff + 1):
        if fitness >= optimum:
            break
        offspring = parent ^ (rng.random(n) < chi / n)
        value = f(offspring)
        if value > fitness:
            last_improvement = iteration
        if value >= fitness:
            parent, fitness = offspring, value
    return finished_run(fitness, last_improvement, fitness >= optimum, cutoff, None)


def leading_ones(x: Ints) -> int:
    """The length of the prefix of ones. Runs start uniformly at random."""
    first = int(x.argmin())
    return len(x) if x[first] else first


def ridge(x: Ints) -> int:
    """n + ones for a string 1…10…0, otherwise n - ones. Runs start at all zeros."""
    ones = one_max(x)
    return len(x) + ones if one_max(x[:ones]) == ones else len(x) - ones


def one_max(x: Ints) -> int:
    """The number of ones. Runs start uniformly at random."""
    return int(np.count_nonzero(x))


def jump(gap: int, x: Ints) -> int:
    """gap + ones, but n - ones in the gap before the optimum. Runs start uniformly at random."""
    ones = one_max(x)
    return gap + ones if ones <= len(x) - gap or ones == len(x) else len(x) - ones
