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
    saved: Path | StoredFile  # the app closes an open one
    at: int | None = None
    follow: bool = False
    stop_at: int | None = None  # where playing pauses
    survey: Path | None = None  # says what is best, in place of the theory

    @property
    def path(self) -> Path:
        return self.saved if isinstance(self.saved, Path) else self.saved.path


@dataclass(frozen=True)
class Compare:
    paths: list[Path]


# The settings of all that follow are trusted to name code.
@dataclass(frozen=True)
class Start:
    settings: Settings
    origin: tuple[Recording, int] | None = None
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
    finished: Callable[[Path], object]


@dataclass(frozen=True)
class Advise:
    """Its settings need not be trusted: advice runs no code."""

    settings: Settings
    source: Path | None = None  # the file that they come from
    survey: Path | None = None
    marked: bool = True  # their cutoff is the user's

    @classmethod
    def of(cls, saved: StoredFile) -> "Advise":
        survey = saved.path if isinstance(saved, Survey) else None
        return cls(saved.settings, saved.path, survey, marked=isinstance(saved, Recording))


@dataclass(frozen=True)
class AdviseAcross:
    surveys: list[Path]


Request = (
    Advise | AdviseAcross | Open | Compare | Start | StartBothMetrics | StartSweep | StartSurvey
)
