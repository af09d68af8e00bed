"""The session screen: the keys of a player, and a canvas that shows its frame."""

from functools import partial

from tuitune.sessions.session import fork_settings
from tuitune.settings.settings import Settings, as_typed, own_code
from tuitune.text import chi_text
from tuitune.tuning.trust import with_trusted_code
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import layout
from tuitune.ui.playback.cursor import SessionCursor
from tuitune.ui.playback.expectations import Expectations
from tuitune.ui.playback.frame import Frame
from tuitune.ui.requests import Start
from tuitune.ui.screens.dialogs import GoTo
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.playing import PlayingScreen
from tuitune.ui.workspace import Workspace


class SessionScreen(PlayingScreen):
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

    def __init__(
        self, workspace: Workspace, cursor: SessionCursor, follow: bool, stop_at: int | None
    ) -> None:
        super().__init__(workspace, cursor, follow, stop_at)
        self._cursor, self._expectations = cursor, Expectations(cursor.snapshot.settings)
        self._expected, self._landscape = True, False

    def paint(self, picture: Picture) -> None:
        state = self.player.state
        shown = self._expected, self._landscape, state.playing, state.notice
        snapshot, mode = self._cursor.snapshot, self.player.mode
        layout.draw(picture, Frame(snapshot, self._expectations, mode, state.clock, *shown))

    def arrived(self) -> None:
        self.run_worker(self._compute_theory, group="theory", exclusive=True)  # type: ignore[arg-type]

    async def action_go_to(self) -> None:
        await self.app.push_screen(GoTo(self.workspace, self._cursor.count), self.action_go)

    def action_pair(self, step: int) -> None:
        self.player.queue(partial(self._turn_pair, step), droppable=True)

    def action_expected(self) -> None:
        if self._has_theory():
            self._expected = not self._expected
            self.player.show(notice=f"Expected curves {'on' if self._expected else 'off'}")

    def action_landscape(self) -> None:
        if self._has_theory():
            self._landscape = not self._landscape
            self.player.show(notice="")

    def action_continue(self) -> None:
        self.player.queue(self._go_live)

    def action_fork(self) -> None:
        self.player.queue(self._ask_for_fork)

    def action_back(self) -> None:
        if self._cursor.progress is not None:
            self._cursor.cancel()
        elif self._landscape:
            self.action_landscape()
        else:
            super().action_back()

    def _has_theory(self) -> bool:
        applies = self._expectations.applies
        if not applies:
            self.player.show(notice="There is no theory for this problem.")
        return applies

    async def _compute_theory(self) -> None:
        for job in self._expectations.missing(self._cursor.snapshot):
            await self.workspace.theory.run(job)
            self.canvas.redraw()

    async def _turn_pair(self, step: int) -> None:
        race = self._cursor.snapshot.race
        if race and race.settings.runs > 1:
            await self._cursor.show_pair((race.index + step) % race.settings.runs)
            self.player.show(notice="")

    async def _go_live(self) -> None:
        if not self._cursor.live:
            session = await self._cursor.resume(
                self.workspace.named_for(self._cursor.snapshot.settings)
            )
            self.workspace.note_recording(session)
            await self.player.jump(None)
            note = session.version_note or f"space makes the next {session.steps.NOUN}"
            self.player.show(notice=f"Recording again; {note}.")

    async def _ask_for_fork(self) -> None:
        parent, snapshot = self._cursor.recording, self._cursor.snapshot
        code = own_code(
            with_trusted_code(parent.settings, self.workspace.named_for(parent.settings))
        )
        inherit = partial(fork_settings, parent, snapshot.number, dict(code))
        given = as_typed(await self.workspace.files.run(inherit)) | {"seed": None}
        if parent.settings.problem.startswith("ioh:"):
            given["optimum"] = None  # looked up again, for the n that the user chooses
        title = (
            f"Fork from χ={chi_text(snapshot.incumbent)}, after {parent.steps.NOUN} "
            f"{snapshot.number:,}"
        )

        def start(settings: Settings) -> None:
            self.request(Start(settings, (parent, snapshot.number)))

        self.app.push_screen(Form(self.workspace, title, given, start, "metric"))
