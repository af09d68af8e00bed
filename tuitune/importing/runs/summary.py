"""The lines in which an import shows what it took for what, and marks what it guessed."""

import numpy as np

from tuitune.imported.runs import Runtimes
from tuitune.importing.messages import listing
from tuitune.importing.roles.flags import Options
from tuitune.importing.runs.curves import Curves
from tuitune.importing.runs.grouping import Runs
from tuitune.importing.table.column_names import matches
from tuitune.text import clean, full, plural, quoted, shorten

GUESSED = " [guessed]"
_MOST_VALUES = 5  # that are listed
_VALUE_WIDTH = 30


def taken_for_curves(runs: Runs, curves: Curves, options: Options) -> list[tuple[str, str]]:
    roles = runs.roles
    direction = "minimised" if curves.minimise else "maximised"
    objective = f"{roles.objective.name} ({direction}, {curves.reason})"
    return _taken(runs, {"Objective": objective + _mark("fitness" in roles.guessed)}, options)


def taken_for_runtimes(
    runs: Runs, runtimes: Runtimes, limit: float, options: Options
) -> list[tuple[str, str]]:
    solved = runtimes.fitness == 1
    statuses = " or ".join(value for _, value in options.solved)
    timed_out = ~solved & (runtimes.times == limit)
    failed = ~solved & ~timed_out
    unsolved = f"{timed_out.sum():,} timed out"
    if failed.any():
        first_status = runs.roles.objective.cell(int(runs.rows[failed][0]))
        unsolved += f", and {failed.sum():,} failed sooner, as with {quoted(first_status)}"
    cutoff = full(limit)
    if not options.cutoff:
        cutoff += " (where the unsolved runs stop)" + _mark(is_guessed=True)
    taken = {
        "Solved": f"{runs.roles.objective.name}={statuses} ({solved.sum():,} runs; {unsolved})",
        "Cutoff": cutoff,
    }
    return _taken(runs, taken, options)


def _mark(is_guessed: bool) -> str:
    return GUESSED if is_guessed else ""


def _parameter_taken(runs: Runs, options: Options) -> str:
    names = runs.values.names
    count = plural(len(names), "number" if runs.values.is_numeric else "name")
    first = ", ".join(shorten(name, _VALUE_WIDTH) for name in names[:_MOST_VALUES])
    more = ", …" if len(names) > _MOST_VALUES else ""
    return f"{runs.parameter.name} ({count}: {first}{more})" + _mark(options.parameter is None)


def _taken(runs: Runs, results: dict[str, str], options: Options) -> list[tuple[str, str]]:
    """Return what was taken for what. `results` has the lines on how runs are judged."""
    roles = runs.roles
    ignored = [
        column.name
        for column in [*roles.others, *(each for each in runs.table.columns if each.is_nested)]
        if column is not runs.parameter and not matches(options.each or "", [column.name])
    ]
    file_count = len(runs.table.files)
    taken = {
        "Files": f"{file_count:,}" if file_count > 1 else "",
        "Parameter": _parameter_taken(runs, options),
        **_runs_taken(runs, unlabelled="row" if options.solved else "file"),
        "Time": roles.time.name + _mark("time" in roles.guessed),
        **results,
        "Ignored": listing([*ignored, *runs.table.unread_columns]),
    }
    return [(what, clean(text)) for what, text in taken.items() if text]


def _runs_taken(runs: Runs, unlabelled: str) -> dict[str, str]:
    """Return the lines on the runs. Without a column for them, each is an `unlabelled` thing."""
    roles = runs.roles
    taken = {}
    where = ""
    if roles.instance and runs.instances:
        count = len(runs.instances.names)
        taken["Instance"] = f"{roles.instance.name} ({count:,} that all values share)"
        where = " on each instance"
    counts = np.bincount(runs.groups)
    fewest, most = counts.min(), counts.max()
    how_many = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
    label = roles.run.name if roles.run else unlabelled
    is_guessed = roles.run is None or "run" in roles.guessed
    taken["Run"] = f"{label} ({how_many} of each value{where})" + _mark(is_guessed)
    return taken
