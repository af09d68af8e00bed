"""The session screen: the keys of a player, and a canvas that shows its frame."""

from functools import partial

from textual.app import ComposeResult

from tuitune.sessions.session import fork_settings
from tuitune.settings.settings import as_typed
from tuitune.text import chi_text
from tuitune.tuning.trust import Named, with_trusted_code
from tuitune.ui import keys
from tuitune.ui.drawing.canvas import Canvas
from tuitune.ui.panels import layout
from tuitune.ui.playback.cursor import Cursor
from tuitune.ui.playback.player import Player
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import GoTo
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.palette import Palette


class SessionScreen(BaseScreen[None]):
    KEYS = keys.SESSION
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Incumbent", "The configurator's current χ. The EA flips each bit with probability χ/n."),
        ("Challenger", "A random neighbour of it on the grid. The winner is kept."),
        ("Cutoff", "The iterations after which a run is stopped."),
        ("Best fitness", "The run that gets further wins; on equal fitness, the earlier one."),
        (
            "PAR10",
            "The shorter time wins; an unfinished run costs 10 cutoffs. A tie is a coin toss.",
        ),
        ("Lead", "The challenger's fitness minus the incumbent's, on the same clock."),
        ("Faint dots", "The expected curve at this n, in the band that holds 80% of the runs."),
        ("I C =", "With several runs: who won each pair on fitness, or a draw."),
        ("≈", "Interpolated between the stored points of a long run. Results are exact."),
    )

    def __init__(self, cursor: Cursor, *, follow: bool = False, stop_at: int | None = None) -> None:
        super().__init__()
        self._cursor = cursor
        self._canvas = Canvas(lambda p: layout.draw(p, self._player.frame), self.host.ascii_only)
        self._player: Player = Player(self, cursor, self._canvas.redraw, follow, stop_at)

    def compose(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._player.begin()

    def on_unmount(self) -> None:
        self._cursor.close()

    def on_screen_suspend(self) -> None:
        # Under the palette it plays on, so that "Play or pause" there means what it says.
        if not isinstance(self.app.screen, Palette):
            self._player.pause()

    def action_next(self) -> None:
        self._player.queue(self._player.next, droppable=True)

    def action_previous(self) -> None:
        self._player.queue(self._player.previous, droppable=True)

    def action_first(self) -> None:
        self._go(1)

    def action_latest(self) -> None:
        self._player.queue(partial(self._player.jump, None))

    async def action_go_to(self) -> None:
        await self.app.push_screen(GoTo(self._cursor.snapshot.count), self._go)

    def action_pair(self, step: int) -> None:
        self._player.queue(partial(self._player.turn_pair, step), droppable=True)

    def action_play(self) -> None:
        self._player.toggle_play()

    def action_speed(self, step: int) -> None:
        self._player.change_speed(step)

    def action_expected(self) -> None:
        if self._has_theory():
            shown = not self._player.frame.expected
            self._player.show(expected=shown, notice=f"Expected curves {'on' if shown else 'off'}")

    def action_landscape(self) -> None:
        if self._has_theory():
            self._player.show(landscape=not self._player.frame.landscape, notice="")

    def action_continue(self) -> None:
        self._player.queue(self._player.go_live)

    def action_fork(self) -> None:
        self._player.queue(self._ask_for_fork)

    def action_back(self) -> None:
        if self._cursor.progress is not None:
            self._cursor.cancel()
        elif self._player.frame.landscape:
            self._player.show(landscape=False)
        elif not self.host.back(self):
            self._player.show(notice="There is no screen to go back to; q quits.")

    def _go(self, number: int | None) -> None:
        if number is not None:
            self._player.queue(partial(self._player.jump, number))

    def _has_theory(self) -> bool:
        applies = self._player.frame.expectations.applies
        if not applies:
            self._player.show(notice="There is no theory for this problem.")
        return applies

    async def _ask_for_fork(self) -> None:
        parent, snapshot = self._cursor.recording, self._cursor.snapshot
        problem = with_trusted_code(
            parent.settings, Named(self.host.problem_for(parent.settings))
        ).problem
        inherit = partial(fork_settings, parent, snapshot.number, {"problem": problem})
        given = as_typed(await self.host.files.run(inherit)) | {"seed": None}
        if problem.startswith("ioh:"):
            given["optimum"] = None  # looked up again, for the n that the user chooses
        title = f"Fork from χ={chi_text(snapshot.incumbent)}, after comparison {snapshot.number:,}"
        start = partial(self.host.start, origin=(parent, snapshot.number))
        self.app.push_screen(Form(title, given, start, "metric"))
