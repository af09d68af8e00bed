"""A screen with a player: the keys that step and play."""

from functools import partial

from tuitune.settings import values
from tuitune.ui.playback.cursor import Cursor
from tuitune.ui.playback.player import Audience, Player
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import Ask
from tuitune.ui.screens.palette import Palette
from tuitune.ui.widgets.fields import Field
from tuitune.ui.workspace import Workspace


class PlayingScreen(BaseScreen[None]):
    def __init__(
        self, workspace: Workspace, cursor: Cursor, follow: bool = False, stop_at: int | None = None
    ) -> None:
        super().__init__(workspace)
        self._position = cursor
        audience = Audience(
            changed=self.redraw,
            arrived=self.arrived,
            failed=self.complain,
            congested=self._must_wait,
            spawn=self.run_worker,
        )
        self.player = Player(
            cursor, audience, animated=workspace.animated, follow=follow, stop_at=stop_at
        )

    def _must_wait(self) -> bool:
        """Say whether playing must wait, as the screen is hidden or the link is behind."""
        under_palette = any(isinstance(screen, Palette) for screen in self.app.screen_stack)
        hidden = self.is_covered and not under_palette
        return hidden or self.workspace.congested()

    def arrived(self) -> None:
        """Respond to the cursor's arrival at another step."""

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

    def action_wheel(self, step: int) -> None:
        """Move by `step` without playing a race, and never past what is recorded."""
        self.player.queue(lambda: self.player.jump(self._position.number + step), droppable=True)

    async def ask_for_place(self, title: str, last: int, unit: int = 1) -> None:
        """Ask for a number up to `last`, and go there. `unit` is what one step counts for."""

        def read_step(typed: str) -> int:
            return values.whole("number", typed, low=0, high=last) // unit

        field = Field(placeholder=f"0 to {last:,}")
        await self.app.push_screen(Ask(self.workspace, title, field, read_step), self.action_go)

    def action_play(self) -> None:
        self.player.toggle_play()

    def action_speed(self, step: int) -> None:
        self.player.change_speed(step)

    def action_back(self) -> None:
        if self._position.progress is not None:
            self._position.cancel()
        elif not self.leave():
            self.player.show(notice="There is no screen to go back to; q quits.")
