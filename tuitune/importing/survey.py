"""A log that has passed all checks, and the survey that it becomes."""

from dataclasses import dataclass

import numpy as np

from tuitune.ea.recorded import Improvements
from tuitune.importing.caveats import warnings_of
from tuitune.importing.curves import Curves
from tuitune.importing.headings import matches, may_be_a_clock
from tuitune.importing.messages import listing
from tuitune.importing.numerals import Kind
from tuitune.importing.options import Options
from tuitune.importing.runs import Runs
from tuitune.settings.imported import Imported
from tuitune.text import clean, plain_number, plural


@dataclass(frozen=True, eq=False)
class Log:
    imported: Imported
    runs: Improvements
    labels: list[str]  # of the runs
    name: str | None  # the user's label for the survey
    taken: list[tuple[str, str]]  # what was taken for what, fit to print


def log_of(runs: Runs, curves: Curves, options: Options, title: str) -> Log:
    improvements = Improvements(
        rates=runs.value_ranks.astype(np.float64) + 1,
        offsets=curves.offsets,
        times=curves.times,
        fitness=0 - curves.best if curves.minimise else 0 + curves.best,  # neither leaves a -0
    )
    imported = Imported(
        survey_id="",
        digest=improvements.digest,
        title=options.name or title,
        parameter=runs.parameter.heading,
        names=tuple(runs.values.names),
        is_numeric=runs.values.is_numeric,
        time=runs.roles.time.heading,
        is_whole=curves.length.is_integer() and bool((curves.times == curves.times.round()).all()),
        shortest=plain_number(curves.times[curves.offsets[:-1]].max()),
        length=plain_number(curves.length),
        objective=runs.roles.objective.heading,
        minimise=curves.minimise,
        optimum=options.optimum,
        is_best_so_far=curves.ever_worsens,
        smooth=options.smooth,
        warnings=tuple(warnings_of(runs, curves, options)),
    )
    return Log(imported, improvements, runs.labels, options.name, _taken(runs, curves, options))


def _taken(runs: Runs, curves: Curves, options: Options) -> list[tuple[str, str]]:
    roles = runs.roles
    counts = np.bincount(runs.value_ranks)
    each = " to ".join(f"{count:,}" for count in sorted({counts.min(), counts.max()}))
    values = plural(len(counts), "number" if runs.values.is_numeric else "name")
    direction = "minimised" if curves.minimise else "maximised"
    others = [column for column in roles.others if column is not runs.parameter]
    clocks = [c.heading for c in others if may_be_a_clock(c.heading) and c.varies]
    ignored = [c.heading for c in others if not matches(options.each or "", [c.heading])]
    ignored = [heading for heading in ignored if heading not in clocks]
    other_clocks = f" (or, with --time, {listing(clocks)})" if clocks else ""
    nested = dict.fromkeys(key for file in runs.table.files for key in file.nested)
    file_count = len(runs.table.files)
    taken = {
        "Files": f"{file_count:,}" if file_count > 1 else "",
        "Parameter": f"{runs.parameter.heading} ({values})",
        "Run": f"{roles.run.heading if roles.run else 'file'} ({each} of each value)",
        "Time": roles.time.heading + other_clocks,
        "Objective": f"{roles.objective.heading} ({direction}, {curves.reason})",
        "Ignored": listing([*ignored, *runs.table.unread_headings, *nested]),
        "Format": ", ".join(_dialect(runs)),
    }
    return [(what, clean(text)) for what, text in taken.items() if text]


def _dialect(runs: Runs) -> list[str]:
    """Return what is unusual about any of the files."""
    remarks = [remark for file in runs.table.files for remark in file.dialect]
    for column in (runs.roles.time, runs.roles.objective):
        if (column.numbers.kinds == Kind.COMMA).any():
            remarks.append("decimal commas")
    return list(dict.fromkeys(remarks))
