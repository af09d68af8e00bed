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
    below += [Paragraph(warning, first="Note: ") for warning in account.warnings()]
    if account.cheapest:
        below.append(Paragraph(_command(account, account.cheapest), first="Try it: "))
    if not account.rows:
        yield from (*above, *below)
        return
    above.append(Paragraph(f"{account.origin}. {account.basis()}"))
    text_height = 0
    for paragraph in (*above, *below):
        text_height += len(textwrap.wrap(paragraph.first + paragraph.text, width))
    room = _HEIGHT - text_height - 2  # for the headings and an empty line
    yield from above
    lines = _shown_lines(account, most=max(room, _FEWEST_CUTOFFS))
    yield _table(account, lines, width)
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
            words += ["--optimum", str(settings.optimum)]
    else:
        words = flags_for(settings, [key for key in LANDSCAPE_KEYS if key != "cutoff"])
    cutoff = cutoff_label(settings.cutoff).replace(",", "")
    words += ["--tuner", "grid", "--cutoff", cutoff]
    if row.metric == "time":
        words += ["--metric", metric_title(settings)]
    return command("run", *words, "--budget", str(settings.budget))


def _shown_lines(account: AnyAccount, most: int) -> list[list[Row]]:
    """Return a line for each cutoff, which has a row for each metric.

    If the lines are too many, those that add least are left out.
    """
    rows_by_metric = [account.by(metric) for metric in account.metrics]
    lines = [list(line) for line in zip(*rows_by_metric, strict=True)]
    kept_cutoffs = account.sources[0].full_length, account.own_cutoff
    while len(lines) > most:
        dispensable = [
            index
            for index, line in enumerate(lines[1:-1], start=1)
            if account.cheapest not in line and line[0].cutoff not in kept_cutoffs
        ]
        del lines[min(dispensable, key=lambda index: _novelty(lines, index))]
    return lines


def _novelty(lines: list[list[Row]], index: int) -> tuple[int, float]:
    """Return how many of a line's verdicts differ from its neighbours', and the gap it fills."""
    before, line, after = lines[index - 1 : index + 2]
    changes = 0
    for neighbour in (before, after):
        for row, other in zip(line, neighbour, strict=True):
            if row.verdict != other.verdict:
                changes += 1
    return changes, after[0].length / before[0].length


def _table(account: AnyAccount, lines: list[list[Row]], width: int) -> TextTable:
    """Return the table, without its least important columns if it would be too wide."""
    columns = account.columns()
    while True:
        cells = _shortened(_cells(account, lines, columns), width)
        if _width(cells) <= width or len(columns) == 1:
            break
        columns.remove(min(columns, key=lambda column: column.importance))
    metric_align = "<" + ">" * len(columns)  # the verdict, then its figures
    return TextTable(cells, align="><" + metric_align * len(account.metrics), indent="")


def _shortened(cells: list[list[str]], width: int) -> list[list[str]]:
    """Shorten the verdicts until the table fits, or until they can get no shorter."""
    for pattern, shorter in _SHORTER:
        if _width(cells) > width:
            cells = [[re.sub(pattern, shorter, cell) for cell in line] for line in cells]
    return cells


def _cells(
    account: AnyAccount, lines: list[list[Row]], columns: list[FigureColumn]
) -> list[list[str]]:
    headings = [account.length_heading, ""]
    for metric in account.metrics:
        headings.append(account.metric_title(metric))
        headings += [column.heading for column in columns]
    table = [headings]
    for line in lines:
        cells = [account.length_label(line[0]), account.length_note(line[0])]
        for row in line:
            mark = " ▲" if row == account.cheapest else ""
            cells.append(account.verdict(row) + mark)
            cells += [column.cells[row] for column in columns]
        table.append(cells)
    return table


def _width(cells: list[list[str]]) -> int:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return sum(widths) + _GAP * (len(widths) - 1)
