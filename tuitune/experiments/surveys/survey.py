"""What a survey file offers, whether tuitune made its runs or imported them. See docs/files.md."""

import sqlite3
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

from tuitune.ea.run import Run
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.experiments.workers.tasks import Task
from tuitune.imported.runs import Improvements
from tuitune.sessions.head import StoredFile, settings_from
from tuitune.sessions.run_rows import run_from
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_SURVEY_RUNS
from tuitune.settings.settings import Settings
from tuitune.store import columns
from tuitune.store.formats import SURVEY
from tuitune.theory.landscape import measured_model
from tuitune.theory.measured import Measured
from tuitune.theory.model import Model
from tuitune.theory.samples import Sample

MAX_RUNS = 10**6


class Survey(RepeatedFile):
    """Many runs of every value. Get one from `open_survey`."""

    FORMATS = (SURVEY,)
    NOUN = "run"
    TABLE = "runs"
    KEY = "chi"
    TELLING = 1500

    def _read_head(self, row: sqlite3.Row) -> None:
        self.settings = settings_from(row, self.imported)
        self.repeats = values.whole("repeats", row["repeats"], 2, MAX_RUNS)

    def facts(self) -> dict[str, Any]:
        counts = {"repeats": self.repeats, "run_count": self.done(), "runs_planned": self.planned()}
        return super().facts() | counts

    def runs(self, chi: float) -> list[tuple[int, Run]]:
        """Return the value's runs, each after its number."""
        rows = self.file.rows("SELECT * FROM runs WHERE chi = ? ORDER BY repeat", (chi,))
        with self.file.decoding():
            return [(columns.cell(row, "repeat", int), run_from(row)) for row in rows]

    def _read_repeats(self, task: Task) -> Iterator[int]:
        return (repeat for repeat, _ in self.runs(task.key))

    def model(self, samples: dict[float, Sample] | None = None) -> Measured | None:
        """Return what the runs say, or None until the survey is finished."""
        samples = self.samples() if samples is None else samples
        return measured_model(samples, self.settings) if self._has_all(samples) else None

    @abstractmethod
    def samples(self) -> dict[float, Sample]:
        """Return the runs of each value that has any yet."""

    @abstractmethod
    def improvements(self) -> Improvements | None:
        """Return every improvement of every run, if the survey keeps them."""

    @abstractmethod
    def model_for(self, several: Iterable[Settings], *, runs_code: bool = False) -> Model:
        """Return its model if it is a survey of these settings, and refuse them otherwise.

        If the caller `runs_code`, a user's function is run, to see that it is the one measured.
        """

    def model_of_recording(self, recording: StoredFile) -> Model:
        """Return its model if it measured the recording's problem, and refuse that otherwise."""
        return self.model_for([recording.settings])

    @abstractmethod
    def landscape_settings(self) -> dict[str, Any]:
        """Return the settings that a session on this survey inherits, as they are typed."""

    @abstractmethod
    def _has_all(self, samples: dict[float, Sample]) -> bool:
        """Say whether these samples hold every run that is planned."""


def survey_runs(repeats: object) -> int:
    """Return the number of runs of each value that was typed, or else the default."""
    return values.whole("repeats", DEFAULT_SURVEY_RUNS if repeats is None else repeats, 2, MAX_RUNS)
