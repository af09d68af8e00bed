"""A sweep as text."""

from collections.abc import Iterator

from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.presets import claims
from tuitune.experiments.sweeps.ranking import fewer_sessions, ranking
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.library.reports.blocks import Block, Paragraph, TextTable
from tuitune.library.reports.head import head
from tuitune.text import plural


def report(sweep: Sweep, width: int, _: object) -> Iterator[Block]:
    terms = sweep.settings.terms
    cells, first = sweep.cells(), sweep.settings
    done, planned = sum(len(cell.final_chi) for cell in cells), sum(cell.repeats for cell in cells)
    each = plural(cells[0].comparisons, "comparison")
    if first.budget:
        each = f"a budget of {plural(first.budget, 'run')}"
    rows = [("Sessions", f"{done:,} of {planned:,}, {each} each, seed {first.seed}")]
    yield from (head(sweep, rows, [cell.settings for cell in cells]), "", heatmap.legend(terms))
    for heat_map in heatmap.heat_maps(cells):
        yield from ("", Paragraph(heat_map.title), heatmap.axis(heat_map, width))
        yield from (heatmap.row(heat_map, cell, width) for cell in heat_map.cells)
        yield from ("", _table(heat_map))
        yield from (Paragraph(sentence, "  ") for sentence in fewer_sessions(heat_map))
        if heat_map.by == "tuner" and (ranked := ranking(heat_map)):
            yield Paragraph(ranked, "  ")
    if known := next((cell for cell in cells if cell.best_chi is not None), None):
        rest = (
            "after is the mean number of comparisons until it was first the incumbent, among the "
            "sessions that reached it."
        )
        here = " for each cutoff" if first.the_problem.full_length else ""
        if known.loss_in:
            rest = f"the loss is what the returned {terms.parameter} gives away against it, "
            rest += "with its 95% interval."
        yield from (
            "",
            Paragraph(f"The best {terms.parameter}{here} is the one {known.basis}; {rest}"),
        )
    if found := claims(cells):
        yield from ("", "The paper's claims, proved for large n, beside what was measured")
        for claim in found:
            yield Paragraph(claim.claim, "  holds  " if claim.holds else "  FAILS  ")
            yield Paragraph(claim.measured, " " * 11)
        yield f"{sum(claim.holds for claim in found)} of {len(found)} claims hold."


def _table(heat_map: heatmap.HeatMap) -> TextTable:
    header = [
        heat_map.by,
        "mode",
        f"best {heat_map.terms.parameter}",
        "returned it",
        "95% interval",
        "reached it",
        "after",
    ]
    if units := sorted({heatmap.loss_unit(cell) for cell in heat_map.cells if cell.loss_in}):
        header = [heat_map.by, "mode", "returned the best", f"mean loss in {' or '.join(units)}"]
    if all(cell.best_chi is None for cell in heat_map.cells):
        del header[2:]
    rows = [[heat_map.label(cell), *_row(cell), *"-----"][: len(header)] for cell in heat_map.cells]
    return TextTable([header, *rows], ">" * len(header))


def _row(cell: CellResult) -> list[str]:
    terms = cell.settings.terms
    summary = summarise(cell)
    mode = terms.value(summary.mode) if summary.mode else "-"
    if cell.best_chi is None or summary.interval is None:
        return [mode]
    share, interval = f"{summary.share_best:.0%}", "{:.0%} to {:.0%}".format(*summary.interval)
    if cell.loss_in:
        return [mode, f"{share} ({interval})", heatmap.loss_text(cell)]
    after = "-" if summary.mean_first_hit is None else f"{summary.mean_first_hit:.1f}"
    reached = f"{summary.reached:,} of {summary.sessions:,}"
    return [mode, terms.value(cell.best_chi), share, interval, reached, after]
