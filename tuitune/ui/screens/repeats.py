"""What the screens of a sweep and a survey share: they fill as the work is done."""

from functools import partial
from typing import Any

from tuitune.errors import TuituneError
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.library.kinds import open_saved
from tuitune.settings.trust import trusted
from tuitune.text import plural, sentence
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.background import Background
from tuitune.ui.playback.finishing import finish_elsewhere
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.workspace import Workspace

_POLL_SECONDS = 0.4


class Reading:
    """A file's state, read off the event loop."""

    def __init__(self, file: RepeatedFile, results: Any) -> None:
        self.done, self.planned, self.warnings = file.done(), file.planned(), file.warnings()
        self.all_settings = file.all_settings()
        self.results = results


class RepeatsScreen(BaseScreen[None]):
    def __init__(
        self, workspace: Workspace, file: RepeatedFile, contents: Reading, go_on: bool
    ) -> None:
        """`file` has been closed; it is opened anew for each look."""
        super().__init__(workspace)
        self.file, self.contents, self._go_on = file, contents, go_on
        self.terms = file.settings.terms
        self.working = self._looking = False
        self._thread = Background()

    @classmethod
    def read(cls, file: Any) -> Reading:
        raise NotImplementedError

    def changed(self) -> None:
        self.redraw()

    @property
    def unfinished(self) -> bool:
        return self.contents.done < self.contents.planned

    def on_mount(self) -> None:
        self._poll = self.set_interval(_POLL_SECONDS, self._look_soon, pause=not self.unfinished)
        self.changed()
        if self._go_on:
            self.action_continue()

    def on_unmount(self) -> None:
        self._thread.stop()

    def action_continue(self) -> None:
        if self.unfinished and not self.working:
            self.working = True
            self.run_worker(self._finish())
            self.redraw()

    def paint_title(self, picture: Picture) -> None:
        contents, file = self.contents, self.file
        x = picture.text(1, 0, f"{sentence(file.file.format.noun)} {file.id}", Ink.STRONG)
        x = picture.text(x + 2, 0, f"{contents.done:,} of {plural(contents.planned, file.NOUN)}")
        picture.text(x + 2, 0, file.settings.name or "", Ink.FAINT)
        if self.unfinished:
            state = (" RUNNING", Ink.WIN) if self.working else (" UNFINISHED", Ink.ALERT)
            picture.text_before(picture.width - 1, 0, *state)

    def keys(self) -> list[tuple[str, str]]:
        if self.working:
            return [("esc", "stop, keeping what is done")]
        return [*([("c", "continue")] if self.unfinished else []), ("esc", "back")]

    def action_back(self) -> None:
        if self.working:
            self.workers.cancel_node(self)
            self._looking = False
        self.leave()

    async def _finish(self) -> None:
        workspace, path = self.workspace, self.file.path
        try:
            named = workspace.named_for(self.file.settings, path)
            workspace.recorded[path] = trusted(self.contents.all_settings, named)
            await self._thread.ticking(partial(finish_elsewhere, path, named))
        except TuituneError as error:
            self.complain(error)
        finally:
            self.working = False
            self.redraw()
        await self._look()

    def _look_soon(self) -> None:
        if not (self._looking or self.is_covered or self.workspace.congested()):
            self._looking = True
            self.run_worker(self._look())

    async def _look(self) -> None:
        def read() -> Reading:
            with open_saved(self.file.path) as file:
                assert isinstance(file, RepeatedFile)
                return self.contents if file.done() == self.contents.done else self.read(file)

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
