"""A sweep as text."""

from collections.abc import Iterator

from tuitune.cli import output, terminal
from tuitune.sweeps import heatmap
from tuitune.sweeps.paper import claims
from tuitune.sweeps.stats import summarise
from tuitune.sweeps.store import CellResult, Sweep
from tuitune.text import chi_text, clean, plural


def report(sweep: Sweep) -> Iterator[str]:
    cells, width = sweep.cells(), terminal.width() - 1
    done, planned = sum(len(cell.final_chi) for cell in cells), sum(cell.repeats for cell in cells)
    rows = [("Sweep", clean(sweep.id)), ("File", clean(sweep.path))]
    if sweep.settings.name:
        rows.append(("Name", clean(sweep.settings.name)))
    each = plural(cells[0].comparisons, "comparison")
    rows.append(("Sessions", f"{done:,} of {planned:,}, {each} each, seed {sweep.settings.seed}"))
    if done < planned:
        rows.append(("Unfinished", output.command("resume", sweep.path, sweep.settings.problem)))
    yield from output.fields(rows)
    yield ""
    yield heatmap.LEGEND
    for heat_map in heatmap.heat_maps(cells):
        yield from ("", heat_map.title, heatmap.axis(heat_map.grid, width))
        yield from (heatmap.row(cell, width) for cell in heat_map.cells)
        yield ""
        header = ["cutoff", "mode", "best χ", "returned it", "95% interval", "reached it", "after"]
        known = any(cell.best_chi is not None for cell in heat_map.cells)
        table = [row[: 7 if known else 2] for row in (header, *map(_row, heat_map.cells))]
        yield from (f"  {line}" for line in output.table(table, ">" * len(table[0])))
    if any(cell.best_chi is not None for cell in cells):
        yield ""
        yield from output.wrapped(
            "best χ is the one expected at this n; after is the mean number of comparisons until "
            "it was first the incumbent, among the sessions that reached it."
        )
    if found := claims(cells):
        yield from ("", "The paper's claims, proved for large n, beside what was measured")
        for claim in found:
            yield from output.wrapped(claim.claim, "  holds  " if claim.holds else "  FAILS  ")
            yield from output.wrapped(claim.measured, " " * 11)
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
