"""Reads a value or a cutoff that is typed for an imported survey."""

from contextlib import suppress

from tuitune.ea.run import Time
from tuitune.errors import SettingsError
from tuitune.imported.description import Imported
from tuitune.settings import values
from tuitune.text import clean, did_you_mean, full, quoted

_MOST_LISTED = 12  # values in a message


def position_in(log: Imported, key: str, raw: object) -> float:
    """Return the position, counted from 1, of a value as the log or the screen spells it."""
    terms = log.problem.terms
    typed = str(raw).strip()
    bare = typed.removeprefix(f"{log.parameter}=").removeprefix(f"{terms.parameter}=")
    for names in (log.names, terms.names):
        for spelling in (typed, bare):
            if spelling in names:
                return names.index(spelling) + 1.0

    if "..." in bare:  # a name that a screen has shortened
        start, _, end = bare.partition("...")
        fitting = [name for name in log.names if name.startswith(start) and name.endswith(end)]
        if len(fitting) == 1:
            return log.names.index(fitting[0]) + 1.0

    with suppress(SettingsError, ValueError):  # the same number in another spelling
        number = values.real(key, bare if isinstance(raw, str) else raw)
        if log.is_numeric:
            return [float(name) for name in log.names].index(number) + 1.0

    known = did_you_mean(bare, map(clean, log.names[:_MOST_LISTED]))
    if len(log.names) > _MOST_LISTED:
        known += " ..."
    raise SettingsError(f"the log has no {terms.parameter} {quoted(raw)}; {known}", key)


def cutoff_in(log: Imported, raw: object) -> Time:
    """Read a cutoff, which has to lie within the log."""
    least = "1" if log.is_whole else "above 0 and up"
    allowed = f"{least} to {full(log.length)} {log.problem.terms.time}"
    time = values.time(raw, allowed, log.is_whole)
    if not 0 < time <= log.length:
        why = ", as the log ends there" if time > log.length else ""
        raise SettingsError(f"{quoted(raw)} is not allowed; use {allowed}{why}", "cutoff")
    return time
