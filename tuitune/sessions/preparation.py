"""Gets ready what makes a session's steps, for ParamRLS or for any other tuner."""

from typing import Any

from tuitune.ea.draws import Stream
from tuitune.ea.run import Tick
from tuitune.errors import TuituneError, TunerError
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.comparisons import ComparisonStepper
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Stepper
from tuitune.sessions.target import chooser_of, hosted, initial_incumbent, prepare
from tuitune.sessions.trial_stepper import RecordedTuner, TrialStepper
from tuitune.settings.settings import Settings, own_code, replace_unchecked
from tuitune.store.connection import Row
from tuitune.text import clean
from tuitune.tuning.chooser import Chooser


class Tuning:
    """The problem and the tuner of trusted settings, and the processes that they run in."""

    def __init__(self, settings: Settings, hosts: Hosts, tick: Tick) -> None:
        self.hosts = hosts
        self.settings, self.runner = prepare(settings, hosts, tick)
        self._hosted = hosted(settings, hosts)  # None for ParamRLS
        self._begun: Chooser | None = None  # a tuner that is waiting for its first cost

    def begin(self, tick: Tick) -> Row:
        """Start the tuner, and return the columns that it adds to the head of a new file."""
        if self._hosted is None:
            return {"initial_chi": initial_incumbent(self.settings)}
        version = self._hosted.version(tick)
        self._begun = self._new_chooser()
        self._begun.begin()
        return {"initial_chi": self._begun.choice(tick).chi, "tuner_version": version}

    def begin_to_check(self, recording: Recording, tick: Tick) -> float:
        """Start the tuner for checking a recording, and return its first value.

        If the file's version of the tuner is not here, the recorded choices stand in for it.
        """
        try:
            differs = self.other_version(recording, tick)
        except TuituneError as error:
            if "tuner" in own_code(self.settings):
                raise
            if isinstance(error, TunerError):
                differs = str(error)
            else:
                differs = f"{self.settings.tuner} is not installed"
        if differs:
            note(
                f"{clean(recording.path)}: {differs}, so the runs are checked and its choices "
                "are not"
            )
        if self._hosted is None:
            return initial_incumbent(self.settings)
        self._begun = RecordedTuner(recording.trial_steps) if differs else self._new_chooser()
        self._begun.begin()
        return self._begun.choice(tick).chi

    def other_version(self, recording: Recording, tick: Tick) -> str | None:
        """Say how the tuner's version differs from the file's, if at all. Raise if none is here."""
        if self._hosted is None:
            return None
        return self._hosted.other_than(recording.head["tuner_version"], tick)

    def draw_from(self, stream: Stream) -> None:
        self.settings = replace_unchecked(self.settings, stream=stream)

    def stepper(self, recording: Recording) -> Stepper[Any]:
        if self._hosted is None:
            return ComparisonStepper(recording.comparison_steps, self.settings, self.runner)
        return TrialStepper(
            recording.trial_steps,
            self.settings,
            self.runner,
            tuner=self._begun or self._new_chooser(),
            begun=self._begun is not None,
        )

    def _new_chooser(self) -> Chooser:
        return chooser_of(self.settings, self.hosts)
