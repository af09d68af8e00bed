"""What a screen, or the command line, can ask the app to open."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.plan import Cell
from tuitune.sessions.head import StoredFile
from tuitune.sessions.recording import Recording
from tuitune.settings.settings import Settings

MOST_COMPARED = 4


@dataclass(frozen=True)
class Open:
    """Show a saved session, sweep or survey."""

    saved: Path | StoredFile  # the app closes an open one
    at: int | None = None  # the step to show first
    follow: bool = False  # keep up with a session that is being recorded elsewhere
    stop_at: int | None = None  # where playing pauses
    survey: Path | None = None  # says what is best, in place of the theory

    @property
    def path(self) -> Path:
        return self.saved if isinstance(self.saved, Path) else self.saved.path


@dataclass(frozen=True)
class Compare:
    """Show sessions side by side."""

    paths: list[Path]


# The settings in every request to start something are trusted to name code.
@dataclass(frozen=True)
class Start:
    """Record a new session, and show it live. `stop_at` and `survey` are as in `Open`."""

    settings: Settings
    origin: tuple[Recording, int] | None = None  # for a fork: the parent, and its step
    stop_at: int | None = None
    survey: Path | None = None


@dataclass(frozen=True)
class StartBothMetrics:
    """Record a session by each metric, and compare them."""

    settings: Settings


@dataclass(frozen=True)
class StartSweep:
    cells: list[Cell]


@dataclass(frozen=True)
class StartSurvey:
    settings: Settings
    finished: Callable[[Path], object]  # called with the survey's path once it is complete


@dataclass(frozen=True)
class Advise:
    """Show advice on these settings. They need not be trusted, since advice runs no code."""

    settings: Settings
    source: Path | None = None  # the file that they come from
    survey: Path | None = None
    marked: bool = True  # whether their cutoff is the user's choice

    @classmethod
    def of(cls, saved: StoredFile) -> "Advise":
        survey = saved.path if isinstance(saved, Survey) else None
        is_session = isinstance(saved, Recording)
        return cls(saved.settings, source=saved.path, survey=survey, marked=is_session)


@dataclass(frozen=True)
class AdviseAcross:
    """Show advice that holds for the problems of several surveys."""

    surveys: list[Path]


Request = (
    Advise | AdviseAcross | Open | Compare | Start | StartBothMetrics | StartSweep | StartSurvey
)
