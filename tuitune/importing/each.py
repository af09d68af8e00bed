"""Makes a log for each value of the column that --each names."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.importing import limits
from tuitune.importing.messages import listing
from tuitune.importing.options import Options
from tuitune.importing.parts import Part
from tuitune.importing.questions import DirectionQuestion, Question, column_answer, direction_answer
from tuitune.importing.survey import Log
from tuitune.importing.table import Table
from tuitune.notes import note, notes_to
from tuitune.text import clean, quoted

_MOST_REASONS = 5


def logs_of_parts(
    parts: list[Part], options: Options, make: Callable[[Table, Options], Log], tick: Tick
) -> Iterator[Log]:
    """Yield the log of each part. One that cannot be made is left out, unless none can be."""
    failures: dict[str, TuituneError] = {}
    notes: dict[str, list[str]] = {}
    for number, (value, table) in enumerate(parts, 1):
        name = f"{options.name}: {value}"[-limits.MAX_NAME :] if options.name else value
        its_notes: list[str] = []
        try:
            with notes_to(its_notes.append):
                log = make(table, replace(options, name=name))
        except TuituneError as error:
            failures[value] = error
        else:
            notes[value] = its_notes
            yield log
        tick(number / len(parts))
    if unsure := [error for error in failures.values() if isinstance(error, DirectionQuestion)]:
        raise DirectionQuestion(str(unsure[0]), [c for each in unsure for c in each.changes])
    if not notes:
        # A question can be answered, so it says more than a fault of one part.
        raise min(failures.values(), key=lambda error: not isinstance(error, Question))
    _tell_once(notes)
    for value, failure in list(failures.items())[:_MOST_REASONS]:
        reason = failure.dead_end if isinstance(failure, Question) else None
        note(f"there is no survey for {quoted(value)}: {reason or failure}")
    if others := list(failures)[_MOST_REASONS:]:
        note(f"neither is there one for {listing(others)}; with --where, each tells its reason")


def _tell_once(notes: dict[str, list[str]]) -> None:
    """Of notes that begin with the same words, tell the first and count the others."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for value, messages in notes.items():
        for message in messages:
            first_clause = re.split("[,;] ", message)[0]
            words = re.sub(r"[\d,.]+|s\b", "", first_clause)
            alike.setdefault(words, []).append((value, message))
    for (value, message), *others in alike.values():
        if len(others) + 1 == len(notes) and all(other == message for _, other in others):
            note(message)
        else:
            more = f", and likewise {len(others):,} more" if others else ""
            note(f"in {quoted(value)}{more}: {message}")


def check_that_they_agree(logs: list[Log]) -> None:
    """The surveys of one import must mean the same, although each was read on its own."""
    first = logs[0].imported
    for log in logs:
        other = log.imported
        both = f"{quoted(first.title)} and {quoted(other.title)}"
        if other.minimise != first.minimise:
            answers = [direction_answer(minimise) for minimise in (True, False)]
            raise Question(f"the runs of {both} go different ways", answers)
        roles = {
            "parameter": (first.parameter, other.parameter),
            "time": (first.time, other.time),
            "fitness": (first.objective, other.objective),
        }
        for role, headings in roles.items():
            if len(set(headings)) > 1:
                answers = [column_answer(role, heading) for heading in headings]
                raise Question(f"{both} suggest different columns for --{role}", answers)


def taken_in_all(logs: list[Log]) -> list[tuple[str, str]]:
    """Return what was taken for what. Where the surveys differ, the first stands for them."""
    rows = []
    for row in logs[0].taken:
        what, text = row
        if not all(row in log.taken for log in logs):
            text += f", for {clean(logs[0].name)}"
        elif what == "Files":
            text += " for each survey"
        rows.append((what, text))
    return rows
