"""Reads tables, and joins them by their headings."""

from collections import Counter

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import Floats, Ints
from tuitune.importing.choices import Choices, place
from tuitune.importing.gathering import Gatherer, joined
from tuitune.importing.headings import (
    is_index,
    key,
    lacking,
    named,
    names_a_problem,
    role_of,
    roles,
)
from tuitune.importing.layout import SEPARATORS, Layout, find_layout
from tuitune.importing.measures import Measures
from tuitune.importing.numerals import Kind
from tuitune.importing.rows import File, Filter, Rows
from tuitune.importing.source import Source, legible
from tuitune.importing.splitting import grids
from tuitune.text import quoted

# A value may be spelt in several ways.
_SPELLINGS = 3


class Tables:
    """Give each file to `read`, and then ask for the `rows`."""

    def __init__(self, choices: Choices, several: bool) -> None:
        self._choices, self._several = choices, several
        self._roles: dict[str, str] = {}  # as the first file spells them
        self._first = ""
        self._gatherers: dict[tuple[str, int], Gatherer] = {}
        self._filters: dict[str, Filter] = {}
        self._files = Gatherer("file", limits.MAX_RUNS, 0, File(""))
        self._times: list[Floats] = []
        self._objectives: list[Floats] = []
        self._lines: list[Ints] = []
        self._count = 0
        self._dialects: dict[str, None] = {}

    def read(self, source: Source) -> None:
        layout, blocks = find_layout(source.name, source.blocks(), self._choices)
        file, found = File(source.name), self._find_roles(layout)
        filters, gatherers = self._find_filters(layout), self._find_gatherers(layout, found, file)
        measures = Measures(layout, found["time"], found["fitness"])
        before, rows_seen = self._count, False
        for grid in grids(blocks, layout):
            rows_seen = True
            for index, wanted in filters.items():
                texts, _, codes = grid.column(index).distinct()
                grid = grid.only(np.array([wanted.keeps(text) for text in texts], bool)[codes])
            grid = measures.add(grid)
            for index, gatherer in gatherers.items():
                gatherer.add(grid, index, file)
                if gatherer.overflow and index == found.get("run"):
                    raise FileError(f"{gatherer.overflow}: more than {limits.MAX_RUNS:,} runs")
            self._lines.append(grid.lines.astype(np.int32))
            self._count += len(grid.lines)
        if not rows_seen or (self._count == before and not filters):
            raise FileError(f"{file.name} has no rows below its header on line {layout.line}")
        for gatherer in set(self._gatherers.values()) - set(gatherers.values()):
            gatherer.skip(self._count - before, file)
        self._files.fill(file.name, self._count - before, file)
        times, objectives = measures.finished(self._choices.decimal)
        self._times += times
        self._objectives += objectives
        file.kinds = measures.kinds()
        self._dialects |= dict.fromkeys(_dialect(source, layout, file))

    def _find_roles(self, layout: Layout) -> dict[str, int]:
        where = place(layout.name, layout.line)
        found = roles(layout.headings, self._choices, where)
        if "run" not in found and not self._several:
            raise lacking("run", layout.headings, where)
        spelt = {role: legible(layout.headings[k], where) for role, k in found.items()}
        if not self._roles:
            self._roles, self._first = spelt, layout.name
        for role in ("run", "time", "fitness", "parameter"):
            ours, theirs = spelt.get(role, ""), self._roles.get(role, "")
            if key(ours) != key(theirs):
                raise FileError(
                    f"{where} has {quoted(ours) if ours else 'no column'} where {self._first} has "
                    f"{quoted(theirs) if theirs else 'none'}; files are joined by their headings"
                )
        return found

    def _find_filters(self, layout: Layout) -> dict[int, Filter]:
        wanted: dict[int, list[str]] = {}
        for typed, value in self._choices.where:
            index = named("where", typed, layout.headings, place(layout.name, layout.line))
            wanted.setdefault(index, []).append(value)
        return {
            k: self._filters.setdefault(key(layout.headings[k]), Filter(layout.headings[k], values))
            for k, values in wanted.items()
        }

    def _find_gatherers(
        self, layout: Layout, found: dict[str, int], file: File
    ) -> dict[int, Gatherer]:
        gatherers = {}
        keys = [key(heading) for heading in layout.headings]
        alike = Counter(keys)
        for k, heading in enumerate(layout.headings):
            if k in (found["time"], found["fitness"]):
                continue
            if k in found.values() or not is_index(heading):
                # Where a table has both n and N, the case does matter.
                name = (keys[k], 0) if alike[keys[k]] == 1 else (heading, k + 1)
                limit = limits.MAX_RUNS if k == found.get("run") else _SPELLINGS * limits.MAX_VALUES
                if name not in self._gatherers:
                    first = self._files.column.origins[0][0] if self._count else file
                    self._gatherers[name] = Gatherer(heading, limit, self._count, first)
                gatherers[k] = self._gatherers[name]
        return gatherers

    def _of(self, role: str) -> Gatherer | None:
        if (heading := self._roles.get(role)) is None:
            return None
        return next(g for g in self._gatherers.values() if g.column.heading == heading)

    def rows(self, name: str) -> Rows:
        for wanted in self._filters.values():
            wanted.check(name)
        if not self._count:
            raise SettingsError(f"{name}: no row fits every --where at once")
        run, parameter = self._of("run"), self._of("parameter")
        rest = [g for g in self._gatherers.values() if g not in (run, parameter)]
        if not parameter and not rest:
            raise FileError(f"{name}: no column is left for the parameter's value; add one")
        candidates = [parameter] if parameter else rest
        if all(g.overflow for g in candidates):
            raise SettingsError(
                f"{candidates[0].overflow}: more than {limits.MAX_VALUES:,} values; "
                "name the parameter's column with --parameter, or keep fewer with --where"
            )
        files = self._files.finished()
        kept = {g: g.finished() for g in self._gatherers.values() if not g.overflow}
        likely = [g for g in candidates if g in kept and _is_likely(g)]
        varying = [g for g in likely if len(set(g.column.texts)) > 1]
        return Rows(
            name,
            self._roles["time"],
            self._roles["fitness"],
            joined(self._times),
            joined(self._objectives),
            joined(self._lines),
            files,
            kept[run] if run else files,
            [kept[g] for g in (likely if varying else candidates) if g in kept],
            [kept[g] for g in kept if g is not run],
            [g.column.heading for g in rest if g.overflow],
            [("Format", ", ".join(self._dialects))] if self._dialects else [],
        )


def _is_likely(gatherer: Gatherer) -> bool:
    """Seconds beside the evaluations, or a problem's name, are hardly the parameter."""
    heading = gatherer.column.heading
    return not (gatherer.partial or role_of(heading) or names_a_problem(heading))


def _dialect(source: Source, layout: Layout, file: File) -> list[str]:
    """What is unusual about a file."""
    separator = SEPARATORS.get(layout.separator, quoted(layout.separator))
    remarks = {
        source.encoding.upper(): source.encoding != "utf-8",
        f"separated by {separator}": layout.separator != ",",
        "decimal commas": Kind.COMMA in file.kinds,
        f"header on line {layout.line}": layout.line > 1,
        "an index column": is_index(layout.headings[0]) and layout.separator != "|",
    }
    return [remark for remark, applies in remarks.items() if applies]
