"""The steps of an import, in their order."""

from collections.abc import Sequence
from pathlib import Path

from tuitune.ea.run import Tick
from tuitune.experiments.surveys.create import create_imported
from tuitune.importing import checks
from tuitune.importing.cells import legible
from tuitune.importing.curves import curves_of
from tuitune.importing.mixtures import check_mixtures
from tuitune.importing.options import Options
from tuitune.importing.parameter import find_parameter
from tuitune.importing.reading import read_table
from tuitune.importing.roles import find_roles
from tuitune.importing.runs import runs_by
from tuitune.importing.sources import find_sources
from tuitune.importing.survey import Log, log_of
from tuitune.settings.names import read_name
from tuitune.store.folder import Folder

_READING = 0.6  # its share of the work


def import_survey(
    typed: Sequence[Path], options: Options, directory: Folder, tick: Tick
) -> tuple[Path, Log]:
    name = read_name(options.name)
    log = read_log(typed, options, lambda done: tick(0.9 * done))
    return create_imported(log.imported, log.runs, log.labels, name, directory), log


def read_log(typed: Sequence[Path], options: Options, tick: Tick) -> Log:
    sources = find_sources(typed)
    table = read_table(sources, options, lambda done: tick(_READING * done))
    roles = find_roles(table, options)
    tick((1 + _READING) / 2)
    parameter = find_parameter(roles)
    legible(parameter.heading, table.name)
    runs = runs_by(roles, parameter)
    check_mixtures(runs)
    checks.check_repeats(runs)
    curves = curves_of(runs, options)
    checks.note_missing_objectives(runs)
    checks.note_names(runs)
    checks.note_early_ends(runs, curves, options.optimum)
    stem = sources[0].path.absolute().name.removesuffix(".gz").rsplit(".", 1)[0]
    title = read_name(options.name) or read_name(stem[:200]) or "log"
    tick(1.0)
    return log_of(runs, curves, title=title, optimum=options.optimum)
