"""From logs to a survey's file."""

from collections.abc import Sequence
from pathlib import Path

from tuitune.ea.recorded import Improvements
from tuitune.ea.run import Tick
from tuitune.experiments.surveys.create import create_imported
from tuitune.importing.choices import Choices
from tuitune.importing.runs import read_runs
from tuitune.settings.imported import Imported
from tuitune.settings.names import read_name
from tuitune.store.folder import Folder
from tuitune.text import plain_number


def import_survey(
    sources: Sequence[Path], choices: Choices, name: str | None, directory: Folder, tick: Tick
) -> tuple[Path, list[tuple[str, str]]]:
    """The new file, and what was taken for what."""
    name, found = read_name(name), read_runs(sources, choices, lambda done: tick(0.9 * done))
    fitness = 0 - found.best if found.minimise else 0 + found.best  # neither leaves a -0
    runs = Improvements(found.positions.astype(float), found.offsets, found.times, fitness)
    stem = sources[0].absolute().name.removesuffix(".gz").rsplit(".", 1)[0]
    log = Imported(
        "",
        runs.digest,
        name or read_name(stem[:200]) or "log",
        found.parameter,
        tuple(found.values),
        found.numeric,
        found.time,
        not (found.length % 1 or (found.times != found.times.round()).any()),
        plain_number(found.times[found.offsets[:-1]].max()),
        plain_number(found.length),
        found.objective,
        found.minimise,
        choices.optimum,
    )
    return create_imported(log, runs, found.labels, name, directory), found.taken
