"""From logs to checked runs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import Floats, Ints, Mask
from tuitune.importing.choices import Choices, flag, listing
from tuitune.importing.grouping import Grouped, grouped
from tuitune.importing.headings import is_minimised
from tuitune.importing.mixtures import check_mixtures, moves
from tuitune.importing.numerals import is_number
from tuitune.importing.opening import read_rows
from tuitune.importing.rows import Rows
from tuitune.importing.source import legible
from tuitune.notes import note
from tuitune.text import clean, full, plain_number, plural, quoted

__all__ = ["Choices", "LoggedRuns", "read_runs"]

_READING = 0.8  # its share of the work


@dataclass(frozen=True, eq=False)
class LoggedRuns:
    # The headings, as the file spells them.
    parameter: str
    run: str
    time: str
    objective: str
    minimise: bool
    taken: list[tuple[str, str]]  # what was taken for what, fit to print
    values: list[str]  # in the grid's order
    numeric: bool
    length: float
    # One of each for a run, sorted by value and then by label.
    positions: Ints  # from 1
    labels: list[str]
    ends: Floats  # the time of its last observation, or the full length if that is shorter
    # Run k has offsets[k] to offsets[k + 1]: its first observation, and each strict improvement.
    offsets: Ints
    times: Floats
    best: Floats  # in the file's own sign


def read_runs(
    sources: Sequence[Path], choices: Choices, tick: Callable[[float], None]
) -> LoggedRuns:
    if choices.decimal not in (None, "point", "comma"):
        raise SettingsError(f"--decimal is point or comma, not {quoted(choices.decimal)}")
    if choices.cutoff is not None and not 0 < choices.cutoff < limits.MAX_TIME:
        raise SettingsError("--cutoff must be above 0, and below 2^53")
    rows = read_rows(sources, choices, lambda done: tick(_READING * done))
    runs = grouped(rows, choices.decimal)
    tick((1 + _READING) / 2)
    parameter = legible(runs.parameter.heading, rows.name)
    if kept_values := _without_lone_runs(rows, runs):
        where = [pair for pair in choices.where if pair[0] != parameter] + kept_values
        return read_runs(sources, replace(choices, where=tuple(where)), tick)
    check_mixtures(rows, runs)
    _check_repeats(rows, runs)
    minimise, reason = _direction(rows, runs, choices.minimise)
    length = _length(rows, runs, choices.cutoff)
    kept = _improvements(runs, minimise) & (runs.times <= length)
    counts = np.add.reduceat(kept, runs.offsets[:-1], dtype=np.int32)
    result = LoggedRuns(
        parameter,
        rows.run.heading,
        rows.time,
        rows.objective,
        minimise,
        _taken(rows, runs, f"{'minimised' if minimise else 'maximised'}, {reason}"),
        runs.values.names,
        runs.values.numeric,
        length,
        runs.run_values.astype(np.int64) + 1,
        runs.labels,
        np.minimum(runs.times[runs.offsets[1:] - 1], length),
        np.append(0, counts.cumsum()),
        runs.times if kept.all() else runs.times[kept],
        runs.objectives if kept.all() else runs.objectives[kept],
    )
    _remark(rows, result, choices.optimum)
    tick(1.0)
    return result


def _without_lone_runs(rows: Rows, runs: Grouped) -> list[tuple[str, str]]:
    """A session may have tried a value only once, and its export must still read back in."""
    counts = dict(zip(runs.values.names, np.bincount(runs.run_values), strict=True))
    lone, is_export = [v for v in counts if counts[v] < 2], rows.minimise is not None
    if not (lone and is_export and runs.parameter.heading == "chi" and len(counts) - len(lone) > 1):
        return []
    note(f"left out chi {listing(lone)}, of which there is only one run")
    return [("chi", value) for value in counts if value not in lone]


def _check_repeats(rows: Rows, runs: Grouped) -> None:
    lonely = np.flatnonzero(np.bincount(runs.run_values) < 2)
    if len(lonely):
        row = runs.order[runs.offsets[np.searchsorted(runs.run_values, lonely[0])]]
        lead = (
            f"{rows.place(row)}: each value of {quoted(runs.parameter.heading)} needs two runs or "
            f"more, but there is only one of {listing(runs.values.names[k] for k in lonely)}"
        )
        others = np.delete(np.array(runs.values.names, object), lonely)
        if len(others) > 1:
            example = flag("where", f"{runs.parameter.heading}={others[0]}")
            raise SettingsError(f"{lead}; add runs, or name each value to keep, as in {example}")
        if len(others):
            raise FileError(f"{lead}; add runs")
        raise SettingsError(f"{lead}; if the columns are others, give --parameter and --run")


def _direction(rows: Rows, runs: Grouped, given: bool | None) -> tuple[bool, str]:
    falls, rises = moves(runs.objectives, runs.follows)
    trend, heading = f"every run only {'falls' if falls else 'rises'}", is_minimised(rows.objective)
    if given is not None:
        if falls != rises and given != falls:
            note(f"{trend}, so none improves on its first observation; is the direction right?")
        return given, "as you said"
    if rows.minimise is not None:
        return rows.minimise, "as the index says"
    if falls != rises:
        if heading not in (None, falls):
            note(
                f"{quoted(rows.objective)} sounds like the opposite, but {trend}; "
                f"if that is for the worse, give --{'maximise' if falls else 'minimise'}"
            )
        return falls, f"since {trend}"
    if heading is not None:
        return heading, "going by its heading"
    raise SettingsError(
        f"{rows.name}, column {quoted(rows.objective)}: the runs "
        f"{'both rise and fall' if falls else 'never change'}, and the heading does not say which "
        "way is better; give --minimise or --maximise"
    )


def _length(rows: Rows, runs: Grouped, cutoff: float | None) -> float:
    latest = int(runs.times[runs.offsets[:-1]].argmax())
    first = runs.offsets[latest]
    if cutoff is not None and cutoff < runs.times[first]:
        raise SettingsError(
            f"{rows.place(runs.order[first], rows.time)}: {runs.describe(latest)} has no "
            f"observation that early; give --cutoff {plain_number(runs.times[first])} or more"
        )
    if not (length := float(cutoff or runs.times.max())):
        raise FileError(f"{rows.name}, column {quoted(rows.time)}: every time is 0")
    return length


def _improvements(runs: Grouped, minimise: bool) -> Mask:
    best = runs.objectives
    if moves(best, runs.follows)[minimise]:
        best, better = best.copy(), np.minimum if minimise else np.maximum
        for start, end in pairwise(runs.offsets.tolist()):
            better.accumulate(best[start:end], out=best[start:end])
    return np.append(True, (best[1:] != best[:-1]) | ~runs.follows)


def _taken(rows: Rows, runs: Grouped, direction: str) -> list[tuple[str, str]]:
    ignored = [c.heading for c in rows.others if c is not runs.parameter] + rows.ignored
    counts = np.bincount(runs.run_values)
    each = f"{counts.min():,}" + (f" to {counts.max():,}" if counts.max() > counts.min() else "")
    values = plural(len(counts), "number" if runs.values.numeric else "name")
    taken = [
        ("Parameter", f"{runs.parameter.heading} ({values})"),
        ("Run", f"{rows.run.heading} ({each} of each value)"),
        ("Time", rows.time),
        ("Objective", f"{rows.objective} ({direction})"),
        *([("Ignored", listing(ignored))] if ignored else []),
        *rows.taken,
    ]
    return [(what, clean(text)) for what, text in taken]


def _remark(rows: Rows, runs: LoggedRuns, optimum: float | None) -> None:
    missing = np.isnan(rows.objectives)
    if count := int(np.count_nonzero(missing)):
        note(
            f"left out {plural(count, 'row')} whose {quoted(rows.objective)} is empty, NaN or "
            f"infinite; the first is {rows.place(int(missing.argmax()))}"
        )
    if not runs.numeric:
        words = [value for value in runs.values if not is_number(value)]
        why = f" because of {listing(words)}" if len(words) < len(runs.values) else ""
        note(
            f"the values of {quoted(runs.parameter)} are names{why}, in the order in which they "
            "first appear, so ParamRLS's neighbours mean little"
        )
        folded = [value.casefold() for value in runs.values]
        if twins := [v for v, f in zip(runs.values, folded, strict=True) if folded.count(f) > 1]:
            note(f"{listing(twins)} differ only in letter case, and are taken as different values")
    sign = 1 if runs.minimise else -1
    goal = -math.inf if optimum is None else sign * optimum
    unsolved = sign * runs.best[runs.offsets[1:] - 1] > goal
    if early := int(np.count_nonzero(unsolved & (runs.ends < runs.length / 2))):
        note(
            f"{plural(early, 'run' if optimum is None else 'unsolved run')} of "
            f"{len(runs.labels):,} ended before half of the full length, {full(runs.length)}; "
            "a run keeps its best from then on"
        )
