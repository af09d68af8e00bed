"""A whole LeadingOnes run beside the (1+1) EA as one would write it with ioh or with DEAP.

The gain comes from sampling the run's law, not from faster bit flips.
"""

import random

import ioh
import numpy as np
from deap import base, creator, tools

from benchmarks.measure import Row, seconds
from tuitune.ea import leadingones

N, CHI = 1000, 1.6


def with_ioh():
    problem = ioh.get_problem("LeadingOnes", 1, N, ioh.ProblemClass.PBO)
    rng = np.random.default_rng(1)
    parent = rng.integers(0, 2, N)
    fitness = problem(parent.tolist())
    while fitness < N:
        offspring = parent ^ (rng.random(N) < CHI / N)
        # ioh takes a list faster than an array.
        if (value := problem(offspring.tolist())) >= fitness:
            parent, fitness = offspring, value


def with_deap():
    creator.create("Fitness", base.Fitness, weights=(1.0,))
    creator.create("Individual", list, fitness=creator.Fitness)
    random.seed(1)

    def evaluated(individual):
        individual.fitness.values = (individual.index(0) if 0 in individual else N,)
        return individual

    parent = evaluated(creator.Individual(random.choices((0, 1), k=N)))
    while parent.fitness.values[0] < N:
        # A plain copy: DEAP's own clone is a deep one, and much slower.
        offspring = evaluated(tools.mutFlipBit(creator.Individual(parent), CHI / N)[0])
        if offspring.fitness >= parent.fitness:
            parent = offspring


def rows(folder):
    rng = np.random.default_rng(1)
    by_ioh, by_deap = seconds(with_ioh), seconds(with_deap)
    ours = seconds(lambda: [leadingones.sample(N, CHI, 10**18, rng) for _ in range(5000)]) / 5000
    yield Row(
        "LeadingOnes run at n = 1,000, against the faster peer (by sampling, not by faster flips)",
        min(by_ioh, by_deap) / ours,
        "×",
        at_least=20_000,
        detail=f"{ours * 1e6:.0f} µs; ioh {by_ioh:.1f} s; DEAP {by_deap:.1f} s",
    )
