"""What a screen, or the command line, can ask the app to open."""

from dataclasses import dataclass
from pathlib import Path

from tuitune.sessions.recording import Recording
from tuitune.settings.settings import Settings
from tuitune.store.stored import StoredFile


@dataclass(frozen=True)
class Open:
    saved: Path | StoredFile  # the app closes an open one
    at: int | None = None
    follow: bool = False
    stop_at: int | None = None  # where playing pauses


@dataclass(frozen=True)
class Start:
    """The settings are trusted to name code."""

    settings: Settings
    origin: tuple[Recording, int] | None = None
    stop_at: int | None = None


Request = Open | Start
