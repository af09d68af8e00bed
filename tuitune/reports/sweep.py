"""A sweep as text."""

from collections.abc import Iterator

from tuitune.reports.blocks import Block, Fields, Paragraph, Table, Verbatim
from tuitune.reports.hints import resume_command
from tuitune.sweeps import heatmap
from tuitune.sweeps.paper import claims
from tuitune.sweeps.stats import summarise
from tuitune.sweeps.store import CellResult, Sweep
from tuitune.text import chi_text, clean, plural


def report(sweep: Sweep, width: int) -> Iterator[Block]:
    cells = sweep.cells()
    done, planned = sum(len(cell.final_chi) for cell in cells), sum(cell.repeats for cell in cells)
    rows = [("Sweep", clean(sweep.id)), ("File", Verbatim(clean(sweep.path)))]
    if sweep.settings.name:
        rows.append(("Name", clean(sweep.settings.name)))
    each = plural(cells[0].comparisons, "comparison")
    rows.append(("Sessions", f"{done:,} of {planned:,}, {each} each, seed {sweep.settings.seed}"))
    if done < planned:
        rows.append(("Unfinished", resume_command(sweep.path, (c.settings for c in cells))))
    yield Fields([*rows, *(("Note", doubt) for doubt in sweep.doubts())])
    yield ""
    yield heatmap.LEGEND
    for heat_map in heatmap.heat_maps(cells):
        yield from ("", heat_map.title, heatmap.axis(heat_map.grid, width))
        yield from (heatmap.row(cell, width) for cell in heat_map.cells)
        yield ""
        header = ["cutoff", "mode", "best χ", "returned it", "95% interval", "reached it", "after"]
        known = any(cell.best_chi is not None for cell in heat_map.cells)
        table = [row[: 7 if known else 2] for row in (header, *map(_row, heat_map.cells))]
        yield Table(table, ">" * len(table[0]))
    if any(cell.best_chi is not None for cell in cells):
        yield ""
        yield Paragraph(
            "best χ is the one expected at this n; after is the mean number of comparisons until "
            "it was first the incumbent, among the sessions that reached it."
        )
    if found := claims(cells):
        yield from ("", "The paper's claims, proved for large n, beside what was measured")
        for claim in found:
            yield Paragraph(claim.claim, "  holds  " if claim.holds else "  FAILS  ")
            yield Paragraph(claim.measured, " " * 11)
        yield f"{sum(claim.holds for claim in found)} of {len(found)} claims hold."


def _row(cell: CellResult) -> list[str]:
    summary = summarise(cell)
    row = [heatmap.cutoff_label(cell.settings), chi_text(summary.mode) if summary.mode else "-"]
    if cell.best_chi is None or summary.interval is None:
        return row + ["-"] * 5
    return [
        *row,
        chi_text(cell.best_chi),
        f"{summary.share_best:.0%}",
        f"{summary.interval[0]:.0%} to {summary.interval[1]:.0%}",
        f"{summary.reached:,} of {summary.sessions:,}",
        "-" if summary.mean_first_hit is None else f"{summary.mean_first_hit:.1f}",
    ]
