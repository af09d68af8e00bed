"""A survey whose runs tuitune makes itself, on a built-in problem or a user's function."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.survey import Survey, survey_runs
from tuitune.experiments.workers.tasks import Result, Setup, Task
from tuitune.hosting.site import Hosts
from tuitune.imported.runs import Improvements
from tuitune.imported.stored_runs import read_improvements
from tuitune.notes import note
from tuitune.sessions.head import StoredFile
from tuitune.sessions.identity import NOISY, SOURCE, changed, loaded_code, probe_keys
from tuitune.sessions.run_rows import RUN_COLUMNS, run_values
from tuitune.sessions.target import prepare, seeded_run
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.settings import Settings, as_typed, replace_unchecked
from tuitune.settings.titles import by_key
from tuitune.settings.trust import closeness
from tuitune.store.connection import Tables
from tuitune.store.failures import DamagedError
from tuitune.text import clean
from tuitune.theory.model import Model
from tuitune.theory.samples import Sample

# The least `closeness` of two functions that share this much.
_SAME_NAME = 0
_SAME_FILE_NAME = 1
_SAME_PATH = math.inf


@dataclass(frozen=True)
class _RunMaker:
    """Makes any one of a value's runs, in a worker."""

    chi: float
    keeps_improvements: bool

    def __call__(self, setup: Setup, repeat: int) -> Result:
        """Return the run's row, followed by its times and fitness values if they are kept."""
        # A longer key than a trial's, so that a session with the same seed has other runs.
        key = setup.settings.seed, repeat, 0
        traced = self.keeps_improvements
        run = seeded_run(
            setup.settings, setup.runner, self.chi, key, traced=traced, tick=setup.tick
        )
        row = self.chi, repeat, *run_values(run)
        if not run.trace:
            return row
        times = run.trace.iterations.astype("<f8").tobytes()
        fitness = run.trace.fitness.astype("<f8").tobytes()
        return *row, times, fitness


class MadeSurvey(Survey):
    """A survey that tuitune runs. It may still be growing."""

    def planned(self) -> int:
        return self.repeats * len(self.settings.grid)

    def tasks(self) -> list[Task]:
        return [
            Task(chi, self.settings, self.repeats, _RunMaker(chi, self._keeps_improvements))
            for chi in self.settings.grid.values()
        ]

    def repeats_at(self, asked: object) -> list[int]:
        return [survey_runs(asked)] * len(self.settings.grid)

    def extend(self, repeats: list[int]) -> None:
        self.repeats = repeats[0]
        sql = "UPDATE survey SET repeats = ?"
        self.file.change(lambda database: database.execute(sql, [self.repeats]))

    def rows(self, results: list[Result]) -> Tables:
        heading = "chi", "repeat", *RUN_COLUMNS
        width = len(heading)
        tables = {"runs": [heading, *(result[:width] for result in results)]}
        if self._keeps_improvements:
            tables["improvements"] = [("chi", "repeat", "times", "fitness")]
            for result in results:
                chi, repeat = result[:2]
                tables["improvements"].append((chi, repeat, *result[width:]))
        return tables

    def improvements(self) -> Improvements | None:
        """Return every improvement of every run, or None if any run lacks them."""
        if not self._keeps_improvements:
            return None
        # Release 1.1 kept none, also when it resumed a survey that has the table.
        kept = self.file.rows("SELECT count(*) FROM improvements")[0][0]
        if not kept or kept < self.done():
            return None
        return read_improvements(self.file)

    def warnings(self) -> list[str]:
        return self._warnings_in("runs")

    def samples(self) -> dict[float, Sample]:
        found = {}
        for chi in self.settings.grid.values():
            if runs := [run for _, run in self.runs(chi)]:
                found[chi] = Sample(
                    fitness=np.array([run.fitness for run in runs], dtype=np.float64),
                    last_improvement=np.array(
                        [run.last_improvement for run in runs], dtype=np.int64
                    ),
                    solved=np.array([run.solved for run in runs]),
                )
        return found

    def model_for(self, several: Iterable[Settings], *, runs_code: bool = False) -> Model:
        for settings in several:
            self._check_settings(settings, will_probe=runs_code)
        model = self.model()
        if not model:
            raise SettingsError(
                f"{clean(self.path)} is unfinished; `tuitune resume` finishes it", "survey"
            )
        if runs_code and settings.the_problem.code:
            self._check_function(settings)
        return model

    def model_of_recording(self, recording: StoredFile) -> Model:
        # No code is run, so only its name and its source tell whether the function is the same.
        our_source = self.remarks(SOURCE)
        their_source = recording.remarks(SOURCE)
        settings = recording.settings
        likeness = closeness(self.settings.problem, settings.problem)
        if our_source and our_source == their_source and likeness >= _SAME_NAME:
            return self.model_for([settings.replace(problem=self.settings.problem)])
        model = self.model_for([settings])
        if (our_source and their_source) or likeness < _SAME_PATH:
            note(
                f"{clean(self.path)} may have measured another function: its file is not known to "
                "be the one that this session ran"
            )
        return model

    def landscape_settings(self) -> dict[str, Any]:
        typed = as_typed(self.settings)
        return {key: typed[key] for key in LANDSCAPE_KEYS}

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        stored_count = self.done()
        count_on_grid = 0
        for chi in self.settings.grid.values():
            for repeat, run in self.runs(chi):
                count_on_grid += 1
                where = f"chi {chi}, repeat {repeat}"
                expected = run.last_improvement if run.solved else self.settings.cutoff
                if run.iterations != expected:
                    yield f"{where} differs: iterations cannot be {run.iterations}"
                if not 1 <= repeat <= self.repeats:
                    yield f"{where} is not part of the plan"
        if count_on_grid < stored_count:
            yield "runs has a row of a value that is off the grid"

    def _read_all(self, tick: Tick, skip: int) -> None:
        super()._read_all(tick, skip)
        without_a_run = "SELECT chi, repeat FROM improvements EXCEPT SELECT chi, repeat FROM runs"
        if self._keeps_improvements and self.file.rows(without_a_run):
            raise DamagedError.of(self.path)
        if self._keeps_improvements and self.done() and self.improvements() is None:
            note(
                f"{clean(self.path)} lacks the curves of some runs: release 1.1 has added runs, "
                "or it was copied while it was being recorded"
            )

    def _has_all(self, samples: dict[float, Sample]) -> bool:
        counts = [len(sample.fitness) for sample in samples.values()]
        return counts == [self.repeats] * len(self.settings.grid)

    @property
    def _keeps_improvements(self) -> bool:
        return "improvements" in self.file.tables

    def _check_settings(self, settings: Settings, *, will_probe: bool) -> None:
        """Refuse settings whose landscape is not the one that was measured."""
        if settings.imported:
            raise SettingsError(
                f"{clean(self.path)} has other runs than this was made on", "survey"
            )
        ours = self.settings
        differing = [key for key in LANDSCAPE_KEYS if getattr(ours, key) != getattr(settings, key)]
        # A file of another name may be the same function, but only its runs can show that.
        close_enough = _SAME_NAME if will_probe else _SAME_FILE_NAME
        if "problem" in differing and closeness(ours.problem, settings.problem) >= close_enough:
            differing.remove("problem")
        if differing:
            found = _in_words(ours, differing)
            wanted = _in_words(settings, differing)
            raise SettingsError(f"{clean(self.path)} measured {found}, not {wanted}", "survey")

    def _check_function(self, settings: Settings) -> None:
        """Run the user's function, and refuse it if it gives other values than when measured."""
        with Hosts() as hosts:
            in_our_stream = replace_unchecked(settings, stream=self.origin.streams[0])
            prepared, runner = prepare(in_our_stream, hosts)
            code = next(loaded_code(prepared, runner, hosts, no_tick))
            recorded = self.probes(probe_keys("problem", self.settings))
            if recorded - {code.probe(), NOISY}:
                since = f"since the survey {clean(self.path)}"
                raise changed({code.key: code.name}, since, "survey it again")


def _in_words(settings: Settings, keys: list[str]) -> str:
    """Describe these settings. The cutoff is a number, as equal formulas differ with n."""
    words = by_key(settings) | {"cutoff": f"cutoff {settings.cutoff:,}"}
    return ", ".join(words[key] for key in keys)
