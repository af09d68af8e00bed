"""Compares each run's rows with what the index says of its best.

The rows hold raw_y. The logger chooses them, and the index's best, by the transformed and
penalised y, so the two can tell different stories.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.importing import limits
from tuitune.importing.messages import flag, place
from tuitune.importing.readers.ioh.dat_files import RAW_Y, Data, DataRun
from tuitune.importing.readers.ioh.indexes import TRIGGERS, IndexedRun
from tuitune.importing.table.columns import Mask
from tuitune.notes import note
from tuitune.text import full, plural

# The properties that follow the y which the logger itself goes by.
PENALISED = ("current_y", "current_y_best")
# A .dat file has ten decimals, and the logger passes over smaller improvements.
_ROUNDING = 2e-10
_RELATIVE_ROUNDING = 1e-15  # of a float
# Runs may share this many times by chance, as they all improve at first.
_TIMES_SHARED_BY_CHANCE = 3

_SAMPLED = (
    "the logger kept only fixed evaluations of {runs}, so the best of those counts and not the "
    f"best that was found; {TRIGGERS}"
)
_CONTRADICTED = (
    "in {runs} the index names another best than the rows' own, which is used all the same"
)
_LAST_ROW = (
    "the last evaluation of {runs} is better than the best in the index, as an infeasible point "
    "can be, and does not count"
)
_OTHER_Y = "the index gives the transformed y as the best of {runs}; the rows' raw_y is used"
_ONLY_IN_INDEX = (
    "the best of {runs} is only in the index, so the logger left out improvements, and results "
    "at shorter cutoffs may look worse than they were"
)


class Listed(NamedTuple):
    """A run's rows, and its entry in the index."""

    entry: IndexedRun
    data: Data
    run: DataRun

    @property
    def can_be_compared(self) -> bool:
        """Whether both the rows and the index have an objective for this run."""
        has_rows = not np.isnan(self.run.objectives).all()
        return has_rows and abs(self.entry.best) <= limits.MAX_OBJECTIVE

    @property
    def best(self) -> float:
        """The raw_y at the index's best evaluation."""
        there = self.run.objectives[self.run.times == self.entry.best_time]
        return float(there[-1]) if len(there) else self.entry.best

    @property
    def has_raw_y_in_index(self) -> bool:
        """Whether the index's best is the raw_y, and not a transformed y."""
        return abs(self.best - self.entry.best) <= _slack(self.entry.best)

    def beats_its_best(self, minimise: bool) -> Mask:
        """Say of each row whether it is better than the one that the index calls the best."""
        lead = self.best - self.run.objectives if minimise else self.run.objectives - self.best
        return np.asarray(lead > _slack(self.best))


def true_direction(runs: list[Listed], minimise: bool) -> bool:
    """Say whether raw_y is minimised. It may be an error, although the function is maximised."""

    def is_refuted(direction: bool) -> bool:
        # The last row is the last evaluation, whatever that was worth.
        return any(run.beats_its_best(direction)[:-1].any() for run in runs if run.can_be_compared)

    if is_refuted(minimise) and not is_refuted(not minimise):
        way = "maximised" if minimise else "minimised"
        end = "highest" if minimise else "lowest"
        note(
            f"{RAW_Y} is {way} although the index says the opposite, since the best that it names "
            f"for each run is the {end}; it speaks of the transformed y"
        )
        return not minimise
    return minimise


def reconciled(runs: list[Listed], minimise: bool, *, is_insisted_on: bool) -> list[DataRun]:
    """Return the rows, with the index's best where they lack it.

    They are refused if they contradict it, unless the user has insisted on raw_y.
    """
    sampled_times = _times_of_most_runs(runs)
    found = []
    notes: Counter[str] = Counter()  # how many runs each applies to
    for listed in runs:
        if not listed.can_be_compared:
            found.append(listed.run)
            continue
        is_better = listed.beats_its_best(minimise)
        is_sampled = _is_sampled(listed.run, sampled_times)
        odd_rows = is_better[:-1] | _is_unexplained(listed.run, minimise, sampled_times)
        if is_sampled:
            notes[_SAMPLED] += 1
        elif odd_rows.any() and not is_insisted_on:
            raise _contradiction(listed, int(odd_rows.argmax()))
        elif odd_rows.any():
            notes[_CONTRADICTED] += 1
        if is_better[:-1].any() or (is_sampled and is_better.any()):
            found.append(listed.run)
            continue
        # Adding 0 also gives a note its place in the order.
        notes[_LAST_ROW] += int(is_better.any())
        notes[_OTHER_Y] += int(not listed.has_raw_y_in_index)
        notes[_ONLY_IN_INDEX] += int(_lacks_its_best(listed))
        found.append(_with_best(listed, minimise))
    for message, count in notes.items():
        if count:
            note(message.format(runs=plural(count, "run")))
    return found


def _slack(value: float) -> float:
    """Return how far a number may lie from this value through rounding alone."""
    return _ROUNDING + _RELATIVE_ROUNDING * abs(value)


def _times_of_most_runs(runs: list[Listed]) -> set[float]:
    """Return the evaluations that are logged whatever they are worth, as far as the runs show."""
    runs_logging: Counter[float] = Counter()
    for listed in runs:
        runs_logging.update(set(listed.run.times.tolist()))
    times = list(runs_logging)
    ends = np.sort([listed.run.times[-1] for listed in runs])
    runs_reaching = len(ends) - np.searchsorted(ends, times)
    return {
        time
        for time, reaching in zip(times, runs_reaching, strict=True)
        if runs_logging[time] >= reaching
    }


def _is_sampled(run: DataRun, sampled_times: set[float]) -> bool:
    """Say whether the rows are only a fixed few of the evaluations, with no improvement between."""
    has_gaps = len(run.times) < run.times[-1]
    directions = np.sign(np.diff(run.objectives[:-1]))
    is_noisy = len(np.unique(directions)) > 1
    is_fixed = len(run.times) > 2 and sampled_times.issuperset(run.times[:-1].tolist())
    is_no_accident = is_noisy or len(sampled_times) > _TIMES_SHARED_BY_CHANCE
    return bool(has_gaps and is_fixed and is_no_accident)


def _is_unexplained(run: DataRun, minimise: bool, sampled_times: set[float]) -> Mask:
    """Say of each row but the last whether it was logged as an improvement, and is none."""
    objectives = run.objectives[:-1] if minimise else -run.objectives[:-1]
    is_worse = objectives > np.fmin.accumulate(objectives) + _ROUNDING
    for row in np.flatnonzero(is_worse):
        is_worse[row] = run.times[row] not in sampled_times
    return np.asarray(is_worse)


def _contradiction(listed: Listed, row: int) -> TuituneError:
    """Return the error for a row that contradicts the index."""
    run = listed.run
    doubt = (
        f"{place(listed.data.file.name, run.lines[row])}: {RAW_Y} {full(run.objectives[row])} does "
        f"not fit the best that the index names, {full(listed.best)} at evaluation "
        f"{full(listed.entry.best_time)}. The logger went by another y, as it does with "
        "constraints, bounds or noise, so infeasible points would count"
    )
    logged = [column_name for column_name in PENALISED if column_name in listed.data.column_names]
    if logged:
        return SettingsError(f"{doubt}; {flag('fitness', logged[0])} has the penalty")
    return FileError(f"{doubt}; log ioh.logger.property.CURRENTY as well, which has the penalty")


def _lacks_its_best(listed: Listed) -> bool:
    is_the_best = abs(listed.run.objectives - listed.best) <= _slack(listed.best)
    return not is_the_best.any()


def _with_best(listed: Listed, minimise: bool) -> DataRun:
    """Add the best with all its digits, and the last evaluation, which tells the run's length."""
    entry = listed.entry
    times, objectives, lines = listed.run
    best = entry.best if listed.has_raw_y_in_index else listed.best
    is_better = objectives < best if minimise else objectives > best
    objectives = np.where(is_better | (times == entry.best_time), best, objectives)
    for time in (entry.best_time, max(entry.best_time, entry.evaluations)):
        if time not in times:
            position = np.searchsorted(times, time)
            times = np.insert(times, position, time)
            objectives = np.insert(objectives, position, best)
            lines = np.insert(lines, position, lines[-1])
    return DataRun(times, objectives, lines)
