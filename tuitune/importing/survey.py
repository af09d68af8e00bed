"""A log that has passed all checks, and the survey that it becomes."""

from dataclasses import dataclass, replace

import numpy as np

from tuitune.imported.description import Imported
from tuitune.imported.runs import Improvements
from tuitune.importing.caveats import one_instance_decides, warnings_of
from tuitune.importing.curves import Curves
from tuitune.importing.headings import matches, may_be_a_clock
from tuitune.importing.messages import listing
from tuitune.importing.numerals import CellKind
from tuitune.importing.options import Options
from tuitune.importing.outcomes import is_of_aslib
from tuitune.importing.runs import Runs
from tuitune.importing.time_limit import runtimes_and_limit
from tuitune.text import clean, full, plain_number, plural, quoted

_USUAL_PENALTY = 10  # PAR10 charges an unsolved run ten times the limit


@dataclass(frozen=True, eq=False)
class Log:
    imported: Imported
    runs: Improvements
    labels: list[str]  # of the runs
    name: str | None  # the user's label for the survey
    taken: list[tuple[str, str]]  # what was taken for what, fit to print
    seems_to_have_durations: bool = False  # in place of the time so far


def log_of_curves(runs: Runs, curves: Curves, options: Options, title: str) -> Log:
    # Unlike a plain negation or copy, neither of these leaves a -0.
    fitness = 0 - curves.best if curves.minimise else 0 + curves.best
    improvements = Improvements(
        rates=runs.value_ranks.astype(np.float64) + 1,
        offsets=curves.offsets,
        times=curves.times,
        fitness=fitness,
        instances=runs.instances,
        log_ends=curves.log_ends,
    )
    imported = replace(
        _imported(runs, improvements, length=curves.length, title=options.name or title),
        shortest=plain_number(curves.times[curves.offsets[:-1]].max()),
        minimise=curves.minimise,
        optimum=options.optimum,
        is_best_so_far=curves.ever_worsens,
        smooth=options.smooth,
        warnings=tuple(warnings_of(runs, curves, options)),
    )
    direction = "minimised" if curves.minimise else "maximised"
    objective = {"Objective": f"{runs.roles.objective.heading} ({direction}, {curves.reason})"}
    return Log(
        imported=imported,
        runs=improvements,
        labels=runs.labels,
        name=options.name,
        taken=_taken(runs, objective, options),
        seems_to_have_durations=_seems_to_have_durations(runs),
    )


def _seems_to_have_durations(runs: Runs) -> bool:
    """Say whether the times go up and down and seldom recur, as the durations of steps do."""
    return runs.is_scrambled and 2 * len(np.unique(runs.times)) > len(runs.times)


def log_of_runtimes(runs: Runs, options: Options, title: str) -> Log:
    runtimes, limit = runtimes_and_limit(runs, options.cutoff)
    imported = _imported(runs, runtimes, length=limit, title=options.name or title)
    if is_of_aslib(runs.table):
        imported = replace(imported, time="seconds")
    solved = runtimes.fitness == 1
    penalised_times = np.where(solved, runtimes.times, _USUAL_PENALTY * limit)
    warnings = tuple(one_instance_decides(runs, scores=-penalised_times))
    imported = replace(imported, has_curves=False, warnings=warnings)
    statuses = " or ".join(value for _, value in options.solved)
    timed_out = ~solved & (runtimes.times == limit)
    failed = ~solved & ~timed_out
    unsolved = f"{timed_out.sum():,} timed out"
    if failed.any():
        first_status = runs.roles.objective.cell(int(runs.rows[failed][0]))
        unsolved += f", and {failed.sum():,} failed sooner, as with {quoted(first_status)}"
    cutoff = full(limit)
    if not options.cutoff:
        cutoff += " (where the unsolved runs stop)"
    taken = {
        "Solved": f"{runs.roles.objective.heading}={statuses} ({solved.sum():,} runs; {unsolved})",
        "Cutoff": cutoff,
    }
    return Log(
        imported=imported,
        runs=runtimes,
        labels=runs.labels,
        name=options.name,
        taken=_taken(runs, taken, options),
    )


def _imported(runs: Runs, recorded: Improvements, *, length: float, title: str) -> Imported:
    """Return what curves and runtimes have in common."""
    return Imported(
        survey_id="",
        digest=recorded.digest,
        title=title,
        parameter=runs.parameter.heading,
        names=tuple(runs.values.names),
        is_numeric=runs.values.is_numeric,
        time=runs.roles.time.heading,
        is_whole=length % 1 == 0 and not (recorded.times % 1).any(),
        shortest=0,
        length=plain_number(length),
        objective=runs.roles.objective.heading,
        minimise=False,
        optimum=None,
        instance_count=len(runs.instances.names) if runs.instances else 0,
    )


def _taken(runs: Runs, results: dict[str, str], options: Options) -> list[tuple[str, str]]:
    """Return what was taken for what. `results` has the lines on how runs are judged."""
    roles = runs.roles
    values = plural(len(runs.values.names), "number" if runs.values.is_numeric else "name")
    others = [column for column in roles.others if column is not runs.parameter]
    clocks = [c.heading for c in others if may_be_a_clock(c.heading) and c.varies]
    ignored = []
    for column in others:
        is_named_by_each = bool(matches(options.each or "", [column.heading]))
        if not is_named_by_each and column.heading not in clocks:
            ignored.append(column.heading)
    other_clocks = f" (or, with --time, {listing(clocks)})" if clocks else ""
    nested = dict.fromkeys(key for file in runs.table.files for key in file.nested)
    file_count = len(runs.table.files)
    taken = {
        "Files": f"{file_count:,}" if file_count > 1 else "",
        "Parameter": f"{runs.parameter.heading} ({values})",
        **_runs_taken(runs, unlabelled="row" if options.solved else "file"),
        "Time": roles.time.heading + other_clocks,
        **results,
        "Ignored": listing([*ignored, *runs.table.unread_headings, *nested]),
        "Format": ", ".join(_dialect(runs)),
    }
    return [(what, clean(text)) for what, text in taken.items() if text]


def _runs_taken(runs: Runs, unlabelled: str) -> dict[str, str]:
    """Return the lines on the runs. Without a column for them, each is an `unlabelled` thing."""
    roles = runs.roles
    taken = {}
    groups = runs.value_ranks
    where = ""
    if roles.instance and runs.instances:
        count = len(runs.instances.names)
        taken["Instance"] = f"{roles.instance.heading} ({count:,} that all values share)"
        groups = groups * count + runs.instances.of_runs
        where = " on each instance"
    counts = np.bincount(groups)
    fewest, most = counts.min(), counts.max()
    how_many = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
    label = roles.run.heading if roles.run else unlabelled
    taken["Run"] = f"{label} ({how_many} of each value{where})"
    return taken


def _dialect(runs: Runs) -> list[str]:
    """Return what is unusual about any of the files."""
    remarks = [remark for file in runs.table.files for remark in file.dialect]
    for column in (runs.roles.time, runs.roles.objective):
        if (column.numbers.kinds == CellKind.COMMA).any():
            remarks.append("decimal commas")
    return list(dict.fromkeys(remarks))
