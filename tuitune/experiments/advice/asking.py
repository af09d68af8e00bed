"""From settings or surveys to advice: where the command, the app and Python all begin."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.advice.across import advise_across
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.one_problem import advise_on
from tuitune.experiments.advice.sources import Expected, Logged, Source
from tuitune.experiments.surveys.opening import open_survey
from tuitune.imported.description import path_of_survey
from tuitune.notes import note
from tuitune.settings.settings import Settings, merge_settings
from tuitune.store.formats import SURVEY, identify, status_of
from tuitune.text import clean, full, plural, quoted

SurveyPath = str | os.PathLike[str]
_MOST_VALUES = 1000


def advise(
    source: Settings | SurveyPath | Iterable[SurveyPath],
    gain: float | str | None = None,
    within: float | str | None = None,
) -> dict[str, Any]:
    """Return what `tuitune advise --json` prints, for settings, a survey's path, or several."""
    goal = Goal.read(gain=gain, within=within)
    if isinstance(source, Settings):
        default_cutoff = source.replace(cutoff=None, pruner=None).cutoff
        advice = advice_for(source, survey=None, goal=goal, marked=source.cutoff != default_cutoff)
    else:
        advice = advice_for_surveys(_paths(source), goal)
    for remark in remarks(advice):
        note(remark)
    return advice.in_json()


def advice_for(
    settings: Settings, survey: Path | None, goal: Goal, *, marked: bool, tick: Tick = no_tick
) -> Advice:
    """Return advice on one problem. If it is `marked`, the settings' own cutoff gets a row."""
    own_cutoff = settings.cutoff if marked else None
    return advise_on(source_of(settings, survey), goal, own_cutoff, tick)


def advice_for_surveys(
    paths: Sequence[Path],
    goal: Goal,
    changes: Mapping[str, Any] | None = None,
    tick: Tick = no_tick,
) -> Advice:
    """Return advice across the surveys, or on the only one. `changes` apply to each."""
    if len(paths) == 1:
        path = paths[0]
        return advice_for(_settings(path, changes), path, goal, marked=False, tick=tick)
    sources = _sources(paths, changes)
    if not sources:
        raise SettingsError(
            f"none of these {len(paths):,} files is a survey that can be advised on"
        )
    if len(sources) == 1:
        return advise_on(sources[0], goal, tick=tick)
    return advise_across(sources, goal, tick)


def source_of(settings: Settings, survey: Path | None) -> Source:
    """Return the logged runs of an import or of a user's function, or else the theory's."""
    count = len(settings.grid)
    if not 2 <= count <= _MOST_VALUES:
        raise SettingsError(
            f"advice is for grids of 2 to {_MOST_VALUES:,} values, and this has {count:,}",
            "discretisation",
        )
    if settings.imported:
        return Logged(settings.replace(cutoff=None), settings.imported.runs())
    if not survey:
        return Expected(settings)
    with open_survey(survey) as file:
        whole = settings.replace(cutoff=file.settings.cutoff)
        file.model_for([whole])  # refuses settings that the survey does not fit
        if not settings.the_problem.code:
            note("this problem has a theory, so the advice comes from that, not from the survey")
            return Expected(settings)
        if settings.cutoff > whole.cutoff:
            raise SettingsError(f"the survey's runs end at {full(whole.cutoff)}", "cutoff")
        runs = file.improvements()
        if not runs:
            raise SettingsError(
                f"{clean(survey)} holds only how its runs ended, as release 1.1 kept no more; "
                "make it again with `tuitune survey` and the same settings",
                "survey",
            )
        return Logged(whole, runs)


def remarks(advice: Advice) -> list[str]:
    """Return what a printout says, and the JSON has no place for."""
    lines = []
    for source in advice.sources:
        problem = source.settings.the_problem
        where = f"{clean(problem.title)}: " if advice.is_across else ""
        lines += [where + warning for warning in problem.warnings]
    if advice.refusal:
        lines.append(f"There is no advice: {advice.refusal}.")
    return lines


def _paths(source: SurveyPath | Iterable[SurveyPath]) -> list[Path]:
    """Return the path or paths as a list, and refuse anything else that a caller may pass."""
    typed: list[SurveyPath]
    if isinstance(source, str) or not isinstance(source, Iterable):
        typed = [source]
    else:
        typed = list(source)
    if not typed or not all(isinstance(each, str | os.PathLike) for each in typed):
        allowed = "give Settings, a survey's path, or several paths"
        raise SettingsError(f"{quoted(source)} is not allowed; {allowed}", "source")
    return [path_of_survey(each) for each in typed]


def _settings(path: Path, changes: Mapping[str, Any] | None) -> Settings:
    with open_survey(path) as survey:
        return merge_settings(survey.landscape_settings(), changes or {})


def _sources(paths: Sequence[Path], changes: Mapping[str, Any] | None) -> list[Logged]:
    """Return each problem once. A folder of surveys soon holds sessions too, and second imports."""
    sources: dict[str, Logged] = {}
    left_out: dict[str, list[Path]] = {}
    for path in paths:
        found = _source_or_reason(path, changes)
        if isinstance(found, str):
            left_out.setdefault(found, []).append(path)
        elif found.runs.digest in sources:
            left_out.setdefault("with the same runs as another", []).append(path)
        else:
            sources[found.runs.digest] = found
    for reason, files in left_out.items():
        note(f"left out {plural(len(files), 'file')} {reason}, such as {clean(files[0])}")
    return sorted(sources.values(), key=lambda source: source.settings.the_problem.title)


def _source_or_reason(path: Path, changes: Mapping[str, Any] | None) -> Logged | str:
    """Return the survey's runs, or words on why the file is left out."""
    status_of(path)  # refuses what is no ordinary file
    file_format, _ = identify(path)
    if file_format != SURVEY:
        return "of a session or a sweep"
    settings = _settings(path, changes)
    if settings.the_problem.runner:
        return "on a built-in problem"
    source = source_of(settings, path)
    assert isinstance(source, Logged)
    return source if source.regrets.any() else "in which all values do equally well"
