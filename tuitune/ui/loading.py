"""From a request to a screen. Files are read off the event loop, and the screen is made on it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from textual.screen import Screen

from tuitune.ea.run import Tick, part_of
from tuitune.errors import FileError
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.asking import advice_for, advice_for_surveys
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.surveys.create import create_survey
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.surveys.survey import survey_runs
from tuitune.experiments.sweeps.create import create_sweep
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.library.kinds import open_saved
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.settings.settings import Settings, located
from tuitune.tuning.metrics import METRICS
from tuitune.ui.playback.comparing import CompareCursor
from tuitune.ui.playback.cursor import SessionCursor
from tuitune.ui.playback.followed import Followed
from tuitune.ui.playback.snapshot import read_snapshot
from tuitune.ui.requests import (
    Advise,
    AdviseAcross,
    Compare,
    Open,
    Request,
    Start,
    StartBothMetrics,
    StartSurvey,
    StartSweep,
)
from tuitune.ui.screens.advice import AdviceScreen, all_rivalries
from tuitune.ui.screens.compare import CompareScreen
from tuitune.ui.screens.repeats import RepeatsScreen
from tuitune.ui.screens.session import SessionScreen
from tuitune.ui.screens.survey import SurveyScreen
from tuitune.ui.screens.sweep import SweepScreen
from tuitune.ui.workspace import Workspace

ScreenMaker = Callable[[], Screen[None]]
# Each of these screens has its own types of file and of results.
_REPEATS_SCREENS: dict[str, type[RepeatsScreen[Any, Any]]] = {
    "sweep": SweepScreen,
    "survey": SurveyScreen,
}


def load(request: Request, workspace: Workspace, tick: Tick) -> ScreenMaker:
    """Do the slow work that a request needs, and return a function that makes its screen."""
    match request:
        case Open():
            return _open(request, workspace)
        case Compare(paths):
            return partial(CompareScreen, workspace, CompareCursor(paths))
        case Start():
            return _start_session(request, workspace, tick)
        case StartBothMetrics(settings):
            paths = _record_by_each_metric(settings, workspace, tick)
            return load(Compare(paths), workspace, tick)
        case StartSweep():
            return _start_sweep(request, workspace, tick)
        case StartSurvey():
            return _start_survey(request, workspace, tick)
        case Advise():
            advice = _advice_on(request, workspace, part_of(tick, 0, 2))
            return _show_advice(advice, request.source, workspace, part_of(tick, 1, 2))
        case AdviseAcross(surveys):
            across = advice_for_surveys(surveys, Goal(), tick=part_of(tick, 0, 2))
            return _show_advice(across, surveys[0], workspace, part_of(tick, 1, 2))


def _start_session(request: Start, workspace: Workspace, tick: Tick) -> ScreenMaker:
    settings = request.settings
    survey = None if settings.imported else request.survey
    if survey:
        # A survey that does not fit is refused before the session's file is made.
        with open_survey(survey) as file:
            file.model_for([settings], runs_code=True)
    session = Session.create(settings, workspace.directory, request.origin, tick)
    return _open(Open(session, stop_at=request.stop_at, survey=survey), workspace)


def _record_by_each_metric(settings: Settings, workspace: Workspace, tick: Tick) -> list[Path]:
    paths = []
    for index, metric in enumerate(METRICS):
        with Session.create(settings.replace(metric=metric), workspace.directory) as session:
            session.run(progress=part_of(tick, index, len(METRICS)))
        workspace.note_recording(session)
        paths.append(session.path)
    return paths


def _start_sweep(request: StartSweep, workspace: Workspace, tick: Tick) -> ScreenMaker:
    for cell in request.cells:
        workspace.trust_settings(cell.settings)
    path = create_sweep(request.cells, workspace.directory, survey=None, progress=tick)
    return _open(Open(path), workspace, start_work=True)


def _start_survey(request: StartSurvey, workspace: Workspace, tick: Tick) -> ScreenMaker:
    path = create_survey(request.settings, survey_runs(None), workspace.directory, tick)
    survey = open_survey(path)
    with survey.closed_on_failure():
        contents = SurveyScreen.read(survey)
        followed = Followed(survey)
    return partial(
        SurveyScreen, workspace, followed, contents, start_work=True, finished=request.finished
    )


def _advice_on(request: Advise, workspace: Workspace, tick: Tick) -> Advice:
    settings = request.settings
    if settings.imported and request.source:
        places = workspace.trusted_code_for(settings, request.source).places
        settings = located(settings, places)
    elif request.survey:
        # The session may name the function's file otherwise than the survey does.
        with open_survey(request.survey) as file:
            settings = settings.replace(problem=file.settings.problem)
    return advice_for(settings, request.survey, Goal(), marked=request.marked, tick=tick)


def _show_advice(
    advice: Advice, origin: Path | None, workspace: Workspace, tick: Tick
) -> ScreenMaker:
    return partial(AdviceScreen, workspace, advice, all_rivalries(advice, tick), origin)


def _open(request: Open, workspace: Workspace, start_work: bool = False) -> ScreenMaker:
    """Read a saved file. With `start_work`, its screen makes the missing repeats at once."""
    saved = open_saved(request.saved) if isinstance(request.saved, Path) else request.saved
    with saved.closed_on_failure():
        if isinstance(saved, RepeatedFile):
            screen = _REPEATS_SCREENS[saved.file.format.kind]
            contents = screen.read(saved)
            return partial(screen, workspace, Followed(saved), contents, start_work=start_work)
        if not isinstance(saved, Recording):
            raise FileError("the app cannot show this kind of file")
        cursor = SessionCursor(saved, read_snapshot(saved, _opening_step(saved, request)))
        if isinstance(saved, Session):
            workspace.note_recording(saved)
        return partial(SessionScreen, workspace, cursor, request)


def _opening_step(recording: Recording, request: Open) -> int:
    """Return the step that was asked for, or else the latest if live and the first in a replay."""
    count = recording.steps.count()
    if request.at is not None:
        return request.at
    if isinstance(recording, Session) or request.follow:
        return count
    return min(count, 1)
