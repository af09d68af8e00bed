"""What the app hands to its screens."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from tuitune.sessions.session import Session
from tuitune.settings.settings import Settings, own_code
from tuitune.store.folder import Folder
from tuitune.tuning.trust import Named, same_code
from tuitune.ui.playback.background import Background


@dataclass
class Workspace:
    directory: Folder
    ascii_only: bool
    animated: bool
    congested: Callable[[], bool]  # whether the link has not yet taken what was sent
    files: Background = field(default_factory=Background)
    theory: Background = field(default_factory=Background)
    recorded: dict[Path, Settings] = field(default_factory=dict)  # the files that were recorded in
    _typed: list[tuple[str, str]] = field(default_factory=list)

    def trust(self, named: Named) -> None:
        """Remember code that the user has typed, so that files which name it can go on."""
        self._typed += [("problem", named.problem)] if named.problem else []
        self._typed += [("tuner", tuner) for tuner in named.tuners]

    def trust_settings(self, settings: Settings) -> None:
        self._typed += own_code(settings).items()

    def named_for(self, stored: Settings) -> Named:
        problems, tuners = ([c for k, c in self._typed if k == key] for key in ("problem", "tuner"))
        problems.sort(key=lambda code: code != stored.problem)
        problem = next((code for code in problems if same_code(code, stored.problem)), None)
        return Named(problem, tuple(tuners))

    def note_recording(self, session: Session) -> None:
        self.recorded[session.path] = session.running_settings
