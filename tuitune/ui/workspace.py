"""What the app hands to its screens."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tuitune.errors import SettingsError
from tuitune.hosting.site import current_site
from tuitune.notes import note
from tuitune.sessions.session import Session
from tuitune.settings.settings import Settings, located, own_code, survey_of
from tuitune.settings.trust import TrustedCode, with_trusted_code
from tuitune.store.folder import Folder, folder
from tuitune.ui.playback.background import Background


@dataclass
class Workspace:
    directory: Folder
    ascii_only: bool
    animated: bool
    congested: Callable[[], bool]  # whether the link has not yet taken what was sent
    files: Background = field(default_factory=Background)
    theory: Background = field(default_factory=Background)
    recorded: dict[Path, list[Settings]] = field(
        default_factory=dict
    )  # the files that were recorded in
    notes: list[str] = field(default_factory=list)  # shown until the next key
    _named: tuple[TrustedCode, Path | None] = (TrustedCode(), None)
    _output_named: bool = False
    _typed: list[tuple[str, str]] = field(default_factory=list)

    def trust(self, named: TrustedCode, path: Path | None) -> None:
        """Remember code that the user has typed. For this file, it may also have moved."""
        self._typed += [(key, code) for key in ("problem", "tuner") for code in named.of(key)]
        self._named = named, path and path.resolve()

    def trust_settings(self, settings: Settings) -> None:
        self._typed += own_code(settings).items()

    def named_for(self, stored: Settings, path: Path) -> TrustedCode:
        problems, tuners = ([c for k, c in self._typed if k == key] for key in ("problem", "tuner"))
        named, its_file = self._named
        if path.resolve() == its_file and (named.problems or named.tuners):
            return named.among([stored])
        places = named.places if path.resolve() == its_file else ()
        places += tuple(filter(None, [stored.survey, folder(self.directory)]))
        return TrustedCode(tuple(problems), tuple(tuners), False, places)

    def trusted(self, stored: Settings, path: Path) -> Settings:
        """Raises if they name code that the user has not typed."""
        return with_trusted_code(stored, self.named_for(stored, path))

    def note_recording(self, session: Session) -> None:
        self.trust_settings(session.running_settings)
        self.recorded[session.path] = [session.running_settings]

    def retyped(self, stored: Settings, path: Path, given: dict[str, Any]) -> dict[str, Any]:
        """For a form. A file never chooses the code to import, so the user may have to type it."""
        try:
            code = own_code(self.trusted(stored, path))
        except SettingsError:
            code = dict.fromkeys(own_code(stored), "type it again")
        return given | survey_of(located(stored, [folder(self.directory)])) | code

    def check_output(self) -> None:
        """Name the log once a user's code has printed something."""
        log = current_site().output
        if log and not self._output_named and log.exists() and log.stat().st_size:
            self._output_named = True
            note(f"what your code prints goes to {log}")
