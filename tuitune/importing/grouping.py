"""Puts rows into runs, and finds the parameter among the columns that may be it."""

from dataclasses import dataclass

import numpy as np

from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.importing import limits
from tuitune.importing.cells import Floats, Ints, Mask
from tuitune.importing.choices import listing
from tuitune.importing.headings import which
from tuitune.importing.rows import Column, Ranked, Rows, labels_of, values_of
from tuitune.text import quoted


@dataclass(frozen=True, eq=False)
class Grouped:
    """The observations, sorted by run and then by time."""

    parameter: Column
    values: Ranked
    run_values: Ints  # each run's rank among the values
    labels: list[str]
    offsets: Ints
    order: Ints  # the row of each observation
    times: Floats
    objectives: Floats
    follows: Mask  # observation k + 1 is of the same run as k

    def describe(self, run: int) -> str:
        value = self.values.names[self.run_values[run]]
        return f"run {quoted(self.labels[run])} of {quoted(f'{self.parameter.heading}={value}')}"

    def run_of(self, observation: int) -> int:
        return int(np.searchsorted(self.offsets, observation, side="right")) - 1

    def ties(self) -> Ints:
        """The observations whose next is of the same run and time."""
        return np.flatnonzero(self.follows & (self.times[1:] == self.times[:-1]))

    def clashes(self) -> Ints:
        ties = self.ties()
        return ties.compress(self.objectives[ties] != self.objectives[ties + 1])


def grouped(rows: Rows, decimal: str | None) -> Grouped:
    labels = labels_of(rows.run)
    varying = [column for column in rows.candidates if len(set(column.texts)) > 1]
    if len(varying) < 2:
        return _by(rows, (varying or rows.candidates)[0], labels, decimal)
    # A column is no parameter if a value of it has one run, or if its runs contradict themselves.
    possible, sound = [], []
    for column in varying:
        if _has_repeats(column, labels.ranks[rows.run.codes]):
            possible.append(column)
            try:
                found = _by(rows, column, labels, decimal)
                if not len(found.clashes()):
                    sound.append(column)
            except TuituneError:
                sound.append(column)  # its fault is told if it is the one
        if len(sound) > 1:
            break
    left = sound or possible or varying
    if len(left) > 1:
        raise which("parameter", [column.heading for column in left], rows.name)
    return _by(rows, left[0], labels, decimal)


def _has_repeats(column: Column, labels: Ints) -> bool:
    """Whether most values have several runs. A few that lack them are a fault to be told."""
    codes, count = column.merged()
    some = np.zeros(count, labels.dtype)
    some[codes] = labels
    repeated = int(np.count_nonzero(np.bincount(codes[labels != some[codes]])))
    return 1 < count <= limits.MAX_VALUES and 2 * repeated >= count


def _by(rows: Rows, parameter: Column, labels: Ranked, decimal: str | None) -> Grouped:
    values = values_of(parameter, decimal)
    where = f"{rows.name}, column {quoted(parameter.heading)}"
    if not 2 <= len(values.names) <= limits.MAX_VALUES:
        found = f"only {listing(values.names)}" if len(values.names) < 2 else len(values.names)
        raise SettingsError(
            f"{where}: a parameter needs 2 to {limits.MAX_VALUES:,} values, and this has {found}; "
            "if it is in another column, name that with --parameter"
        )
    pairs = (values.ranks * len(labels.names))[parameter.codes]
    pairs += labels.ranks[rows.run.codes]
    present, runs = numbered(pairs, len(values.names) * len(labels.names))
    if len(present) > limits.MAX_RUNS:
        raise FileError(f"{rows.name}: more than {limits.MAX_RUNS:,} runs")
    run_values, run_labels = np.divmod(present, len(labels.names))

    if (missing := np.isnan(rows.objectives)).any():
        observed = np.flatnonzero(~missing)
        order, ordered, times = _sorted(runs[observed], rows.times[observed], len(present))
        order = observed[order]
    else:
        order, ordered, times = _sorted(runs, rows.times, len(present))
    offsets = np.searchsorted(ordered, np.arange(len(present) + 1, dtype=ordered.dtype))
    result = Grouped(
        parameter,
        values,
        run_values,
        [labels.names[k] for k in run_labels.tolist()],
        offsets,
        order,
        times,
        rows.objectives.take(order),
        ordered[1:] == ordered[:-1],
    )
    if len(empty := np.flatnonzero(np.diff(offsets) == 0)):
        raise FileError(
            f"{rows.place(int((runs == empty[0]).argmax()), rows.objective)}: "
            f"{result.describe(empty[0])} has no objective at all. Leaving a failed run out would "
            "flatter its value; give it one, such as the worst there is"
        )
    return result


def numbered(keys: Ints, span: int) -> tuple[Ints, Ints]:
    """The different keys, which are below `span`, and the rank of each key among them."""
    if span > 4 * len(keys):
        present, ranks = np.unique(keys, return_inverse=True)
        return present, ranks.astype(np.int32)
    used = np.zeros(span, bool)
    used[keys] = True
    return np.flatnonzero(used), keys if used.all() else (used.cumsum(dtype=np.int32) - 1)[keys]


def _sorted(runs: Ints, times: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """The order by run and then by time, and both in that order."""
    same = runs[1:] == runs[:-1]
    # Most logs have each run in one piece, and in order.
    if len(same) - np.count_nonzero(same) < count and not (same & (times[1:] < times[:-1])).any():
        order = np.argsort(runs, kind="stable")
        return order, runs.take(order), times.take(order)
    row_bits, time_bits = len(runs).bit_length(), int(times.max()).bit_length()
    keys = times.astype(np.int64)
    if count.bit_length() + time_bits + row_bits < 64 and (keys == times).all():
        # Sorting numbers that carry their row is several times as fast as `argsort`.
        order = np.left_shift(runs, time_bits, dtype=np.int64)
        keys |= order
        keys <<= row_bits
        keys |= np.arange(len(runs), dtype=np.int32)
        keys.sort()
        np.bitwise_and(keys, 2**row_bits - 1, out=order)
        keys >>= row_bits
        times = np.bitwise_and(keys, 2**time_bits - 1, out=np.empty(len(keys)))
        keys >>= time_bits
        return order, keys, times
    order = np.argsort(times)
    order = order[np.argsort(runs.astype(np.min_scalar_type(count))[order], kind="stable")]
    return order, runs.take(order), times.take(order)
