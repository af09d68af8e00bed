"""Turns each run into its best objective so far, up to the full length."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError, SettingsError
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.direction import Direction, guess_direction
from tuitune.importing.roles.question import Question
from tuitune.importing.runs.grouping import Runs, directions
from tuitune.importing.table.columns import Ints
from tuitune.text import plain_number, plural, quoted

# If this share of the runs has a row at the latest time, the log records where runs end.
_SOME_RUNS = 0.1


@dataclass(frozen=True, eq=False)
class Curves:
    """The first observation of each run, and each strict improvement on it."""

    minimise: bool
    reason: str  # for that direction
    length: float
    ever_worsens: bool  # whether some run's best so far is not always its latest
    offsets: Ints  # run k has the points from offsets[k] up to offsets[k + 1]
    times: Floats
    best: Floats  # in the file's own sign
    log_ends: Floats | None  # of each run, if the log shows that some stopped early

    @property
    def sign(self) -> int:
        """A factor that makes the objective one to maximise."""
        return -1 if self.minimise else 1

    @property
    def results(self) -> Floats:
        """The best of each run at the full length."""
        return self.best[self.offsets[1:] - 1]


def curves_of(runs: Runs, options: Options) -> Curves:
    minimise, reason = _direction(runs, options.minimise)
    falls, rises = directions(runs.objectives, runs.goes_on)
    logged = runs
    if options.smooth > 1:
        runs = _smoothed(runs, options.smooth)
    length = _length(runs, options.cutoff)
    best = runs.objectives.copy()
    better = np.minimum if minimise else np.maximum
    for start, end in pairwise(runs.offsets.tolist()):
        better.accumulate(best[start:end], out=best[start:end])

    # Of the observations at one time, the last has the best of them all.
    points = np.delete(np.arange(len(best)), runs.ties)
    is_first = np.append(True, np.diff(runs.owners[points]) != 0)
    is_better = np.append(True, np.diff(best[points]) != 0)
    # A first point is kept even beyond the length, so that no run is empty.
    points = points[is_first | (is_better & (runs.times[points] <= length))]
    return Curves(
        minimise=minimise,
        reason=reason,
        length=length,
        ever_worsens=rises if minimise else falls,
        offsets=np.append(0, np.bincount(runs.owners[points]).cumsum()),
        times=runs.times[points],
        best=best[points],
        log_ends=_log_ends(logged, length),
    )


def _log_ends(runs: Runs, length: float) -> Floats | None:
    """Return the time at which each run stopped, or None if the log shows no early stop."""
    ends = np.minimum(runs.times[runs.lasts], length)
    if (ends == length).all():
        return None
    # In a log of improvements alone, a run may go on long after its last row.
    steps = np.diff(runs.objectives)[runs.goes_on]
    has_only_improvements = bool((steps < 0).all() or (steps > 0).all())
    has_common_times = len(np.unique(runs.times)) == np.diff(runs.offsets).max()
    ending_last = np.count_nonzero(runs.times[runs.lasts] == runs.times.max())
    logs_its_end = ending_last >= max(2, _SOME_RUNS * len(ends))
    if has_only_improvements and not has_common_times and not logs_its_end:
        return None
    return ends


def _direction(runs: Runs, given: bool | None) -> Direction:
    if given is not None:
        return Direction(given, "as you said")
    if runs.table.stated_minimise is not None:
        return Direction(runs.table.stated_minimise, "as the index shows")
    column_name = runs.roles.objective.name
    falls, rises = directions(runs.objectives, runs.goes_on)
    guessed = guess_direction(column_name, falls=falls, rises=rises)
    if guessed and not _all_get_worse(runs, guessed.minimise):
        return guessed
    where = f"{runs.table.name}, column {quoted(column_name)}"
    if not falls and runs.goes_on.any():
        raise SettingsError(
            f"{where}: the runs never change; if this is the objective, give --minimise or "
            "--maximise, and otherwise --fitness"
        )
    changes = runs.objectives[runs.lasts] - runs.objectives[runs.firsts]
    doubt = (
        f"{where}: it is not clear which way is better. Of {plural(len(changes), 'run')}, "
        f"{(changes < 0).sum():,} end lower than they begin, and {(changes > 0).sum():,} higher"
    )
    raise Question(["direction"], doubt, parameter=runs.parameter.name)


def _all_get_worse(runs: Runs, minimise: bool) -> bool:
    """Say whether every run ends further behind its start than it ever gets ahead of it."""
    fitness = -runs.objectives if minimise else runs.objectives
    starts = fitness[runs.firsts]
    ahead = np.maximum.reduceat(fitness, runs.firsts) - starts
    behind = starts - fitness[runs.lasts]
    has_moved = (ahead > 0) | (behind > 0)
    return bool(has_moved.any() and (behind > ahead)[has_moved].all())


def _smoothed(runs: Runs, size: int) -> Runs:
    """Put the mean of each `size` successive observations at the time of the last of them."""
    kept = []
    means = []
    for start, end in pairwise(runs.offsets.tolist()):
        window = min(size, end - start)
        kept.append(np.arange(start + window - 1, end))
        # Running totals would let one huge value swamp all later means.
        windows = np.lib.stride_tricks.sliding_window_view(runs.objectives[start:end], window)
        means.append(windows.mean(axis=1))
    most = int(np.diff(runs.offsets).max())
    if most < size:
        raise SettingsError(f"no run has {size:,} observations; use at most {most:,}", "smooth")
    points = np.concatenate(kept)
    return replace(
        runs,
        offsets=np.append(0, np.cumsum([len(each) for each in kept])),
        rows=runs.rows[points],
        times=runs.times[points],
        objectives=np.concatenate(means),
    )


def _length(runs: Runs, cutoff: float | None) -> float:
    """Return the full length of a run: the cutoff if one is given, or else the latest time."""
    where = f"{runs.table.name}, column {quoted(runs.roles.time.name)}"
    earliest = float(runs.times.min())
    if cutoff is not None and cutoff < earliest:
        raise SettingsError(
            f"{where}: no run has a result that early; give --cutoff {plain_number(earliest)} "
            "or more"
        )
    length = float(cutoff or runs.times.max())
    if not length:
        raise FileError(f"{where}: every time is 0")
    return length
