"""Makes a survey for each value of the column that --each names."""

from collections import defaultdict
from dataclasses import replace

from tuitune.ea.run import Tick
from tuitune.errors import SettingsError, TuituneError
from tuitune.importing import limits
from tuitune.importing.messages import listing
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.question import Question
from tuitune.importing.runs.survey import Log, log_of
from tuitune.importing.table.table import Table
from tuitune.importing.table.values_and_labels import labels_of
from tuitune.notes import note
from tuitune.text import clean, quoted

_MOST_REASONS = 5


def logs_for_each(table: Table, options: Options, title: str, tick: Tick) -> list[Log]:
    """Return the log of each value. One that cannot be made is left out, unless none can be."""
    parts = _split(table, options)
    logs: dict[str, Log] = {}
    failures: dict[str, TuituneError] = {}
    for number, (value, part) in enumerate(parts.items(), 1):
        name = (f"{options.name}: {value}" if options.name else value)[-limits.MAX_NAME :]
        try:
            logs[value] = log_of(part, replace(options, name=name), title)
        except TuituneError as error:
            if isinstance(error, Question) and error.blanks == ["direction"]:
                raise  # one answer holds for all values
            failures[value] = error
        tick(number / len(parts))
    if not logs:
        # A question can be answered, so it says more than a fault of one part.
        errors = list(failures.values())
        questions = [error for error in errors if isinstance(error, Question)]
        raise questions[0] if questions else errors[0]
    _check_that_they_agree(list(logs.values()))
    _tell_once(logs)
    _tell_failures(failures)
    return list(logs.values())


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


def _split(table: Table, options: Options) -> dict[str, Table]:
    """Return the rows of each value."""
    assert options.each is not None
    column = table.column_named("each", options.each)
    texts = column.few_texts
    if texts is None or len(texts.merged.texts) > limits.MAX_SURVEYS:
        raise SettingsError(
            f"{quoted(column.name)} has more than {limits.MAX_SURVEYS:,} values", "each"
        )
    values = labels_of(table, column, texts, noun="name")
    return {
        value: replace(rows, name=f"{table.name} ({column.name} {quoted(value)})")
        for value, rows in zip(values.names, table.split(values.ranks), strict=True)
    }


def _check_that_they_agree(logs: list[Log]) -> None:
    """Ask if the logs differ in their direction or columns, as each was read on its own."""
    first = logs[0].imported
    for log in logs:
        other = log.imported
        both = f"{quoted(first.title)} and {quoted(other.title)}"
        agreement = {
            "parameter": first.parameter == other.parameter,
            "time": first.time == other.time,
            "fitness": first.objective == other.objective,
        }
        if roles := [role for role, agree in agreement.items() if not agree]:
            raise Question(roles, f"{both} suggest different columns for --{roles[0]}")
        if other.minimise != first.minimise:
            doubt = f"the runs of {both} go different ways"
            raise Question(["direction"], doubt, parameter=first.parameter)


def _tell_once(logs: dict[str, Log]) -> None:
    """Tell the first note of each kind, and count the others."""
    by_kind: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for value, log in logs.items():
        for kind, text in log.notes:
            by_kind[kind][value] = text
    for texts in by_kind.values():
        value, text = next(iter(texts.items()))
        if len(texts) == len(logs) and set(texts.values()) == {text}:
            note(text)
        else:
            more = f", and likewise {len(texts) - 1:,} more" if len(texts) > 1 else ""
            note(f"in {quoted(value)}{more}: {text}")


def _tell_failures(failures: dict[str, TuituneError]) -> None:
    """Say which values get no survey, and for the first few of them why."""
    for value, failure in list(failures.items())[:_MOST_REASONS]:
        note(f"there is no survey for {quoted(value)}: {failure}")
    if others := list(failures)[_MOST_REASONS:]:
        note(f"neither is there one for {listing(others)}; with --where, each tells its reason")
