"""The commands that record and read sessions without the app."""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, interactive, output, repeats, terminal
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

    origin = flags.take_fork_flags(settings)
    given = flags.gather(settings)
    count = flags.take_comparisons(given)
    with opening.planned(given, origin, survey) as plan:
        measured = opening.measured(survey, plan.settings, trusted=True)
        session = plan.start()
    _record(session, plan.steps if count is None else count, as_json, measured)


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
        path, noun, named = saved.path, saved.file.format.noun, flags.named(code, survey)
        measured = opening.measured(survey, saved)
    if isinstance(saved, RepeatedFile):
        if comparisons is not None:
            raise SettingsError(
                f"a {noun}'s are fixed; leave the flag out to finish it", "comparisons"
            )
        repeats.complete(path, named, jobs, scheduler, as_json, total)
    elif (jobs, scheduler, total) != (None, None, None):
        raise SettingsError(
            "--repeats, --jobs and --scheduler are for sweeps and surveys, and this is a session"
        )
    elif comparisons is not None or (saved.settings.budget and (as_json or terminal.fault())):
        count = None if comparisons is None else flags.count("comparisons", comparisons)
        _record(opening.resume(path, named), count, as_json, measured)
    elif as_json:
        raise SettingsError("--json needs --comparisons T; without it the app opens")
    else:
        terminal.require_terminal("add --comparisons T to record without one, like `tuitune run`")
        with interactive.logging_output():
            live = Open(opening.resume(path, named), survey=survey)
            interactive.launch(live, named)


def _record(session: "Session", count: int | None, as_json: bool, survey: "Model | None") -> None:
    from tuitune.cli import opening
    from tuitune.ea.run import no_tick
    from tuitune.library.kinds import kind_of

    notice = f"Recording in {session.path}, seed {session.settings.seed}"
    with session:
        steps = DEFAULT_COMPARISONS if count is None else count
        goal = None if session.settings.budget else session.steps.count() + steps
        with opening.saying_what_is_saved(session, goal=goal), progress("Tuning", notice) as tick:
            session.run(count, progress=tick)
        if as_json:
            opening.note_warnings(session)
            output.say_json(kind_of(session).document(session, False, no_tick, survey).fields)
        else:
            output.say(islice(kind_of(session).report(session, 0, survey), 1))
