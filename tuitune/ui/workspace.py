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
    files: Background = field(default_factory=Background)  # the thread that simulates and reads
    theory: Background = field(default_factory=Background)  # the thread that computes the theory
    # The files that the app has recorded in, each with the settings that it ran.
    recorded: dict[Path, list[Settings]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # shown until the next key
    # The code that the command line named, and the file that it was named for.
    _given_code: TrustedCode = field(default_factory=TrustedCode)
    _given_file: Path | None = None
    # All code that the user has typed, as pairs of "problem" or "tuner" and the code.
    _typed_code: list[tuple[str, str]] = field(default_factory=list)
    _output_log_noted: bool = False

    def trust(self, named: TrustedCode, path: Path | None) -> None:
        """Remember code that the user has typed. For the file at `path`, it may also have moved."""
        for key in ("problem", "tuner"):
            self._typed_code += [(key, code) for code in named.of(key)]
        self._given_code = named
        self._given_file = path.resolve() if path else None

    def trust_settings(self, settings: Settings) -> None:
        """Remember the code in settings that the user has typed."""
        self._typed_code += own_code(settings).items()

    def trusted_code_for(self, stored: Settings, path: Path) -> TrustedCode:
        """Return the code that may be run for the settings stored in the file at `path`."""
        given = self._given_code
        is_given_file = path.resolve() == self._given_file
        if is_given_file and (given.problems or given.tuners):
            return given.among([stored])
        places = given.places if is_given_file else ()
        if stored.survey:
            places += (stored.survey,)
        return TrustedCode(
            problems=tuple(code for key, code in self._typed_code if key == "problem"),
            tuners=tuple(code for key, code in self._typed_code if key == "tuner"),
            for_this_file=False,
            places=(*places, folder(self.directory)),
        )

    def trusted(self, stored: Settings, path: Path) -> Settings:
        """Make a file's settings safe to run. Raise if they name code that was never typed."""
        return with_trusted_code(stored, self.trusted_code_for(stored, path))

    def note_recording(self, session: Session) -> None:
        """Remember that the app records in this session, and trust the code that it runs."""
        self.trust_settings(session.running_settings)
        self.recorded[session.path] = [session.running_settings]

    def form_values(self, stored: Settings, path: Path, given: dict[str, Any]) -> dict[str, Any]:
        """Return `given` with the file's survey and code added, to fill in a form.

        A file never chooses the code to import, so the user may have to type that again.
        """
        try:
            code = own_code(self.trusted(stored, path))
        except SettingsError:
            code = dict.fromkeys(own_code(stored), "type it again")
        survey = survey_of(located(stored, [folder(self.directory)]))
        return given | survey | code

    def check_output(self) -> None:
        """Name the log once a user's code has printed something."""
        log = current_site().output
        if log and not self._output_log_noted and log.exists() and log.stat().st_size:
            self._output_log_noted = True
            note(f"what your code prints goes to {log}")
