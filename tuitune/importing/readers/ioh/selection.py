"""Chooses among IOHprofiler's runs: those that --where asks for, and the parameter."""

from collections import Counter

from tuitune.errors import FileError, SettingsError
from tuitune.importing.filters import Filter
from tuitune.importing.headings import key, named, role_of, which
from tuitune.importing.messages import flag, listing, second_parameter
from tuitune.importing.numerals import identity
from tuitune.importing.options import Options
from tuitune.importing.readers.ioh.indexes import Entry
from tuitune.notes import note
from tuitune.text import quoted

_PROBLEM = ("function", "dimension")
_FIXED = ("algorithm", *_PROBLEM, "instance")


def headings_of(entries: list[Entry]) -> list[str]:
    return list(dict.fromkeys(heading for entry in entries for heading in entry.cells))


def wanted(entries: list[Entry], options: Options, name: str) -> list[Entry]:
    if not entries:
        raise FileError(f"{name} holds no runs")
    headings = headings_of(entries)
    ids = {key(entry.scenario.function_name): entry.cells["function"] for entry in entries}
    asked: dict[str, list[str]] = {}
    for typed, value in options.where:
        heading = headings[named("where", typed, headings, name)]
        asked.setdefault(heading, []).append(
            ids.get(key(value), value) if heading == "function" else value
        )
    for heading, values in asked.items():
        only = Filter(heading, values)
        entries = [entry for entry in entries if only.keeps(entry.cells.get(heading, ""))]
        only.check(name)
    return entries


def parameter_of(entries: list[Entry], options: Options, name: str) -> str:
    """The one attribute that varies, or else the algorithm."""
    headings = headings_of(entries)
    columns = {h: [identity(entry.cells.get(h, "")) for entry in entries] for h in headings}
    varying = [h for h in headings if len(set(columns[h])) > 1]
    run = None if options.run is None else headings[named("run", options.run, headings, name)]
    # A seed, or something measured at the end of each run, is no parameter.
    attributes = [
        h
        for h in varying
        if h not in (*_FIXED, run) and role_of(h) != "run" and _is_repeated(Counter(columns[h]))
    ]
    if options.parameter is not None:
        parameter = headings[named("parameter", options.parameter, headings, name)]
    else:
        parameter = attributes[0] if attributes else "algorithm"

    def several(heading: str) -> SettingsError:
        texts = list(dict.fromkeys(entry.cells.get(heading, "") for entry in entries))
        return SettingsError(
            f"{name} holds runs that differ in {quoted(heading)}: {listing(texts)}; "
            f"keep one, as in {flag('where', f'{heading}={texts[0]}')}"
        )

    for heading in _PROBLEM:
        if heading in varying and heading != parameter:
            raise several(heading)
    if len(titles := {e.scenario.function_name for e in entries}) > len(set(columns["function"])):
        raise FileError(f"{name}: {listing(sorted(titles))} share an id; import them one by one")
    if options.parameter is None and len(attributes) > 1:
        raise which("parameter", attributes, name)
    values = len(set(columns[parameter]))
    for heading in ["algorithm", *attributes]:
        levels = len(set(columns[heading]))
        pairs = len(set(zip(columns[parameter], columns[heading], strict=True)))
        if values > 1 and pairs > values and (heading == "algorithm" or pairs == values * levels):
            raise several(heading)
        if values > 1 and levels > 1 and not levels == values == pairs:
            note(second_parameter(heading, entries[0].cells.get(heading, "")))
    return parameter


def _is_repeated(counts: Counter[object]) -> bool:
    return 2 * sum(count > 1 for count in counts.values()) >= len(counts)


def without_lone_rates(entries: list[Entry], parameter: str) -> list[Entry]:
    """A session may have tried a value only once, and its export must still read back in."""
    counts = Counter(entry.cells.get(parameter, "") for entry in entries)
    lone = [value for value, count in counts.items() if count < 2]
    if parameter != "chi" or not lone or len(counts) - len(lone) < 2:
        return entries
    note(f"left out chi {listing(lone)}, of which there is only one run")
    return [entry for entry in entries if entry.cells.get(parameter, "") not in lone]
