"""What the screens of a sweep and a survey share: they fill as the work is done."""

from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.settings.trust import TrustedCode, trusted
from tuitune.text import plural, sentence
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.background import Background
from tuitune.ui.playback.finishing import finish_elsewhere
from tuitune.ui.playback.followed import Followed
from tuitune.ui.screens.base import BaseScreen, KeyHint
from tuitune.ui.workspace import Workspace

FileT = TypeVar("FileT", bound=RepeatedFile)
ResultsT = TypeVar("ResultsT")

_POLL_SECONDS = 0.4


class Reading(Generic[ResultsT]):
    """A file's state, read off the event loop. `results` is what its screen draws."""

    def __init__(self, file: RepeatedFile, results: ResultsT) -> None:
        self.done = file.done()
        self.planned = file.planned()
        self.warnings = file.warnings()
        self.all_settings = file.all_settings()
        self.results = results


class RepeatsScreen(BaseScreen[None], Generic[FileT, ResultsT]):
    def __init__(
        self,
        workspace: Workspace,
        followed: Followed[FileT],
        contents: Reading[ResultsT],
        start_work: bool,
    ) -> None:
        """Show the `contents` of a file. With `start_work`, make its missing repeats at once."""
        super().__init__(workspace)
        self.followed = followed  # it is read on the workspace's thread for files
        self.contents = contents
        self.terms = self.file.settings.terms
        self.working = False  # whether this screen is making repeats
        self._share_checked = 0.0  # of the file, before any repeat is added to it
        self._start_work = start_work
        self._looking = False  # whether the file is being read
        self._thread = Background()

    @classmethod
    def read(cls, file: FileT) -> Reading[ResultsT]:
        """Read what the screen shows from the open file."""
        raise NotImplementedError

    def changed(self) -> None:
        """Respond to a new reading of the file."""
        self.redraw()

    def lasting_notes(self) -> list[str]:
        return self.followed.notes

    @property
    def file(self) -> FileT:
        return self.followed.saved

    @property
    def unfinished(self) -> bool:
        return self.contents.done < self.contents.planned

    def on_mount(self) -> None:
        self._poll = self.set_interval(_POLL_SECONDS, self._look_soon)
        self.changed()
        if self._start_work:
            self.action_continue()

    def on_screen_suspend(self) -> None:
        self._poll.pause()

    def on_screen_resume(self) -> None:
        self._poll.resume()

    def on_unmount(self) -> None:
        self._thread.stop()
        self.workspace.files.submit(self.followed.close)

    def action_continue(self) -> None:
        if self.unfinished and not self.working:
            self.working = True
            self.run_worker(self._finish())
            self.redraw()

    def paint_title(self, picture: Picture) -> None:
        contents = self.contents
        file = self.file
        x = picture.text(1, 0, f"{sentence(file.file.format.noun)} {file.id}", Ink.STRONG)
        x = picture.text(x + 2, 0, f"{contents.done:,} of {plural(contents.planned, file.NOUN)}")
        picture.text(x + 2, 0, file.settings.name or "", Ink.FAINT)
        if self.unfinished and self.working:
            is_checking = 0 < self._share_checked < 1
            state = f" CHECKING {self._share_checked:.0%}" if is_checking else " RUNNING"
            picture.text_before(picture.width - 1, 0, state, Ink.WIN)
        elif self.unfinished:
            picture.text_before(picture.width - 1, 0, " UNFINISHED", Ink.ALERT)

    def work_hints(self) -> list[KeyHint]:
        """Return the hints for the keys that stop the work, continue it, or go back."""
        if self.working:
            return [("esc", "stop, keeping what is done")]
        if self.unfinished:
            return [("c", "continue"), ("esc", "back")]
        return [("esc", "back")]

    def action_back(self) -> None:
        if self.working:
            self.workers.cancel_node(self)
            self._looking = False
        self.leave()

    async def _finish(self) -> None:
        """Make the missing repeats in a child process."""
        path = self.file.path
        try:
            await self.workspace.files.run(self.followed.require_latest)
            code = self.workspace.trusted_code_for(self.file.settings, path)
            self.workspace.recorded[path] = trusted(self.contents.all_settings, code)
            await self._thread.ticking(partial(self._finish_elsewhere, path, code))
        except TuituneError as error:
            self.complain(error)
        finally:
            self.working = False
            self.redraw()
        await self._look()

    def _finish_elsewhere(self, path: Path, code: TrustedCode, tick: Tick) -> None:
        def checked(share: float) -> None:
            self._share_checked = share
            tick(share)

        finish_elsewhere(path, code, checked)

    def _look_soon(self) -> None:
        if not (self._looking or self.is_covered or self.workspace.congested()):
            self._looking = True
            self.run_worker(self._look())

    async def _look(self) -> None:
        """Read the file again if it has other numbers of repeats, done or planned."""
        followed = self.followed
        shown = self.contents, followed.notes

        def read(file: FileT) -> Reading[ResultsT]:
            counts = self.contents.done, self.contents.planned
            return self.contents if (file.done(), file.planned()) == counts else self.read(file)

        def read_if_it_may_differ() -> Reading[ResultsT] | None:
            # Even a finished one can get more repeats.
            return followed.read_latest(read) if self.unfinished or followed.has_changed() else None

        try:
            latest = await self.workspace.files.run(read_if_it_may_differ)
            self.contents = latest or self.contents
        except TuituneError as error:
            self.complain(error)
        self._looking = False
        self.workspace.check_output()
        if self.working or shown != (self.contents, followed.notes):
            self.changed()
