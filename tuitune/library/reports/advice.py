"""Advice as a table that fits one screen."""

import re
from collections.abc import Iterator

from tuitune.experiments.advice import words
from tuitune.experiments.advice.advice import Advice, Row
from tuitune.library.reports.blocks import Block, Paragraph, Table, Verbatim
from tuitune.library.reports.head import command, flags_for, operand
from tuitune.settings.titles import metric_title

# In this order, until the table fits.
_SHORTER = (
    (r"(% \(\S+) to ", r"\1.."),
    (r"^(\S+ runs?) costs?", r"\1:"),
    (r"^(-\S+%) .*", r"\1"),
    (r"^(misled to .{6}).{4,}", r"\1..."),
    (r"^misled to ", "misled "),
)


def report(advice: Advice, width: int) -> Iterator[Block]:
    yield Paragraph(words.title(advice))
    if advice.rows:
        yield from (Paragraph(words.basis(advice)), _table(advice, width), "")
    yield Paragraph(" ".join(words.conclusions(advice)))
    yield from (Paragraph(warning, "Note: ") for warning in advice.warnings)
    if best := advice.cheapest:
        yield Paragraph(trying(advice, best), "Try it: ")


def trying(advice: Advice, row: Row) -> Verbatim:
    settings = advice.trying(row)
    if log := settings.imported:
        path = log.found().path
        assert path
        where = ["--survey", operand(path, near=True)]
        where += [] if settings.optimum == log.optimum else ["--optimum", str(settings.optimum)]
    else:
        where = flags_for(settings, ("problem", "n", "discretisation", "max_chi", "optimum"))
    cutoff = words.cutoff_label(row.cutoff).replace(",", "")
    metric = ["--metric", metric_title(settings)] if row.metric == "time" else []
    budget = str(settings.budget)
    return command(
        "run", *where, "--tuner", "grid", "--cutoff", cutoff, *metric, "--budget", budget
    )


def _table(advice: Advice, width: int) -> Table:
    notes = {advice.source.full_length: "full", advice.own_cutoff: "yours"}
    rows = [["cutoff", ""]]
    rows += [[words.cutoff_label(cutoff), notes.get(cutoff, "")] for cutoff in advice.cutoffs]
    for metric in advice.metrics:
        rows[0] += f"{metric_title(advice.settings, metric)}", "gain"
        for line, row in zip(rows[1:], advice.by(metric), strict=True):
            mark = " ▲" * (row == advice.cheapest)
            line += words.verdict_text(advice, row) + mark, words.gain_text(advice, row)

    def excess() -> int:
        return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 2 - width

    for pattern, shorter in _SHORTER:
        if excess() > 0:
            rows = [[re.sub(pattern, shorter, cell) for cell in line] for line in rows]
    return Table(rows, "><" + "<>" * len(advice.metrics), "")
