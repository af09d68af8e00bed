"""The table of advice, which has a line for each metric and cutoff, and its legend."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row, cheapest_of, longest_failing
from tuitune.library.reports.advice.spelling import Spelling, cutoff_label, interval_label
from tuitune.library.reports.blocks import TextTable

# If a typical regret is less than this share of the mean, a few very bad values decide the gain.
_TYPICAL_SHARE = 0.2
_RANGES = ("length", "in_other_terms", "price")  # the columns in which alike rows may differ
_IMPLIED = ("gain", "in_other_terms")  # by the others, so they go first where there is no room
_LEFT_ALIGNED = ("metric", "verdict")

MEANINGS = {
    "blind": "nearly all runs score the same",
    "tied": "the leading values score the same",
    "misled": "a poor value leads, so more runs do not help",
    "noisy": "more runs than were tried might do",
    "passed over": "good enough, but a longer cutoff fails",
}


class Line(NamedTuple):
    rows: list[Row]  # neighbours that say the same
    cells: dict[str, str]  # by column


def mark(advice: Advice, row: Row) -> str:
    """Return the word for the row's verdict."""
    return "passed over" if advice.passes_over(row) else row.verdict


def verdict_label(advice: Advice, row: Row) -> str:
    if row == advice.cheapest:
        return "▲ advised"
    if row.verdict == "misled" and row.leaders:
        return f"misled to {advice.source.settings.terms.value(row.leaders[0])}"
    return "good enough" if row in advice.advisable else mark(advice, row)


def all_lines(advice: Advice) -> list[Line]:
    """Return the lines of each metric in turn. Neighbours that say the same share one."""
    spell = Spelling(advice)
    lines: list[Line] = []
    for metric in advice.metrics:
        for row in advice.by(metric):
            cells = _cells(advice, spell, row)
            if lines and _continues(advice, lines[-1], cells):
                lines[-1].rows.append(row)
            else:
                lines.append(Line([row], cells))
    for line in lines:
        last_cells = _cells(advice, spell, line.rows[-1])
        for column in _RANGES:
            if line.cells[column] != last_cells[column]:
                line.cells[column] += f" to {last_cells[column]}"
    return lines


def _continues(advice: Advice, line: Line, cells: dict[str, str]) -> bool:
    """Say whether these cells say what the line does. A cutoff with a name ends its line."""
    is_alike = all(cells[column] == line.cells[column] for column in cells.keys() - _RANGES)
    return is_alike and not _name_of_cutoff(advice, line.rows[-1])


def _name_of_cutoff(advice: Advice, row: Row) -> str:
    if row.length == advice.own_cutoff:
        return " (yours)"
    return " (full)" if row.length == advice.full_length and not advice.is_across else ""


def _cells(advice: Advice, spell: Spelling, row: Row) -> dict[str, str]:
    """Return the row's text for each column. A column that is empty in all rows is not shown."""
    source = advice.source
    cells = {
        "metric": spell.metric(row.metric).removeprefix("best "),
        "length": spell.length(row.length) + _name_of_cutoff(advice, row),
        "in_other_terms": spell.formula(row),
        "runs": f"{row.runs:,}",
        "price": spell.price(row) if row.works else "",
        "result": spell.result(row.regret),
        "interval": interval_label(row),
    }
    if advice.is_across:
        cells["in_other_terms"] = cutoff_label(row.common_cutoff) if row.common_cutoff else ""
        cells["worse"] = f"{row.worse_than_chance:,} of {len(advice.sources):,}"
    elif source.typical_regret >= _TYPICAL_SHARE * source.random_regret:
        cells["gain"] = spell.gain(row.regret)
    return cells | {"verdict": verdict_label(advice, row)}


def _column_names(advice: Advice) -> dict[str, tuple[str, str]]:
    """Return the two lines of each column's name."""
    units = {source.settings.terms.time for source in advice.sources}
    cutoff = "cutoff", f"({units.pop()})" if len(units) == 1 else ""
    return {
        "metric": ("", "metric"),
        "length": ("share of", "full length") if advice.is_across else cutoff,
        "in_other_terms": cutoff if advice.is_across else ("in terms", "of n"),
        "runs": ("runs", "each"),
        "price": ("tuning", "cost"),
        "result": ("winner's", Spelling(advice).measure.removesuffix(" so far")),
        "interval": ("behind best", "(95%)"),
        "worse": ("worse than", "chance on"),
        "gain": ("", "gain"),
        "verdict": ("", "verdict"),
    }


def fewer_lines(advice: Advice, lines: list[Line], most: int) -> list[Line]:
    """Leave out the lines that add least, but none that the sentences rest on."""
    main_metric = advice.cheapest.metric if advice.cheapest else advice.metrics[0]
    lengths = advice.own_cutoff, advice.full_length, longest_failing(advice.rows)
    needed = [advice.cheapest, cheapest_of(filter(advice.passes_over, advice.rows))]
    needed += [row for row in advice.by(main_metric) if row.length in lengths]
    for metric in advice.metrics:
        needed.append(cheapest_of(row for row in advice.advisable if row.metric == metric))

    def importance(line: Line) -> tuple[bool, bool, float]:
        """A line goes early if another with its metric and verdict stays, the nearer the sooner."""
        row = line.rows[0]
        others = [each.rows[0] for each in kept if each is not line]
        same_metric = [each for each in others if each.metric == row.metric]
        alike = [each for each in same_metric if each.verdict == row.verdict]
        distances = [abs(math.log(each.length / row.length)) for each in alike]
        return not alike, row.metric == main_metric, min(distances, default=len(line.rows))

    kept = list(lines)
    spare = [line for line in lines if not any(row in needed for row in line.rows)]
    while len(kept) > most and spare:
        least = min(spare, key=importance)
        spare.remove(least)
        kept.remove(least)
    return kept


def table_of(advice: Advice, lines: list[Line], width: int) -> TextTable:
    """Return the table. Where it is too wide, "misled" goes without the value's name."""
    columns = {}
    for column, name in _column_names(advice).items():
        cells = [line.cells.get(column, "") for line in lines]
        if any(cells):
            columns[column] = [*name, *cells]
    if len(advice.metrics) == 1:
        del columns["metric"]
    essential = {column: cells for column, cells in columns.items() if column not in _IMPLIED}
    if _as_table(essential).width > width:
        columns["verdict"] = [cell.partition(" to ")[0] for cell in columns["verdict"]]
    for column in _IMPLIED:
        if _as_table(columns).width > width:
            columns.pop(column, None)
    return _as_table(columns)


def _as_table(columns: dict[str, list[str]]) -> TextTable:
    align = "".join("<" if column in _LEFT_ALIGNED else ">" for column in columns)
    return TextTable(list(zip(*columns.values(), strict=True)), align=align, indent="")


def legend(advice: Advice, lines: list[Line], table: TextTable) -> Iterator[str]:
    """Yield what the words of the table mean."""
    settings = advice.source.settings
    time_title = Spelling(advice).metric("time")
    if "fitness" in advice.metrics:
        yield "fitness: the best result by the cutoff."
    if "time" in advice.metrics:
        yield f"{time_title}: the time, or {settings.penalty:g} cutoffs for a time-out."
    if not advice.is_across:
        yield f"tuning cost: {settings.terms.time} in all."
    if "gain" in table.rows[1]:
        yield "gain: 0% is a random value, 100% the best."
    meanings = dict(MEANINGS)
    if any(row.regret_interval for row in advice.rows):
        meanings["misled"] = "a poor value leads, and the whole interval is too far behind"
    marks = {mark(advice, line.rows[0]) for line in lines}
    yield from (f"{word}: {meaning}." for word, meaning in meanings.items() if word in marks)
    best = advice.cheapest
    if best and any(row.price < best.price for row in advice.advisable):
        yield "▲: the fewest runs among costs within a tenth."
    if "time" not in advice.metrics:
        yield f"{time_title} needs --optimum."
