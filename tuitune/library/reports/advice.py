"""Advice as a table that fits one screen."""

import re
import textwrap
from collections.abc import Iterator

from tuitune.experiments.advice.account import AnyAccount, FigureColumn, cutoff_label
from tuitune.experiments.advice.advice import session_settings
from tuitune.experiments.advice.rows import Row
from tuitune.library.reports.blocks import Block, Paragraph, TextTable, Verbatim
from tuitune.library.reports.head import command, flags_for, operand
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.titles import metric_title

_HEIGHT = 23  # lines, which leaves one for the prompt
_FEWEST_CUTOFFS = 6
_GAP = 2  # columns, between two of the table
# What shortens a verdict, in this order, until the table fits.
_SHORTER = (
    (r"^(\S+ runs?) spends?", r"\1:"),
    (r"^(misled to .{6}).{4,}", r"\1..."),
    (r"^misled to ", "misled "),
)


def report(account: AnyAccount, width: int) -> Iterator[Block]:
    above = [Paragraph(account.title)]
    below = [Paragraph(" ".join(account.conclusions()))]
    below += [Paragraph(warning, "Note: ") for warning in account.warnings()]
    if account.cheapest:
        below.append(Paragraph(_command(account, account.cheapest), "Try it: "))
    if not account.rows:
        yield from (*above, *below)
        return
    above.append(Paragraph(f"{account.origin}. {account.basis()}"))
    wrapped = [textwrap.wrap(first + text, width) for text, first in (*above, *below)]
    room = _HEIGHT - sum(map(len, wrapped)) - 2  # for the headings and an empty line
    yield from above
    yield _table(account, _shown(account, max(room, _FEWEST_CUTOFFS)), width)
    yield ""
    yield from below


def _command(account: AnyAccount, row: Row) -> Verbatim:
    """Return the command for a session by this row, on the first problem."""
    settings = session_settings(account.sources[0], row, account.cutoff_on(0, row))
    if log := settings.imported:
        path = log.found().path
        assert path
        words = ["--survey", operand(path, near=True)]
        if settings.optimum != log.optimum:
            words += "--optimum", str(settings.optimum)
    else:
        words = flags_for(settings, [key for key in LANDSCAPE_KEYS if key != "cutoff"])
    words += "--tuner", "grid", "--cutoff", cutoff_label(settings.cutoff).replace(",", "")
    if row.metric == "time":
        words += "--metric", metric_title(settings)
    return command("run", *words, "--budget", str(settings.budget))


def _shown(account: AnyAccount, most: int) -> list[list[Row]]:
    """Return the rows of each cutoff. If they are too many, those that add least are left out."""
    lines = [list(line) for line in zip(*map(account.by, account.metrics), strict=True)]
    special = account.sources[0].full_length, account.own_cutoff

    def novelty(index: int) -> tuple[int, float]:
        before, line, after = lines[index - 1 : index + 2]
        changes = sum(
            row.verdict != other.verdict
            for neighbours in (before, after)
            for row, other in zip(line, neighbours, strict=True)
        )
        return changes, after[0].length / before[0].length

    while len(lines) > most:
        spare = [
            index
            for index, line in enumerate(lines[1:-1], 1)
            if account.cheapest not in line and line[0].cutoff not in special
        ]
        del lines[min(spare, key=novelty)]
    return lines


def _table(account: AnyAccount, lines: list[list[Row]], width: int) -> TextTable:
    columns = account.columns()
    while True:
        cells = _cells(account, lines, columns)
        for pattern, shorter in _SHORTER:
            if _width(cells) > width:
                cells = [[re.sub(pattern, shorter, cell) for cell in line] for line in cells]
        if _width(cells) <= width or len(columns) == 1:
            return TextTable(cells, "><" + ("<" + ">" * len(columns)) * len(account.metrics), "")
        columns.remove(min(columns, key=lambda column: column.importance))


def _cells(
    account: AnyAccount, lines: list[list[Row]], columns: list[FigureColumn]
) -> list[list[str]]:
    headings = [account.length_heading, ""]
    for metric in account.metrics:
        headings += account.metric_title(metric), *(column.heading for column in columns)
    table = [headings]
    for line in lines:
        cells = [account.length_label(line[0]), account.length_note(line[0])]
        for row in line:
            mark = " ▲" if row == account.cheapest else ""
            cells += account.verdict(row) + mark, *(column.cells[row] for column in columns)
        table.append(cells)
    return table


def _width(cells: list[list[str]]) -> int:
    return sum(max(map(len, column)) + _GAP for column in zip(*cells, strict=True)) - _GAP
