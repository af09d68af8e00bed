"""The commands that record and resume sessions without the app."""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, flags, interactive, output, repeats, terminal
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.settings.options import DEFAULT_COMPARISONS

if TYPE_CHECKING:
    from tuitune.sessions.session import Session
    from tuitune.theory.model import Model


@click.command(cls=Command)
@flags.settings()
@flags.comparisons()
@flags.fork
@flags.survey
@flags.folder
@flags.printing
def run(survey: Path | None, as_json: bool, **settings: Any) -> None:
    """Record a session without the app, and print its summary."""
    from tuitune.cli import opening

    origin = arguments.take_fork_flags(settings)
    given = arguments.gather(settings)
    count = arguments.take_comparisons(given)
    with opening.planned(given, origin, survey) as plan:
        measured = opening.measured_model(survey, plan.settings, runs_code=True)
        session = plan.start()
    if count is None:
        count = plan.steps
    _record(session, count, as_json, measured)


@click.command(cls=Command)
@flags.session
@flags.comparisons("Record T more steps without the app. With no terminal: the rest of the budget.")
@click.option("--repeats", "total", metavar="R", help="Go on until a sweep or a survey has R.")
@flags.code_again
@flags.survey
@flags.workers
@flags.as_json
@flags.app
def resume(
    session: str,
    comparisons: str | None,
    total: str | None,
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
    survey: Path | None,
    **code: Any,
) -> None:
    """Continue a session, or finish a sweep or a survey."""
    from tuitune.cli import opening
    from tuitune.experiments.workers.repeated import RepeatedFile
    from tuitune.ui.requests import Open

    with opening.read(session) as saved:
        path = saved.path
        noun = saved.file.format.noun
        named = arguments.take_trusted_code(code, survey)
        measured = opening.measured_model(survey, saved)
    if isinstance(saved, RepeatedFile):
        if comparisons is not None:
            raise SettingsError(
                f"a {noun}'s are fixed; leave the flag out to finish it", "comparisons"
            )
        repeats.complete(
            path, named, jobs=jobs, scheduler=scheduler, as_json=as_json, repeats=total
        )
    elif (jobs, scheduler, total) != (None, None, None):
        raise SettingsError(
            "--repeats, --jobs and --scheduler are for sweeps and surveys, and this is a session"
        )
    elif comparisons is not None or (saved.settings.budget and (as_json or terminal.fault())):
        count = None if comparisons is None else arguments.step_count("comparisons", comparisons)
        _record(opening.resume(path, named), count, as_json, measured)
    elif as_json:
        raise SettingsError("--json needs --comparisons T; without it the app opens")
    else:
        terminal.require_terminal("add --comparisons T to record without one, like `tuitune run`")
        with interactive.logging_output():
            live = Open(opening.resume(path, named), survey=survey)
            interactive.launch(live, named)


def _record(session: "Session", count: int | None, as_json: bool, survey: "Model | None") -> None:
    """Make `count` more steps, or the default number, and print the session's summary."""
    from tuitune.cli import opening
    from tuitune.library.kinds import kind_of

    notice = f"Recording in {session.path}, seed {session.settings.seed}"
    with session:
        goal = None  # a session with a budget knows its own end
        if not session.settings.budget:
            steps = DEFAULT_COMPARISONS if count is None else count
            goal = session.steps.count() + steps
        with opening.saying_what_is_saved(session, goal=goal), progress("Tuning", notice) as tick:
            session.run(count, progress=tick)
        if as_json:
            output.say_json(opening.json_document(session, survey).fields)
        else:
            # A report's first block is the summary, for which the width plays no part.
            report = kind_of(session).report(session, 0, survey)
            output.say(islice(report, 1))
