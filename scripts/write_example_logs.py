"""Writes small logs in each common layout into the working folder, for docs/logs.md.

The algorithm is a local search for satisfiable 3-SAT formulas. At each step it picks an unsatisfied
clause, and flips one of its variables: a random one with the probability `noise`, and otherwise
the one that leaves the fewest clauses unsatisfied.
"""

import csv
import random
from pathlib import Path

VARIABLES = 60
CLAUSES = 255
NOISES = (0.0, 0.2, 0.5, 0.8, 1.0)
MOST_FLIPS = 400
RUNS = 12  # of each noise on one formula
FORMULAS_WITH_CURVES = 6
FORMULAS_WITH_RUNTIMES = 60


def pick(items, rng):
    # Unlike `choice`, `random` gives the same numbers in every version of Python.
    return items[int(rng.random() * len(items))]


def is_satisfied(clause, assignment):
    return any(assignment[variable] == wanted for variable, wanted in clause)


def random_assignment(rng):
    return [rng.random() < 0.5 for _ in range(VARIABLES)]


def random_formula(seed):
    """Return clauses of three (variable, wanted) pairs, which one hidden assignment satisfies."""
    rng = random.Random(seed)
    hidden = random_assignment(rng)
    opposite = [not value for value in hidden]
    clauses = []
    while len(clauses) < CLAUSES:
        clause = [(pick(range(VARIABLES), rng), rng.random() < 0.5) for _ in range(3)]
        # If only the one satisfied them, counting the clauses' signs would give it away.
        if is_satisfied(clause, hidden) and is_satisfied(clause, opposite):
            clauses.append(clause)
    return clauses


class Search:
    def __init__(self, clauses, rng):
        self.clauses = clauses
        self.assignment = random_assignment(rng)
        self.clauses_with = [set() for _ in range(VARIABLES)]
        for number, clause in enumerate(clauses):
            for variable, _ in clause:
                self.clauses_with[variable].add(number)
        self.unsatisfied = self.unsatisfied_among(range(CLAUSES))

    def unsatisfied_among(self, numbers):
        return {n for n in numbers if not is_satisfied(self.clauses[n], self.assignment)}

    def flip(self, variable):
        self.assignment[variable] = not self.assignment[variable]
        self.unsatisfied -= self.clauses_with[variable]
        self.unsatisfied |= self.unsatisfied_among(self.clauses_with[variable])

    def change_by_flip(self, variable):
        """Return how many more clauses would be unsatisfied after a flip."""
        affected = self.clauses_with[variable]
        self.assignment[variable] = not self.assignment[variable]
        after = self.unsatisfied_among(affected)
        self.assignment[variable] = not self.assignment[variable]
        return len(after) - len(self.unsatisfied & affected)


def run(clauses, noise, seed):
    """Return rows of (flips, fewest unsatisfied clauses): at the start, each gain and the end."""
    rng = random.Random(f"{noise} {seed}")
    search = Search(clauses, rng)
    fewest = len(search.unsatisfied)
    rows = [(0, fewest)]
    for flips in range(1, MOST_FLIPS + 1):
        if not search.unsatisfied:
            return rows
        clause = clauses[pick(sorted(search.unsatisfied), rng)]
        variables = [variable for variable, _ in clause]
        if rng.random() < noise:
            search.flip(pick(variables, rng))
        else:
            search.flip(min(variables, key=search.change_by_flip))
        if len(search.unsatisfied) < fewest or flips == MOST_FLIPS:
            fewest = min(fewest, len(search.unsatisfied))
            rows.append((flips, fewest))
    return rows


def write(name, headings, rows):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])


def write_one_table():
    clauses = random_formula(0)
    rows = []
    for noise in NOISES:
        for seed in range(1, RUNS + 1):
            rows += [(noise, seed, *row) for row in run(clauses, noise, seed)]
    write("logs/table.csv", ["noise", "seed", "step", "cost"], rows)


def write_a_file_for_each_run():
    for formula in range(1, FORMULAS_WITH_CURVES + 1):
        clauses = random_formula(formula)
        for noise in NOISES:
            for seed in range(1, RUNS + 1):
                name = f"logs/runs/problem{formula}/noise{noise}_seed{seed}.csv"
                write(name, ["step", "cost"], run(clauses, noise, 100 * formula + seed))


def write_runtimes():
    rows = []
    for formula in range(1, FORMULAS_WITH_RUNTIMES + 1):
        clauses = random_formula(formula)
        for noise in NOISES:
            flips, unsatisfied = run(clauses, noise, formula)[-1]
            status = "timeout" if unsatisfied else "solved"
            rows.append((f"formula{formula}", noise, flips, status))
    write("logs/runtimes.csv", ["instance", "noise", "steps", "status"], rows)


if __name__ == "__main__":
    write_one_table()
    write_a_file_for_each_run()
    write_runtimes()
