"""Reads a pruner and its warm-up, and refuses those that could never act."""

from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

from tuitune.ea.checkpoints import checkpoint_times
from tuitune.ea.run import Time
from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.names import pruner_name
from tuitune.settings.parsing import Subject, Typed
from tuitune.text import clean, full, quoted
from tuitune.tuning.metrics import FITNESS
from tuitune.tuning.tuners import TUNERS
from tuitune.tuning.tuners.tuner import Tuner


class WarmUp(NamedTuple):
    time: Time | None  # of the first checkpoint at which a run may be stopped
    formula: str | None  # as it was typed, so that a percentage follows a new cutoff


def read_pruner(raw: Typed, subject: Subject, tuner: Tuner, metric: str) -> str | None:
    name = pruner_name(raw)
    if name is None:
        return None
    if not subject.problem.terms.has_curves:
        reason = "a table of runtimes has no curves, so there is nothing to judge a run by early"
    elif not tuner.takes_a_pruner:
        able = " or ".join(name for name, other in TUNERS.items() if other.takes_a_pruner)
        reason = f"{clean(tuner.title)} cannot use one; give --tuner {able}"
    elif metric != FITNESS.name:
        reason = "by PAR all unfinished runs look alike, so it could never act; use best fitness"
    else:
        return name
    raise SettingsError(reason, "pruner")


def read_warm_up(raw: Typed, subject: Subject, pruner: str | None) -> WarmUp:
    """Read a time or a percentage of the cutoff, and round it up to a checkpoint."""
    if pruner is None and raw is not None:
        raise SettingsError("it needs a pruner, such as --pruner median", "warm_up")
    if pruner is None:
        return WarmUp(time=None, formula=None)
    are_whole = subject.problem.has_whole_times
    times = checkpoint_times(subject.cutoff, are_whole=are_whole)
    if raw is None:
        return WarmUp(time=times[0], formula=None)

    allowed = f"0 to {full(subject.cutoff)} {subject.problem.terms.time}, or a share such as 25%"
    time = _time(raw, subject, allowed)
    cutoff = Fraction(str(subject.cutoff))
    if not 0 <= time <= cutoff:
        side = "below 0" if time < 0 else "beyond the cutoff"
        raise SettingsError(f"{quoted(raw)} is {side}; use {allowed}", "warm_up")
    first = bisect_left(times, time if are_whole else float(time))
    return WarmUp(time=times[first], formula=" ".join(str(raw).split()))


def _time(raw: Typed, subject: Subject, allowed: str) -> Fraction:
    if isinstance(raw, str) and raw.strip().endswith("%"):
        percent = values.exact_value("warm_up", raw.strip()[:-1], allowed, whole=False)
        return Fraction(percent) / 100 * Fraction(str(subject.cutoff))
    are_whole = subject.problem.has_whole_times
    return Fraction(
        values.exact_value("warm_up", raw, allowed, whole=are_whole, n=subject.n or None)
    )
