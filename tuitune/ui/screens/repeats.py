"""What the screens of a sweep and a survey share: they fill as the work is done."""

from functools import partial
from pathlib import Path
from typing import Generic, TypeVar, cast

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.library.kinds import open_saved
from tuitune.settings.trust import TrustedCode, trusted
from tuitune.text import plural, sentence
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.background import Background
from tuitune.ui.playback.finishing import finish_elsewhere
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
        self, workspace: Workspace, file: FileT, contents: Reading[ResultsT], start_work: bool
    ) -> None:
        """Show the `contents` of `file`. With `start_work`, make its missing repeats at once."""
        super().__init__(workspace)
        self.file = file  # it is closed, and is opened anew for each look
        self.contents = contents
        self.terms = file.settings.terms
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

    @property
    def unfinished(self) -> bool:
        return self.contents.done < self.contents.planned

    def on_mount(self) -> None:
        self._poll = self.set_interval(_POLL_SECONDS, self._look_soon, pause=not self.unfinished)
        self.changed()
        if self._start_work:
            self.action_continue()

    def on_unmount(self) -> None:
        self._thread.stop()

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
        """Read the file again if its number of repeats has changed."""

        def read() -> Reading[ResultsT]:
            with open_saved(self.file.path) as file:
                assert isinstance(file, RepeatedFile)
                if file.done() == self.contents.done:
                    return self.contents
                return self.read(cast(FileT, file))

        try:
            self.contents = await self.workspace.files.run(read)
        except TuituneError as error:
            self._poll.pause()
            self.complain(error)
        self._looking = False
        if not self.unfinished:
            self._poll.pause()
        self.workspace.check_output()
        self.changed()
