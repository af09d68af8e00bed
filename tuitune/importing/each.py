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
    errors = list(failures.values())
    unsure = [error for error in errors if isinstance(error, DirectionQuestion)]
    if unsure:
        changes = [change for question in unsure for change in question.changes]
        raise DirectionQuestion(str(unsure[0]), changes)
    if not notes:  # no part gave a log
        # A question can be answered, so it says more than a fault of one part.
        questions = [error for error in errors if isinstance(error, Question)]
        raise questions[0] if questions else errors[0]
    _tell_once(notes)
    _tell_failures(failures)


def _tell_failures(failures: dict[str, TuituneError]) -> None:
    """Say which values get no survey, and for the first few of them why."""
    for value, failure in list(failures.items())[:_MOST_REASONS]:
        reason = failure.dead_end if isinstance(failure, Question) else None
        note(f"there is no survey for {quoted(value)}: {reason or failure}")
    if others := list(failures)[_MOST_REASONS:]:
        note(f"neither is there one for {listing(others)}; with --where, each tells its reason")


def _tell_once(notes: dict[str, list[str]]) -> None:
    """Tell the first of the notes that begin with the same words, and count the others."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for value, messages in notes.items():
        for message in messages:
            alike.setdefault(_opening_words(message), []).append((value, message))
    for group in alike.values():
        value, message = group[0]
        is_same_in_all_parts = len(group) == len(notes) and all(m == message for _, m in group)
        if is_same_in_all_parts:
            note(message)
        else:
            more = f", and likewise {len(group) - 1:,} more" if len(group) > 1 else ""
            note(f"in {quoted(value)}{more}: {message}")


def _opening_words(message: str) -> str:
    """Return the message's first clause, without its numbers and the s of its plurals."""
    first_clause = re.split("[,;] ", message)[0]
    return re.sub(r"[\d,.]+|s\b", "", first_clause)


def check_that_they_agree(logs: list[Log]) -> None:
    """Refuse logs that differ in their direction or columns, as each was read on its own."""
    first = logs[0].imported
    for log in logs:
        other = log.imported
        both = f"{quoted(first.title)} and {quoted(other.title)}"
        if other.minimise != first.minimise:
            answers = [direction_answer(minimise=True), direction_answer(minimise=False)]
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
