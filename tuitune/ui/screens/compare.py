"""Two to four sessions on one cursor."""

from textual import work

from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import compare
from tuitune.ui.playback.comparing import CompareCursor
from tuitune.ui.screens.playing import PlayingScreen
from tuitune.ui.workspace import Workspace


class CompareScreen(PlayingScreen):
    KEYS = keys.COMPARE
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Runs spent", "The common clock: a comparison takes two runs a pair, and a trial one."),
        ("Path", "ParamRLS's incumbent. For another tuner: the best mean cost, then its answer."),
        ("Dotted line", "The best {parameter} for the cutoff, as expected or as measured."),
    )

    def __init__(self, workspace: Workspace, cursor: CompareCursor) -> None:
        super().__init__(workspace, cursor)
        self.terms = cursor.terms
        self._cursor = cursor
        self._best: list[float | None] = []  # the best value for each session, once it is found

    def on_mount(self) -> None:
        self._find_best()

    @work
    async def _find_best(self) -> None:
        for recording in self._cursor.recordings:
            self._best.append(await self.workspace.theory.ticking(recording.best_chi))
            self.redraw()

    def paint(self, picture: Picture) -> None:
        compare.draw(picture, self._cursor, self._best, self.player.state)

    def action_first(self) -> None:
        self.action_go(0)

    async def action_go_to(self) -> None:
        await self.ask_for_place(
            "Go to so many runs spent", last=self._cursor.total, unit=self._cursor.runs_a_step
        )
