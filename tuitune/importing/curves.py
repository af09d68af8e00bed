"""Turns each run into its best objective so far, up to the full length."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError, SettingsError
from tuitune.importing.headings import is_minimised
from tuitune.importing.options import Options
from tuitune.importing.runs import Runs, directions
from tuitune.importing.table import Ints
from tuitune.notes import note
from tuitune.text import plain_number, quoted


@dataclass(frozen=True, eq=False)
class Curves:
    """Of each run: its first observation, and each strict improvement."""

    minimise: bool
    reason: str  # for that direction
    length: float
    offsets: Ints  # run k has the points from offsets[k] up to offsets[k + 1]
    times: Floats
    best: Floats  # in the file's own sign

    @property
    def results(self) -> Floats:
        """The best of each run at the full length."""
        return self.best[self.offsets[1:] - 1]


def curves_of(runs: Runs, options: Options) -> Curves:
    minimise, reason = _direction(runs, options.minimise)
    length = _length(runs, options.cutoff)
    best = runs.objectives.copy()
    better = np.minimum if minimise else np.maximum
    for start, end in pairwise(runs.offsets.tolist()):
        better.accumulate(best[start:end], out=best[start:end])
    is_news = np.append(True, (best[1:] != best[:-1]) | ~runs.goes_on)
    kept = is_news & (runs.times <= length)
    sizes = np.add.reduceat(kept, runs.firsts, dtype=np.int64)
    return Curves(
        minimise=minimise,
        reason=reason,
        length=length,
        offsets=np.append(0, sizes.cumsum()),
        times=runs.times[kept],
        best=best[kept],
    )


def _direction(runs: Runs, given: bool | None) -> tuple[bool, str]:
    """Say whether the objective is minimised, and why."""
    heading = runs.roles.objective.heading
    falls, rises = directions(runs.objectives, runs.goes_on)
    goes_one_way = falls != rises
    trend = f"every run only {'falls' if falls else 'rises'}"
    if given is not None:
        if goes_one_way and given != falls:
            note(f"{trend}, so none improves on its first observation; is the direction right?")
        return given, "as you said"
    if runs.table.stated_minimise is not None:
        return runs.table.stated_minimise, "as the index says"
    by_heading = is_minimised(heading)
    if goes_one_way:
        if by_heading not in (None, falls):
            note(
                f"{quoted(heading)} sounds like the opposite, but {trend}; "
                f"if that is for the worse, give --{'maximise' if falls else 'minimise'}"
            )
        return falls, f"since {trend}"
    if by_heading is not None:
        return by_heading, "going by its heading"
    raise SettingsError(
        f"{runs.table.name}, column {quoted(heading)}: the runs "
        f"{'both rise and fall' if falls else 'never change'}, and the heading does not say which "
        "way is better; give --minimise or --maximise"
    )


def _length(runs: Runs, cutoff: float | None) -> float:
    latest = int(runs.times[runs.firsts].argmax())
    first = runs.firsts[latest]
    if cutoff is not None and cutoff < runs.times[first]:
        raise SettingsError(
            f"{runs.table.place(runs.rows[first], runs.roles.time)}: {runs.describe(latest)} has "
            f"no observation that early; give --cutoff {plain_number(runs.times[first])} or more"
        )
    length = float(cutoff or runs.times.max())
    if not length:
        heading = quoted(runs.roles.time.heading)
        raise FileError(f"{runs.table.name}, column {heading}: every time is 0")
    return length
