"""A survey whose runs tuitune makes itself, on a built-in problem or a user's function."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tuitune.ea.external import OwnProblem
from tuitune.ea.recorded import Improvements
from tuitune.ea.run import no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.survey import Survey, survey_runs
from tuitune.experiments.workers.tasks import Result, Setup, Task
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.head import (
    StoredFile,
)
from tuitune.sessions.identity import NOISY, SOURCE, changed, loaded_code, probe_keys
from tuitune.sessions.run_rows import RUN_COLUMNS, run_values
from tuitune.sessions.target import prepare, seeded_run
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.settings import Settings, as_typed, replace_unchecked
from tuitune.settings.stored_runs import read_improvements
from tuitune.settings.titles import by_key
from tuitune.settings.trust import closeness
from tuitune.store.connection import Tables
from tuitune.text import clean
from tuitune.theory.model import Model
from tuitune.theory.samples import Sample


@dataclass(frozen=True)
class _RunMaker:
    chi: float
    keeps: bool  # every improvement

    def __call__(self, setup: Setup, repeat: int) -> Result:
        # A longer key than a trial's, so that a session with the same seed has other runs.
        key = setup.settings.seed, repeat, 0
        runner = setup.runner
        if self.keeps and isinstance(runner, OwnProblem):
            runner = replace(runner, keep_all=True)
        run = seeded_run(setup.settings, runner, self.chi, key, self.keeps, setup.tick)
        points = (run.trace.iterations, run.trace.fitness) if run.trace else ()
        return self.chi, repeat, *run_values(run), *(p.astype("<f8").tobytes() for p in points)


class MadeSurvey(Survey):
    """It may still be growing."""

    def planned(self) -> int:
        return self.repeats * len(self.settings.grid)

    def tasks(self) -> list[Task]:
        return [
            Task(chi, self.settings, self.repeats, _RunMaker(chi, self._keeps))
            for chi in self.settings.grid.values()
        ]

    def repeats_at(self, asked: object) -> list[int]:
        return [survey_runs(asked)] * len(self.settings.grid)

    def extend(self, repeats: list[int]) -> None:
        self.repeats = repeats[0]
        self.file.change(lambda db: db.execute("UPDATE survey SET repeats = ?", repeats[:1]))

    def rows(self, results: list[Result]) -> Tables:
        heading = "chi", "repeat", *RUN_COLUMNS
        tables = {"runs": [heading, *(each[: len(heading)] for each in results)]}
        if self._keeps:
            kept = ((*each[:2], *each[len(heading) :]) for each in results)
            tables["improvements"] = [("chi", "repeat", "times", "fitness"), *kept]
        return tables

    def improvements(self) -> Improvements | None:
        """None unless every run has them. Release 1.1 kept none, also when it resumed a survey."""
        kept = self._keeps and self.file.rows("SELECT count(*) FROM improvements")[0][0]
        return read_improvements(self.file) if kept and kept >= self.done() else None

    def warnings(self) -> list[str]:
        return self._warnings_in("runs")

    def samples(self) -> dict[float, Sample]:
        found = {}
        for chi in self.settings.grid.values():
            if runs := [run for _, run in self.runs(chi)]:
                found[chi] = Sample(
                    np.array([run.fitness for run in runs], dtype=np.float64),
                    np.array([run.last_improvement for run in runs], dtype=np.int64),
                    np.array([run.solved for run in runs]),
                )
        return found

    def model_for(self, several: Iterable[Settings], *, trusted: bool = False) -> Model:
        for settings in several:
            self._check_settings(settings, trusted)
        if not (model := self.model()):
            raise SettingsError(
                f"{clean(self.path)} is unfinished; `tuitune resume` finishes it", "survey"
            )
        if trusted and settings.the_problem.code:
            with Hosts() as hosts:
                drawing = replace_unchecked(settings, stream=self.origin.streams[0])
                code = next(loaded_code(*prepare(drawing, hosts), hosts, no_tick))
                if self.probes(probe_keys("problem", self.settings)) - {code.probe(), NOISY}:
                    since = f"since the survey {clean(self.path)}"
                    raise changed({code.key: code.name}, since, "survey it again")
        return model

    def model_of_recording(self, recording: StoredFile) -> Model:
        """No code is run, so only its name and its source tell whether it is the same."""
        ours, theirs = self.remarks(SOURCE), recording.remarks(SOURCE)
        same_source, settings = bool(ours) and ours == theirs, recording.settings
        if same_source and closeness(self.settings.problem, settings.problem) >= 0:
            return self.model_for([settings.replace(problem=self.settings.problem)])
        model = self.model_for([settings])
        if (ours and theirs) or closeness(self.settings.problem, settings.problem) < math.inf:
            note(
                f"{clean(self.path)} may have measured another function: its file is not known to "
                "be the one that this session ran"
            )
        return model

    def landscape_settings(self) -> dict[str, Any]:
        return {key: as_typed(self.settings)[key] for key in LANDSCAPE_KEYS}

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        count, cutoff, before = 0, self.settings.cutoff, self.done()
        for chi in self.settings.grid.values():
            for repeat, run in self.runs(chi):
                count += 1
                if run.iterations != (run.last_improvement if run.solved else cutoff):
                    yield (
                        f"chi {chi}, repeat {repeat} differs: iterations cannot be {run.iterations}"
                    )
                if not 1 <= repeat <= self.repeats:
                    yield f"chi {chi}, repeat {repeat} is not part of the plan"
        if count < before:
            yield "runs has a row of a value that is off the grid"

    def _has_all(self, samples: dict[float, Sample]) -> bool:
        counts = [len(sample.fitness) for sample in samples.values()]
        return counts == [self.repeats] * len(self.settings.grid)

    @property
    def _keeps(self) -> bool:
        return "improvements" in self.file.tables

    def _check_settings(self, settings: Settings, probed: bool) -> None:
        if settings.imported:
            raise SettingsError(
                f"{clean(self.path)} has other runs than this was made on", "survey"
            )
        ours = self.settings
        keys = [key for key in LANDSCAPE_KEYS if getattr(ours, key) != getattr(settings, key)]
        # A file of another name may be the same function, but only its runs can show that.
        if "problem" in keys and closeness(ours.problem, settings.problem) >= (0 if probed else 1):
            keys.remove("problem")
        if keys:
            found, wanted = (
                ", ".join(
                    (by_key(each) | {"cutoff": f"cutoff {each.cutoff:,}"})[key] for key in keys
                )
                for each in (ours, settings)
            )
            raise SettingsError(f"{clean(self.path)} measured {found}, not {wanted}", "survey")
