"""A survey of imported runs. It is finished as soon as it exists."""

from collections.abc import Iterable, Iterator
from typing import Any

from tuitune.ea.run import Tick
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.workers.tasks import Result, Task
from tuitune.imported.description import Imported
from tuitune.imported.runs import Improvements
from tuitune.sessions.run_rows import run_columns
from tuitune.settings.settings import Settings, fitness_span, located, survey_of
from tuitune.store.connection import Tables
from tuitune.text import clean
from tuitune.theory.landscape import model_of
from tuitune.theory.model import Model
from tuitune.theory.samples import Sample, samples_of

_CANNOT_EXTEND = "tuitune cannot make your runs; log more, and import all"


class ImportedSurvey(Survey):
    @property
    def log(self) -> Imported:
        assert self.imported
        return self.imported

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"minimise": self.log.minimise}

    def planned(self) -> int:
        return max(self.done(), 1)

    def tasks(self) -> list[Task]:
        return []

    def repeats_at(self, asked: object) -> list[int]:
        raise SettingsError(_CANNOT_EXTEND, "repeats")

    def extend(self, repeats: list[int]) -> None:
        raise SettingsError(_CANNOT_EXTEND, "repeats")

    def rows(self, results: list[Result]) -> Tables:
        return {}

    def warnings(self) -> list[str]:
        return list(self.log.warnings)

    def samples(self) -> dict[float, Sample]:
        return samples_of(self.improvements(), self.settings)

    def improvements(self) -> Improvements:
        return self.log.runs()

    def model_for(self, several: Iterable[Settings], *, runs_code: bool = False) -> Model:
        settings = next(iter(several))
        if not settings.imported:
            raise SettingsError(f"{clean(self.path)} has imported runs, not the EA's", "survey")
        return model_of(located(settings, [self.path]))

    def landscape_settings(self) -> dict[str, Any]:
        return dict(survey_of(self.settings))

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        columns, *expected = run_rows_of(self.improvements(), self.settings)
        listed = ", ".join(map(str, columns))
        rows = self.file.rows(f"SELECT {listed} FROM runs ORDER BY chi, repeat")
        if list(map(tuple, rows)) != expected:
            yield "runs does not agree with the improvements"

    def _read_all(self, tick: Tick, skip: int) -> None:
        self.improvements()

    def _has_all(self, samples: dict[float, Sample]) -> bool:
        return True


def run_rows_of(runs: Improvements, settings: Settings) -> Iterator[tuple[object, ...]]:
    """Yield the names of the columns, and then each run as it stands at the cutoff."""
    yield "chi", "repeat", *run_columns(settings)
    _, optimum = fitness_span(settings)
    ends = runs.ends(settings.cutoff, optimum=optimum)
    arrays = ends.fitness, ends.last_improvement, ends.solved.astype(int), ends.iterations
    for chi, stretch in runs.stretches.items():
        columns = [array[stretch.start : stretch.stop].tolist() for array in arrays]
        if runs.instances:
            columns.append([runs.instance_of(run) for run in stretch])
        for repeat, cells in enumerate(zip(*columns, strict=True), 1):
            yield chi, repeat, *cells
