"""The session screen: a player over one recording, and what is known of its landscape."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual import work

from tuitune.errors import SettingsError, TuituneError
from tuitune.experiments.surveys.opening import open_survey
from tuitune.sessions.session import fork_settings
from tuitune.settings.options import DEFAULT_SURVEY_RUNS, LANDSCAPE_KEYS
from tuitune.settings.settings import Settings, as_typed, own_code, survey_of
from tuitune.settings.titles import problem_title
from tuitune.settings.trust import with_trusted_code
from tuitune.text import plural
from tuitune.theory.landscape import model_of, theory_of
from tuitune.theory.model import Model
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import layout
from tuitune.ui.playback.cursor import SessionCursor
from tuitune.ui.playback.expectations import Expectations
from tuitune.ui.playback.frame import Frame
from tuitune.ui.requests import Advise, Open, Start, StartSurvey
from tuitune.ui.screens.dialogs import Confirm
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.playing import PlayingScreen
from tuitune.ui.workspace import Workspace


class SessionScreen(PlayingScreen):
    KEYS = keys.SESSION
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("{parameter}", "What is tuned. {meaning}"),
        ("Incumbent", "ParamRLS's current {parameter}."),
        ("Challenger", "A random neighbour of it on the grid. The winner is kept."),
        ("Trial", "A step of any other tuner: one run of one {parameter}, and its cost."),
        ("Cutoff", "The {time} after which a run is stopped."),
        ("Best fitness", "The run that gets further wins; on equal {objective}, the earlier one."),
        (
            "PAR10",
            "The shorter time wins; an unfinished run costs 10 cutoffs. A tie is a coin toss.",
        ),
        ("Lead", "How far the right run is ahead of the left one, on the same clock."),
        (
            "Faint dots",
            "Where there is a theory: the expected curve, in the band that holds 80% of the runs.",
        ),
        ("I C =", "With several runs: who won each pair on {objective}, or a draw."),
        ("≈", "Interpolated between the stored points of a long run. Results are exact."),
        ("Mouse", "Click the path or a row to go there; the wheel steps. Shift selects text."),
    )

    def __init__(self, workspace: Workspace, cursor: SessionCursor, request: Open) -> None:
        super().__init__(workspace, cursor, request.follow, request.stop_at)
        self._cursor, self._settings = cursor, cursor.snapshot.settings
        self._survey, self.terms = request.survey, self._settings.terms
        bests = cursor.snapshot.bests
        self._best = bests.at_cutoff if bests else None
        # What comes from another file is read later, off the event loop.
        theory = None if self._survey or bests else theory_of(self._settings)
        self._expectations = Expectations(self._settings, theory, self._best)
        self._expected, self._landscape, self._path = True, False, request.path

    def on_mount(self) -> None:
        if self._best:
            self._take_log()
        elif self._survey:
            self._take_survey(self._survey)

    def paint(self, picture: Picture) -> None:
        state = self.player.state
        shown = self._expected, self._landscape, state.playing, state.notice
        snapshot, mode = self._cursor.snapshot, self.player.mode
        layout.draw(picture, Frame(snapshot, self._expectations, mode, state.clock, *shown))

    def arrived(self) -> None:
        self.workspace.check_output()
        self._compute_theory()

    async def action_go_to(self) -> None:
        await self.ask_for_place(f"Go to {self._cursor.snapshot.noun}", self._cursor.count)

    def action_pair(self, step: int) -> None:
        self.player.queue(partial(self._turn_pair, step), droppable=True)

    def action_change(self, step: int) -> None:
        self.player.queue(partial(self._go_to_change, step), droppable=True)

    def action_expected(self) -> None:
        if self._expectations.curves:
            self._expected = not self._expected
            self.player.show(notice=f"Expected curves {'on' if self._expected else 'off'}")
        else:
            self.player.show(notice="There are no expected curves here.")

    async def action_landscape(self) -> None:
        if self._expectations.model:
            self._landscape = not self._landscape
            self.player.show(notice="")
            return
        if self._best:
            self.player.show(notice="The landscape needs the survey, which is not in the folder.")
            return
        runs = f"{DEFAULT_SURVEY_RUNS} runs of each of {plural(len(self._settings.grid), 'value')}"
        lines = [
            f"There is no theory for {problem_title(self._settings)}, "
            f"so the best {self.terms.parameter} is not known.",
            f"A survey measures it: {runs}, on all cores, saved in a file of its own.",
        ]
        await self.app.push_screen(
            Confirm(self.workspace, "Measure the landscape?", lines, "measure"), self._measure
        )

    def action_advise(self) -> None:
        if self._survey or not self._settings.the_problem.code:
            self.request(Advise(self._settings, self._path, self._survey))
        else:
            self.player.show(notice="Advice on your function needs a survey; l measures one.")

    def action_continue(self) -> None:
        self.player.queue(self._go_live)

    def action_fork(self) -> None:
        self.player.queue(self._ask_for_fork)

    def action_back(self) -> None:
        if self._landscape and self._cursor.progress is None:
            self._landscape = False
            self.redraw()
        else:
            super().action_back()

    def _measure(self, agreed: bool | None) -> None:
        if agreed:
            try:
                untuned = self._settings.replace(tuner=None, budget=None, seed=None)
                named = self.workspace.named_for(self._settings, self._path)
                trusted = with_trusted_code(untuned, named)
            except SettingsError as error:
                self.complain(error)
            else:
                self.request(StartSurvey(trusted, self._take_survey))

    @work
    async def _take_survey(self, path: Path) -> None:
        def read() -> Model:
            with open_survey(path) as survey:
                return survey.model_of_recording(self._cursor.recording)

        try:
            model = await self.workspace.files.run(read)
        except TuituneError as error:
            self.complain(error)
        else:
            self._survey, self._expectations = path, Expectations(self._settings, model)
            self._compute_theory()

    @work
    async def _take_log(self) -> None:
        """A replay does without the survey, and so without odds and the landscape."""

        def read() -> Model:
            named = self.workspace.named_for(self._settings, self._path)
            return model_of(
                with_trusted_code(self._settings.replace(tuner=None, budget=None), named)
            )

        with suppress(TuituneError):
            model = await self.workspace.files.run(read)
            self._expectations = Expectations(self._settings, model, self._best)
            self._compute_theory()

    @work(group="theory", exclusive=True)
    async def _compute_theory(self) -> None:
        for job in self._expectations.missing(self._cursor.snapshot):
            await self.workspace.theory.ticking(job)
            self.redraw()

    async def _go_to_change(self, step: int) -> None:
        if number := await self._cursor.change(step):
            await self.player.jump(number)
        else:
            held = "leader" if self._cursor.snapshot.noun == "trial" else "incumbent"
            self.player.pause(
                f"No {'later' if step > 0 else 'earlier'} change of {held} is recorded."
            )

    async def _turn_pair(self, step: int) -> None:
        race = self._cursor.snapshot.race
        if race and race.settings.runs > 1:
            await self._cursor.show_pair((race.index + step) % race.settings.runs)
            self.player.show(notice="")

    async def _go_live(self) -> None:
        if not self._cursor.live:
            session = await self._cursor.resume(
                self.workspace.named_for(self._settings, self._path)
            )
            self.workspace.note_recording(session)
            await self.player.jump(None)
            note = f"space makes the next {session.steps.NOUN}"
            ended = self._cursor.snapshot.finished
            self.player.show(
                notice=self._cursor.end_notice if ended else f"Recording again; {note}."
            )

    async def _ask_for_fork(self) -> None:
        parent, snapshot = self._cursor.recording, self._cursor.snapshot
        safe = await self.workspace.files.run(
            partial(self.workspace.trusted, self._settings, self._path)
        )
        code: dict[str, Any] = {**own_code(safe), **survey_of(safe)}
        inherit = partial(fork_settings, parent, snapshot.number, dict(code))
        inherited = await self.workspace.files.run(inherit)
        given = as_typed(inherited) | {"seed": None}
        if inherited.problem.startswith("ioh:"):
            given["optimum"] = None  # looked up again, for the n that the user chooses

        def start(settings: Settings) -> Start:
            same = all(getattr(settings, key) == getattr(inherited, key) for key in LANDSCAPE_KEYS)
            return Start(settings, (parent, snapshot.number), survey=self._survey if same else None)

        held = self.terms.setting(snapshot.held)
        title = f"Fork from {held}, after {snapshot.noun} {snapshot.number:,}"
        self.app.push_screen(Form(self.workspace, title, given, start, first="metric"))
