"""The one table of the kinds of file, behind `list`, `show`, `resume`, `verify` and `export`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tuitune.ea.run import Tick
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
    """For a row in a list."""

    state: str  # how far it has come
    varied: dict[str, str] = {}  # noqa: RUF012 - the values of each setting that has several
    remark: str = ""


class Kind(NamedTuple):
    """Each function takes the open file."""

    open: Callable[[Database], StoredFile]
    describe: Callable[[Any, dict[str, Any]], Description]  # given its facts
    report: Callable[[Any, int, Model | None], Iterator[Block]]  # for a width, and by a survey
    document: Callable[[Any, bool, Tick, Model | None], records.Document]  # with traces or without
    table: Callable[[Any, bool, Tick], Iterator[list[object]]]  # the header, then the rows
    figure: Callable[["Figure", Any, int | None], None]  # of the whole, or of one step
    verify: Callable[[Any, TrustedCode, Tick], Check]


def _session(file: Recording, facts: dict[str, Any]) -> Description:
    terms = file.settings.terms
    noun = file.steps.NOUN
    chi, count = facts["final_chi"], facts[f"{noun}_count"]
    if not chi:
        return Description(plural(count, noun))
    if not file.bests:
        return Description(f"{terms.setting(chi)} at {count:,}")
    # The name of a log's parameter would widen the column for every row.
    remark = terms.parameter
    if file.lesson() and chi != file.bests.at_length:
        best = terms.value(file.bests.at_length)
        remark = f"{terms.setting(chi)}, but {best} is best at full length"
    return Description(f"{terms.value(chi)} at {count:,}", remark=remark)


def _sweep(file: Sweep, facts: dict[str, Any]) -> Description:
    done, planned = facts["session_count"], facts["sessions_planned"]
    state = f"sweep of {done:,}" if done >= planned else f"sweep, {done * 100 // planned}%"
    return Description(state, varied(file.all_settings()))


def _survey(file: Survey, facts: dict[str, Any]) -> Description:
    terms = file.settings.terms
    done, planned = facts["run_count"], facts["runs_planned"]
    state = "survey" if done >= planned else f"survey, {done * 100 // planned}%"
    size = f"{facts['repeats']:,} runs of each {terms.parameter}"
    if count := file.settings.the_problem.instance_count:
        size = f"{terms.parameter} on {count:,} instances"
    return Description(state, {"metric": ""}, size)


_KINDS = {
    "session": Kind(
        Recording,
        _session,
        session.comparisons,
        records.session,
        tables.session,
        session_figures.session,
        verify,
    ),
    "trials": Kind(
        Recording,
        _session,
        session.trials,
        records.session,
        tables.trials,
        session_figures.trials,
        verify,
    ),
    "sweep": Kind(
        Sweep,
        _sweep,
        sweep.report,
        records.sweep,
        tables.sweep,
        repeat_figures.sweep,
        finish.verify,
    ),
    "survey": Kind(
        open_survey,
        _survey,
        survey.report,
        records.survey,
        tables.survey,
        repeat_figures.survey,
        finish.verify,
    ),
}


def open_saved(path: Path, *, write: bool = False) -> StoredFile:
    file = Database(path, write=write)
    return _KINDS[file.format.kind].open(file)


def kind_of(saved: StoredFile) -> Kind:
    return _KINDS[saved.file.format.kind]
