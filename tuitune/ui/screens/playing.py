"""A screen with a player: the keys that step and play."""

from functools import partial

from textual.app import ComposeResult

from tuitune.ui.drawing.canvas import Canvas
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.playback.cursor import Cursor
from tuitune.ui.playback.player import Audience, Player
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.palette import Palette
from tuitune.ui.workspace import Workspace


class PlayingScreen(BaseScreen[None]):
    def __init__(
        self, workspace: Workspace, cursor: Cursor, follow: bool = False, stop_at: int | None = None
    ) -> None:
        super().__init__(workspace)
        self.canvas = Canvas(self.paint, workspace.ascii_only)
        audience = Audience(
            self.canvas.redraw, self.arrived, self.complain, workspace.congested, self.run_worker
        )
        self.player = Player(
            cursor, audience, animated=workspace.animated, follow=follow, stop_at=stop_at
        )

    def compose(self) -> ComposeResult:
        yield self.canvas

    def paint(self, picture: Picture) -> None:
        raise NotImplementedError

    def arrived(self) -> None:
        """The cursor has moved."""

    def on_mount(self) -> None:
        self.player.begin()

    def on_unmount(self) -> None:
        self.player.end()

    def on_screen_suspend(self) -> None:
        # Under the palette it plays on, so that "Play or pause" there means what it says.
        if not isinstance(self.app.screen, Palette):
            self.player.pause()

    def action_next(self) -> None:
        self.player.queue(self.player.next, droppable=True)

    def action_previous(self) -> None:
        self.player.queue(self.player.previous, droppable=True)

    def action_first(self) -> None:
        self.action_go(1)

    def action_latest(self) -> None:
        self.player.queue(partial(self.player.jump, None))

    def action_go(self, number: int | None) -> None:
        if number is not None:
            self.player.queue(partial(self.player.jump, number))

    def action_play(self) -> None:
        self.player.toggle_play()

    def action_speed(self, step: int) -> None:
        self.player.change_speed(step)

    def action_back(self) -> None:
        if not self.leave():
            self.player.show(notice="There is no screen to go back to; q quits.")
