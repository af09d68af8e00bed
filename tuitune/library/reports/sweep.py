"""A sweep as text."""

from collections.abc import Iterator

from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.presets import claims
from tuitune.experiments.sweeps.ranking import fewer_sessions, ranking
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.library.reports.blocks import Block, Paragraph, TextTable
from tuitune.library.reports.head import head
from tuitune.settings.settings import Settings
from tuitune.text import plural


def report(sweep: Sweep, width: int, _: object) -> Iterator[Block]:
    cells = sweep.cells()
    rows = [("Sessions", _sessions_text(sweep.settings, cells))]
    yield head(sweep, rows, resumable=[cell.settings for cell in cells])
    yield ""
    yield heatmap.legend(sweep.settings.terms)
    for heat_map in heatmap.heat_maps(cells):
        yield ""
        yield from _section(heat_map, width)
    cells_with_a_best = [cell for cell in cells if cell.best_chi is not None]
    if cells_with_a_best:
        yield ""
        yield _explanation(sweep.settings, cells_with_a_best[0])
    yield from _claims(cells)


def _sessions_text(settings: Settings, cells: list[CellResult]) -> str:
    done = sum(len(cell.final_chi) for cell in cells)
    planned = sum(cell.repeats for cell in cells)
    if settings.budget:
        length = f"a budget of {plural(settings.budget, 'run')}"
    else:
        length = plural(cells[0].comparisons, "comparison")
    return f"{done:,} of {planned:,}, {length} each, seed {settings.seed}"


def _section(heat_map: heatmap.HeatMap, width: int) -> Iterator[Block]:
    """Yield a heat map, its table, and the remarks on it."""
    yield Paragraph(heat_map.title)
    yield heatmap.axis(heat_map, width)
    for cell in heat_map.cells:
        yield heatmap.row(heat_map, cell, width)
    yield ""
    yield _table(heat_map, width)
    for sentence in fewer_sessions(heat_map):
        yield Paragraph(sentence, first="  ")
    if heat_map.by == "tuner" and (ranked := ranking(heat_map)):
        yield Paragraph(ranked, first="  ")


def _explanation(settings: Settings, cell: CellResult) -> Paragraph:
    """Explain which value counts as the best, and what the tables' last column holds."""
    parameter = settings.terms.parameter
    scope = " for each cutoff" if settings.the_problem.full_length else ""
    if cell.loss_in:
        last_column = (
            f"the regret is what the returned {parameter} gives away against it, with its 95% "
            f"interval. The time is a session's mean, in {settings.terms.time}, and as a share of "
            "running every run to the cutoff."
        )
    else:
        last_column = (
            "after is the mean number of comparisons until it was first the incumbent, among the "
            "sessions that reached it."
        )
    return Paragraph(f"The best {parameter}{scope} is the one {cell.basis}; {last_column}")


def _claims(cells: list[CellResult]) -> Iterator[Block]:
    found = claims(cells)
    if not found:
        return
    yield ""
    yield "The paper's claims, proved for large n, beside what was measured"
    for claim in found:
        outcome = "  holds  " if claim.holds else "  FAILS  "
        yield Paragraph(claim.claim, first=outcome)
        yield Paragraph(claim.measured, first=" " * len(outcome) + "  ")
    yield f"{sum(claim.holds for claim in found)} of {len(found)} claims hold."


def _table(heat_map: heatmap.HeatMap, width: int) -> TextTable:
    header = [heat_map.by, "mode", *_headings_about_the_best(heat_map)]
    rows = [header]
    for cell in heat_map.cells:
        row = [heat_map.label(cell), *_figures(cell)]
        while len(row) < len(header):
            row.append("-")
        rows.append(row[: len(header)])
    table = TextTable(rows, align=">" * len(header))
    if table.width < width or len(header) == 2:
        return table
    # The heat map above shows the mode too, so its column can go.
    without_mode = [[label, *figures] for label, _, *figures in rows]
    return TextTable(without_mode, align=table.align[1:])


def _headings_about_the_best(heat_map: heatmap.HeatMap) -> list[str]:
    if all(cell.best_chi is None for cell in heat_map.cells):
        return []
    units = sorted({heatmap.regret_unit(cell) for cell in heat_map.cells if cell.loss_in})
    if units:
        return ["returned the best", f"mean regret in {' or '.join(units)}", "time spent"]
    best = f"best {heat_map.terms.parameter}"
    return [best, "returned it", "95% interval", "reached it", "after"]


def _figures(cell: CellResult) -> list[str]:
    """Return a cell's entries in the table, as far as they are known."""
    terms = cell.settings.terms
    summary = summarise(cell)
    mode = terms.value(summary.mode) if summary.mode else "-"
    if cell.best_chi is None or summary.interval is None:
        return [mode]
    share = f"{summary.share_best:.0%}"
    low, high = summary.interval
    interval = f"{low:.0%} to {high:.0%}"
    if cell.loss_in:
        return [mode, f"{share} ({interval})", heatmap.regret_text(cell), heatmap.time_text(cell)]
    after = "-" if summary.mean_first_hit is None else f"{summary.mean_first_hit:.1f}"
    reached = f"{summary.reached:,} of {summary.sessions:,}"
    return [mode, terms.value(cell.best_chi), share, interval, reached, after]
