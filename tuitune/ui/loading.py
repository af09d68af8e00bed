"""From a request to a screen. Files are read off the event loop, and the screen is made on it."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from textual.screen import Screen

from tuitune.ea.run import Tick, part_of
from tuitune.errors import FileError
from tuitune.experiments.advice.account_across import account_of
from tuitune.experiments.advice.across import AdviceAcross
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
from tuitune.settings.settings import located
from tuitune.tuning.metrics import METRICS
from tuitune.ui.playback.comparing import CompareCursor
from tuitune.ui.playback.cursor import SessionCursor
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

_Maker = Callable[[], Screen[None]]
_SCREENS: dict[str, type[RepeatsScreen]] = {"sweep": SweepScreen, "survey": SurveyScreen}


def load(request: Request, workspace: Workspace, tick: Tick) -> _Maker:
    directory = workspace.directory
    match request:
        case Start(settings, origin, stop_at, survey):
            survey = None if settings.imported else survey
            if survey:
                with open_survey(survey) as file:
                    file.model_for([settings], trusted=True)
            session = Session.create(settings, directory, origin, tick)
            return _open(Open(session, stop_at=stop_at, survey=survey), workspace)
        case StartBothMetrics(settings):
            paths = []
            for index, metric in enumerate(METRICS):
                with Session.create(settings.replace(metric=metric), directory) as session:
                    session.run(progress=part_of(tick, index, len(METRICS)))
                workspace.note_recording(session)
                paths.append(session.path)
            return load(Compare(paths), workspace, tick)
        case Compare(paths):
            return partial(CompareScreen, workspace, CompareCursor(paths))
        case StartSweep(cells):
            for cell in cells:
                workspace.trust_settings(cell.settings)
            return _open(Open(create_sweep(cells, directory, None, tick)), workspace, go_on=True)
        case StartSurvey(settings, finished):
            path = create_survey(settings, survey_runs(None), directory, tick)
            return partial(_open(Open(path), workspace, go_on=True), finished=finished)  # type: ignore[call-arg]
        case Advise(settings, source, survey, marked):
            if settings.imported and source:
                settings = located(settings, workspace.named_for(settings, source).places)
            elif survey:  # the session may name the function's file otherwise
                with open_survey(survey) as file:
                    settings = settings.replace(problem=file.settings.problem)
            advice = advice_for(settings, survey, Goal(), marked=marked, tick=part_of(tick, 0, 2))
            return _advice(advice, source, workspace, part_of(tick, 1, 2))
        case AdviseAcross(surveys):
            across = advice_for_surveys(surveys, Goal(), tick=part_of(tick, 0, 2))
            return _advice(across, surveys[0], workspace, part_of(tick, 1, 2))
        case Open():
            return _open(request, workspace)


def _advice(
    advice: Advice | AdviceAcross, origin: Path | None, workspace: Workspace, tick: Tick
) -> _Maker:
    account = account_of(advice)
    return partial(AdviceScreen, workspace, account, all_rivalries(account, tick), origin)


def _open(request: Open, workspace: Workspace, go_on: bool = False) -> _Maker:
    saved = open_saved(request.saved) if isinstance(request.saved, Path) else request.saved
    if isinstance(saved, RepeatedFile):
        with saved:
            screen = _SCREENS[saved.file.format.kind]
            return partial(screen, workspace, saved, screen.read(saved), go_on)
    with ExitStack() as undo:
        undo.enter_context(saved)
        if not isinstance(saved, Recording):
            raise FileError("the app cannot show this kind of file")
        count = saved.steps.count()
        latest = isinstance(saved, Session) or request.follow
        number = request.at if request.at is not None else count if latest else min(count, 1)
        cursor = SessionCursor(saved, read_snapshot(saved, number))
        if isinstance(saved, Session):
            workspace.note_recording(saved)
        undo.pop_all()
    return partial(SessionScreen, workspace, cursor, request)
