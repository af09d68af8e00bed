"""Takes one table through all checks, and makes of it what a survey holds."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tuitune.imported.description import Imported
from tuitune.imported.runs import Improvements
from tuitune.importing.messages import Note
from tuitune.importing.roles.aslib import is_of_aslib, with_aslibs_roles
from tuitune.importing.roles.assignment import find_roles, the_parameter
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.parameter import guess_parameter
from tuitune.importing.runs.curves import curves_of
from tuitune.importing.runs.duplicate_times import evidence_for
from tuitune.importing.runs.grouping import Runs, runs_by
from tuitune.importing.runs.mixed_runs import check_mixtures
from tuitune.importing.runs.notes import notes_on_curves, notes_on_runtimes, notes_on_values
from tuitune.importing.runs.requirements import check_clock, check_repeats
from tuitune.importing.runs.runtimes import runs_of_rows, runtimes_and_limit
from tuitune.importing.runs.summary import taken_for_curves, taken_for_runtimes
from tuitune.importing.runs.warnings import warnings_of_curves, warnings_of_runtimes
from tuitune.importing.table.cell_text import legible
from tuitune.importing.table.table import Table
from tuitune.text import plain_number


@dataclass(frozen=True, eq=False)
class Log:
    imported: Imported
    runs: Improvements
    labels: list[str]  # of the runs
    name: str | None  # the user's label for the survey
    taken: list[tuple[str, str]]  # what was taken for what, fit to print
    notes: list[Note]


def log_of(table: Table, options: Options, title: str) -> Log:
    """Read the table as curves or as runtimes, and check it."""
    for file in table.files:
        if file.fault:
            raise file.fault
    options = with_aslibs_roles(table, options)
    roles = find_roles(table, options)
    if options.solved:
        return _log_of_runtimes(runs_of_rows(roles), options, title)
    check_clock(roles)
    parameter = roles.named_parameter
    if parameter is None:
        parameter = the_parameter(table, guess_parameter(roles, partial(evidence_for, roles)))
    return _log_of_curves(runs_by(roles, parameter), options, title)


def _check(runs: Runs, options: Options) -> list[Note]:
    """Make the checks that curves and runtimes have in common, and return their notes."""
    legible(runs.parameter.name, runs.table.name)
    notes = check_mixtures(runs)
    check_repeats(runs, options)
    return [*notes, *notes_on_values(runs)]


def _log_of_curves(runs: Runs, options: Options, title: str) -> Log:
    notes = _check(runs, options)
    curves = curves_of(runs, options)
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
        warnings=tuple(warnings_of_curves(runs, curves, options)),
    )
    return Log(
        imported=imported,
        runs=improvements,
        labels=runs.labels,
        name=options.name,
        taken=taken_for_curves(runs, curves, options),
        notes=[*notes, *notes_on_curves(runs, curves, options)],
    )


def _log_of_runtimes(runs: Runs, options: Options, title: str) -> Log:
    notes = _check(runs, options)
    runtimes, limit = runtimes_and_limit(runs, options.cutoff)
    imported = _imported(runs, runtimes, length=limit, title=options.name or title)
    if is_of_aslib(runs.table):
        imported = replace(imported, time="seconds")
    warnings = tuple(warnings_of_runtimes(runs, runtimes, limit))
    imported = replace(imported, has_curves=False, warnings=warnings)
    return Log(
        imported=imported,
        runs=runtimes,
        labels=runs.labels,
        name=options.name,
        taken=taken_for_runtimes(runs, runtimes, limit, options),
        notes=[*notes, *notes_on_runtimes(runs)],
    )


def _imported(runs: Runs, recorded: Improvements, *, length: float, title: str) -> Imported:
    """Return what curves and runtimes have in common."""
    return Imported(
        survey_id="",
        digest=recorded.digest,
        title=title,
        parameter=runs.parameter.name,
        names=tuple(runs.values.names),
        is_numeric=runs.values.is_numeric,
        time=runs.roles.time.name,
        is_whole=length % 1 == 0 and not (recorded.times % 1).any(),
        shortest=0,
        length=plain_number(length),
        objective=runs.roles.objective.name,
        minimise=False,
        optimum=None,
        instance_count=len(runs.instances.names) if runs.instances else 0,
    )
