"""The one table of the kinds of file, behind `list`, `show`, `resume`, `verify` and `export`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tuitune.ea.run import Tick, no_tick
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.plan import varied
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.experiments.workers import finish
from tuitune.library.reports import session, survey, sweep
from tuitune.library.reports.blocks import Block
from tuitune.library.writers import records, repeat_figures, session_figures, tables
from tuitune.sessions.head import StoredFile
from tuitune.sessions.recording import Recording
from tuitune.sessions.verify import verify
from tuitune.settings.trust import TrustedCode
from tuitune.store.columns import Check
from tuitune.store.database import Database
from tuitune.text import plural
from tuitune.theory.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Description(NamedTuple):
    """What a file's row in a list says about it, beside its settings."""

    state: str  # how far it has come
    varied: dict[str, str] = {}  # noqa: RUF012 - the values of each setting that has several
    remark: str = ""
    unused: tuple[str, ...] = ()  # the settings that it stores, but that play no part in it


class Kind(NamedTuple):
    """The functions that handle one kind of file.

    `Any` stands for the open file, which is of the class that this kind's `open` returns.
    """

    open: Callable[[Database], StoredFile]
    describe: Callable[[Any, dict[str, Any]], Description]  # given its facts
    report: Callable[[Any, int, Model | None], Iterator[Block]]  # for a width, judged by a survey
    document: Callable[[Any, bool, Tick, Model | None], records.Document]  # with traces or without
    table: Callable[[Any, bool, Tick], tables.Table]  # with traces or without
    figure: Callable[["Figure", Any, int | None], None]  # of the whole, or of one step
    verify: Callable[[Any, TrustedCode, Tick], Check]


def _describe_session(file: Recording, facts: dict[str, Any]) -> Description:
    terms = file.settings.terms
    noun = file.steps.NOUN
    chi = facts["final_chi"]
    count = facts[f"{noun}_count"]
    if not chi:
        return Description(plural(count, noun))
    if not file.bests:
        return Description(f"{terms.setting(chi)} at {count:,}")
    # The name of a log's parameter would widen the state's column for every row.
    remark = f"tunes {terms.parameter}"
    if file.lesson() and chi != file.bests.at_length:
        best = terms.value(file.bests.at_length)
        remark = f"{terms.setting(chi)}, but {best} is best at full length"
    return Description(f"{terms.value(chi)} at {count:,}", remark=remark)


def _describe_sweep(file: Sweep, facts: dict[str, Any]) -> Description:
    done = facts["session_count"]
    planned = facts["sessions_planned"]
    state = f"sweep of {done:,}" if done >= planned else f"sweep, {done * 100 // planned}%"
    return Description(state, varied=varied(file.all_settings()))


def _describe_survey(file: Survey, facts: dict[str, Any]) -> Description:
    terms = file.settings.terms
    done = facts["run_count"]
    planned = facts["runs_planned"]
    state = "survey" if done >= planned else f"survey, {done * 100 // planned}%"
    size = f"{facts['repeats']:,} runs of each {terms.parameter}"
    if count := file.settings.the_problem.instance_count:
        size = f"{terms.parameter} on {count:,} instances"
    # A survey serves every tuner and metric, and no seed of ours made imported runs.
    unused: tuple[str, ...] = ("tuner", "metric", "runs", "budget", "start")
    if file.imported:
        unused += ("seed",)
    return Description(state, remark=size, unused=unused)


_KINDS = {
    "session": Kind(
        open=Recording,
        describe=_describe_session,
        report=session.comparisons,
        document=records.session,
        table=tables.session,
        figure=session_figures.session,
        verify=verify,
    ),
    "trials": Kind(
        open=Recording,
        describe=_describe_session,
        report=session.trials,
        document=records.session,
        table=tables.trials,
        figure=session_figures.trials,
        verify=verify,
    ),
    "sweep": Kind(
        open=Sweep,
        describe=_describe_sweep,
        report=sweep.report,
        document=records.sweep,
        table=tables.sweep,
        figure=repeat_figures.sweep,
        verify=finish.verify,
    ),
    "survey": Kind(
        open=open_survey,
        describe=_describe_survey,
        report=survey.report,
        document=records.survey,
        table=tables.survey,
        figure=repeat_figures.survey,
        verify=finish.verify,
    ),
}


def open_saved(path: Path, *, write: bool = False, tick: Tick = no_tick) -> StoredFile:
    """Open a file as the session, the sweep or the survey that it holds.

    To `write`, it must be whole. The tick hears how far that has been checked.
    """
    file = Database(path, write=write)
    saved = _KINDS[file.format.kind].open(file)
    if write:
        with saved.closed_on_failure():
            saved.check_whole(tick)
    return saved


def kind_of(saved: StoredFile) -> Kind:
    return _KINDS[saved.file.format.kind]
