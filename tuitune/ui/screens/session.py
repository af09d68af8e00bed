"""The session screen: a player over one recording, and what is known of its landscape."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual import work

from tuitune.errors import SettingsError, TuituneError
from tuitune.experiments.surveys.opening import open_survey
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import fork_settings
from tuitune.settings.options import DEFAULT_SURVEY_RUNS, LANDSCAPE_KEYS
from tuitune.settings.settings import Settings, as_typed, own_code, survey_of
from tuitune.settings.titles import problem_title
from tuitune.settings.trust import TrustedCode, with_trusted_code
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
        ("Pruner", "Stops a run that is behind a line (=) which the earlier runs set. X is where."),
        ("Lead", "How far the right run is ahead of the left one, on the same clock."),
        (
            "Faint dots",
            "Where there is a theory: the expected curve, in the band that holds 80% of the runs.",
        ),
        ("I C =", "With several runs: who won each pair on {objective}, or a draw."),
        ("≈", "Interpolated between the stored points of a long run. Results are exact."),
        ("Mouse", "Click the path or a row to go there; the wheel steps."),
        ("Selecting", "Hold Shift to select text, or start with --no-mouse."),
    )

    def __init__(self, workspace: Workspace, cursor: SessionCursor, request: Open) -> None:
        super().__init__(workspace, cursor, follow=request.follow, stop_at=request.stop_at)
        self._cursor = cursor
        self._path = request.path
        self._survey = request.survey
        self._settings = cursor.snapshot.settings
        self.terms = self._settings.terms
        bests = cursor.snapshot.bests
        self._logged_best = bests.at_cutoff if bests else None  # only for an imported log
        # What comes from another file is read later, off the event loop.
        theory = None if self._survey or self._logged_best else theory_of(self._settings)
        self._expectations = Expectations(self._settings, theory, self._logged_best)
        self._shows_expected = True
        self._shows_landscape = False

    def on_mount(self) -> None:
        if self._logged_best:
            self._take_log()
        elif self._survey:
            self._take_survey(self._survey)

    def paint(self, picture: Picture) -> None:
        state = self.player.state
        frame = Frame(
            snapshot=self._cursor.snapshot,
            expectations=self._expectations,
            mode=self.player.mode,
            clock=state.clock,
            expected=self._shows_expected,
            landscape=self._shows_landscape,
            playing=state.playing,
            notice=state.notice,
        )
        layout.draw(picture, frame)

    def lasting_notes(self) -> list[str]:
        return self._cursor.followed.notes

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
            self._shows_expected = not self._shows_expected
            self.player.show(notice=f"Expected curves {'on' if self._shows_expected else 'off'}")
        else:
            self.player.show(notice="There are no expected curves here.")

    async def action_landscape(self) -> None:
        if self._expectations.model:
            self._shows_landscape = not self._shows_landscape
            self.player.show(notice="")
            return
        if self._logged_best:
            self.player.show(notice="The landscape needs the survey, which is not in the folder.")
            return
        runs = f"{DEFAULT_SURVEY_RUNS} runs of each of {plural(len(self._settings.grid), 'value')}"
        lines = [
            f"There is no theory for {problem_title(self._settings)}, "
            f"so the best {self.terms.parameter} is not known.",
            f"A survey measures it: {runs}, on all cores, saved in a file of its own.",
        ]
        question = Confirm(self.workspace, "Measure the landscape?", lines, verb="measure")
        await self.app.push_screen(question, self._measure)

    def action_advise(self) -> None:
        if self._survey or not self._settings.the_problem.code:
            self.request(Advise(self._settings, source=self._path, survey=self._survey))
        else:
            self.player.show(notice="Advice on your function needs a survey; l measures one.")

    def action_continue(self) -> None:
        self.player.queue(self._go_live)

    def action_fork(self) -> None:
        self.player.queue(self._ask_for_fork)

    def action_back(self) -> None:
        if self._shows_landscape and self._cursor.progress is None:
            self._shows_landscape = False
            self.redraw()
        else:
            super().action_back()

    def _trusted_code(self) -> TrustedCode:
        return self.workspace.trusted_code_for(self._settings, self._path)

    def _measure(self, agreed: bool | None) -> None:
        if not agreed:
            return
        try:
            of_a_new_survey = self._settings.replace(tuner=None, budget=None, seed=None)
            trusted = with_trusted_code(of_a_new_survey, self._trusted_code())
        except SettingsError as error:
            self.complain(error)
        else:
            self.request(StartSurvey(trusted, finished=self._take_survey))

    @work
    async def _take_survey(self, path: Path) -> None:
        """Take what to expect from the survey at `path`."""

        def read() -> Model:
            # The cursor's own recording may be closed at any time, for a newer copy.
            with open_survey(path) as survey, Recording(self._path) as recording:
                return survey.model_of_recording(recording)

        try:
            model = await self.workspace.files.run(read)
        except TuituneError as error:
            self.complain(error)
        else:
            self._survey = path
            self._expectations = Expectations(self._settings, model)
            self._compute_theory()

    @work
    async def _take_log(self) -> None:
        """Take what to expect from the imported log.

        If its survey is missing, a replay does without the odds and the landscape.
        """

        def read() -> Model:
            code = self._trusted_code()
            without_tuner = self._settings.replace(tuner=None, budget=None)
            return model_of(with_trusted_code(without_tuner, code))

        with suppress(TuituneError):
            model = await self.workspace.files.run(read)
            self._expectations = Expectations(self._settings, model, self._logged_best)
            self._compute_theory()

    @work(group="theory", exclusive=True)
    async def _compute_theory(self) -> None:
        for job in self._expectations.missing(self._cursor.snapshot):
            await self.workspace.theory.ticking(job)
            self.redraw()

    async def _go_to_change(self, direction: int) -> None:
        number = await self._cursor.nearest_change(direction)
        if number:
            await self.player.jump(number)
        else:
            role = "leader" if self._cursor.snapshot.noun == "trial" else "incumbent"
            which = "later" if direction > 0 else "earlier"
            self.player.pause(f"No {which} change of {role} is recorded.")

    async def _turn_pair(self, step: int) -> None:
        race = self._cursor.snapshot.race
        if race and race.settings.runs > 1:
            await self._cursor.show_pair((race.index + step) % race.settings.runs)
            self.player.show(notice="")

    async def _go_live(self) -> None:
        if self._cursor.live:
            return
        session = await self._cursor.resume(self._trusted_code())
        self.workspace.note_recording(session)
        await self.player.jump(None)
        if self._cursor.snapshot.finished:
            notice = self._cursor.end_notice
        else:
            notice = f"Recording again; space makes the next {session.steps.NOUN}."
        self.player.show(notice=notice)

    async def _ask_for_fork(self) -> None:
        """Open a form with the settings that a fork from this step inherits."""
        parent = self._cursor.followed.last_good()
        snapshot = self._cursor.snapshot
        run = self.workspace.files.run
        trusted = await run(partial(self.workspace.trusted, self._settings, self._path))
        code_and_survey: dict[str, Any] = {**own_code(trusted), **survey_of(trusted)}
        inherited = await run(partial(fork_settings, parent, snapshot.number, code_and_survey))
        given = as_typed(inherited) | {"seed": None}
        if inherited.problem.startswith("ioh:"):
            given["optimum"] = None  # looked up again, for the n that the user chooses

        def start(settings: Settings) -> Start:
            survey = self._survey if _same_landscape(settings, inherited) else None
            return Start(settings, origin=(parent, snapshot.number), survey=survey)

        incumbent = self.terms.setting(snapshot.held)
        title = f"Fork from {incumbent}, after {snapshot.noun} {snapshot.number:,}"
        self.app.push_screen(Form(self.workspace, title, given, start, first="metric"))


def _same_landscape(one: Settings, other: Settings) -> bool:
    return all(getattr(one, key) == getattr(other, key) for key in LANDSCAPE_KEYS)
