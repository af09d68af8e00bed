"""Chooses among IOHprofiler's runs: those that --where asks for, and the parameter."""

from collections import Counter
from collections.abc import Hashable

from tuitune.errors import FileError, SettingsError
from tuitune.importing.filters import Filter, wanted_by_column
from tuitune.importing.headings import key, named, role_of
from tuitune.importing.messages import listing, second_parameter
from tuitune.importing.numerals import identity
from tuitune.importing.options import Options
from tuitune.importing.questions import Question, column_answer, problem_answers
from tuitune.importing.readers.ioh.indexes import IndexedRun
from tuitune.notes import note
from tuitune.text import quoted

_PROBLEM = ("function", "dimension")
_FIXED = ("algorithm", *_PROBLEM, "instance", "folder")


def headings_of(entries: list[IndexedRun]) -> list[str]:
    return list(dict.fromkeys(heading for entry in entries for heading in entry.cells))


def texts_of(entries: list[IndexedRun], heading: str) -> list[str]:
    return [entry.cells.get(heading, "") for entry in entries]


def heading_named(flag: str, typed: str | None, entries: list[IndexedRun], name: str) -> str | None:
    """Return the heading that a flag names, or None if the flag was not given."""
    if typed is None:
        return None
    headings = headings_of(entries)
    return headings[named(flag, typed, headings, name)]


def wanted(entries: list[IndexedRun], options: Options, name: str) -> list[IndexedRun]:
    """Return the runs that fit every --where."""
    if not entries:
        raise FileError(f"{name} holds no runs")
    headings = headings_of(entries)
    ids = {key(entry.scenario.function_name): entry.cells["function"] for entry in entries}
    for position, values in wanted_by_column(options.where, headings, name).items():
        heading = headings[position]
        if heading == "function":  # it may be given by its name
            values = [ids.get(key(value), value) for value in values]
        only = Filter(heading, values)
        entries = [entry for entry in entries if only.keeps(entry.cells.get(heading, ""))]
        only.check(name)
    return entries


def parameter_of(entries: list[IndexedRun], options: Options, name: str) -> str:
    """Return the one attribute that varies, or else the algorithm."""
    run = heading_named("run", options.run, entries, name)
    each = heading_named("each", options.each, entries, name)
    instance = heading_named("instance", options.instance, entries, name)
    # A seed, or something measured at the end of each run, is no parameter.
    attributes = [
        heading
        for heading in headings_of(entries)
        if heading not in (*_FIXED, run, each, instance)
        and role_of(heading) != "run"
        and _varies_with_repeats(_keys(entries, heading))
    ]
    given = heading_named("parameter", options.parameter, entries, name)
    likeliest = attributes[0] if attributes else "algorithm"
    parameter = given or likeliest
    parts: dict[Hashable, list[IndexedRun]] = {}
    for entry in entries:
        problem = tuple(entry.cells.get(heading) for heading in (each, instance) if heading)
        parts.setdefault(problem, []).append(entry)
    for part in parts.values():
        _check_one_problem(part, parameter, options, name)
    if not given and len(attributes) > 1:
        answers = [
            column_answer("parameter", heading, listing(_different_texts(entries, heading), most=4))
            for heading in attributes
        ]
        raise Question(f"{name}: it is not clear which attribute is the parameter", answers)
    if not given and len(set(_keys(entries, parameter))) < 2:
        algorithm = quoted(entries[0].cells["algorithm"])
        doubt = f"{name}: these files hold one algorithm, {algorithm}, and no attribute varies"
        answer = column_answer("parameter", "folder", "if each folder is another configuration")
        raise Question(doubt, [answer], SettingsError(f"{doubt}, so there is nothing to compare"))
    for part in parts.values():
        _check_one_parameter(part, parameter, attributes, options, name)
    return parameter


def without_lone_rates(entries: list[IndexedRun], parameter: str) -> list[IndexedRun]:
    """Leave out each chi that has only one run, if at least two others remain.

    A session may have tried a value only once, and its export must still read back in.
    """
    counts = Counter(texts_of(entries, parameter))
    lone = [value for value, count in counts.items() if count < 2]
    if parameter != "chi" or not lone or len(counts) - len(lone) < 2:
        return entries
    note(f"left out chi {listing(lone)}, of which there is only one run")
    return [entry for entry in entries if entry.cells.get(parameter, "") not in lone]


def _keys(entries: list[IndexedRun], heading: str) -> list[Hashable]:
    """Return for each run a key that is equal where the texts mean the same."""
    return [identity(text) for text in texts_of(entries, heading)]


def _different_texts(entries: list[IndexedRun], heading: str) -> list[str]:
    return list(dict.fromkeys(texts_of(entries, heading)))


def _varies_with_repeats(keys: list[Hashable]) -> bool:
    """Say whether there are several keys, and at least half of them occur more than once."""
    counts = Counter(keys)
    repeated = sum(count > 1 for count in counts.values())
    return len(counts) > 1 and 2 * repeated >= len(counts)


def _which_runs(entries: list[IndexedRun], heading: str, options: Options, name: str) -> Question:
    """Return the question of what to do with runs that differ in this heading."""
    texts = _different_texts(entries, heading)
    doubt = f"{name} holds runs that differ in {quoted(heading)}"
    return Question(doubt, problem_answers(heading, texts, options))


def _check_one_problem(
    entries: list[IndexedRun], parameter: str, options: Options, name: str
) -> None:
    """Refuse runs on several functions or dimensions, unless that is the parameter."""
    for heading in _PROBLEM:
        if heading != parameter and len(set(_keys(entries, heading))) > 1:
            raise _which_runs(entries, heading, options, name)
    titles = {entry.scenario.function_name for entry in entries}
    if len(titles) > len(set(_keys(entries, "function"))):
        raise FileError(f"{name}: {listing(sorted(titles))} share an id; import them one by one")


def _check_one_parameter(
    entries: list[IndexedRun], parameter: str, attributes: list[str], options: Options, name: str
) -> None:
    """Refuse a second parameter that is crossed with the first, and note any other that varies."""
    values = _keys(entries, parameter)
    value_count = len(set(values))
    if value_count < 2:
        return
    for heading in ["algorithm", *attributes]:
        levels = _keys(entries, heading)
        level_count = len(set(levels))
        pair_count = len(set(zip(values, levels, strict=True)))
        is_crossed = pair_count == value_count * level_count
        if pair_count > value_count and (heading == "algorithm" or is_crossed):
            raise _which_runs(entries, heading, options, name)
        renames_the_values = level_count == value_count == pair_count
        if level_count > 1 and not renames_the_values:
            note(second_parameter(heading, entries[0].cells.get(heading, "")))
