"""The commands that open the app."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, flags, output, terminal
from tuitune.cli.help import Command
from tuitune.errors import FileError, SettingsError
from tuitune.hosting.site import isolating
from tuitune.text import clean

if TYPE_CHECKING:
    from tuitune.settings.trust import TrustedCode
    from tuitune.ui.requests import Request

_WITHOUT_A_TERMINAL = "`tuitune run` records a session without one"


def home() -> None:
    """Open the app on its home screen."""
    terminal.require_terminal(_WITHOUT_A_TERMINAL)
    with logging_output():
        launch(first=None)


@click.command(cls=Command)
@flags.settings()
@flags.fork
@flags.survey
@flags.app
def new(survey: Path | None, **settings: Any) -> None:
    """Open a new live session."""
    from tuitune.cli import opening
    from tuitune.ui.requests import Open

    origin = arguments.take_fork_flags(settings)
    given = arguments.gather(settings)
    with logging_output(), opening.planned(given, origin, survey) as plan:
        # Bad settings are the first thing to hear of, terminal or not.
        opening.measured_model(survey, plan.settings, runs_code=True)
        terminal.require_terminal(_WITHOUT_A_TERMINAL)
        launch(Open(plan.start(), stop_at=plan.steps, survey=survey))


@click.command(cls=Command)
@flags.session
@click.option("--at", metavar="K", help="Open at step K.")
@click.option("--follow", is_flag=True, help="Watch a session that another process is recording.")
@flags.code_again
@flags.survey
@flags.app
def replay(session: str, at: str | None, follow: bool, survey: Path | None, **code: Any) -> None:
    """Open a recording, read-only."""
    from tuitune.cli import opening
    from tuitune.sessions.recording import Recording
    from tuitune.ui.requests import Open

    with opening.read(session) as saved, logging_output():
        position = arguments.position(at)
        if isinstance(saved, Recording):
            saved.position(position)  # refuses a step that it does not have
        opening.measured_model(survey, saved)  # refuses a survey of something else
        terminal.require_terminal("`tuitune show` prints a session and `tuitune run` records one")
        request = Open(saved, at=position, follow=follow, survey=survey)
        launch(request, arguments.take_trusted_code(code, survey))


@click.command(cls=Command)
@flags.sessions
@flags.app
def compare(sessions: tuple[str, ...]) -> None:
    """Open two to four sessions side by side."""
    from tuitune.cli import opening
    from tuitune.sessions.recording import Recording
    from tuitune.ui.requests import MOST_COMPARED, Compare

    if not 2 <= len(sessions) <= MOST_COMPARED:
        raise SettingsError(f"name 2 to {MOST_COMPARED} sessions, not {len(sessions)}")
    paths = [opening.find(name) for name in sessions]
    for path in paths:
        Recording(path).close()  # refuses a file that is not a session
    terminal.require_terminal("`tuitune export A B -o both.png` draws the same")
    launch(Compare(paths))


@contextmanager
def logging_output() -> Iterator[None]:
    """Send what a user's code prints to a log, as it would wipe the screen. Keep no empty log."""
    log = Path(tempfile.gettempdir(), f"tuitune-{secrets.token_hex(6)}.log")
    try:
        with isolating(log):
            yield
    finally:
        if log.exists() and log.stat().st_size:
            output.tell(f"What your code printed is in {log}")
        else:
            log.unlink(missing_ok=True)


def launch(first: "Request | None", named: "TrustedCode | None" = None) -> None:
    """Run the app with its `first` request, then say what it has saved, and exit."""
    # On a slow link the bytes of an arrow key can be further apart than Textual expects.
    os.environ.setdefault("ESCDELAY", "200")
    from tuitune.library.kinds import open_saved
    from tuitune.library.reports.head import resume_command
    from tuitune.store.locks import BRIEF_SECONDS, patience
    from tuitune.ui.app import TuituneApp
    from tuitune.ui.terminal.hangup import ending_on_hangup

    app = TuituneApp(
        first,
        named=named,
        directory=flags.shared("dir"),
        ascii_only=output.use_ascii(),
        animate=not flags.shared("no_animation"),
        tracebacks=bool(flags.shared("traceback")),
    )
    with ending_on_hangup(app):
        app.run(mouse=not flags.shared("no_mouse"))
    if app.failure:
        raise app.failure
    for path, settings in app.workspace.recorded.items():
        # It may have been deleted, or locked by another program, since.
        with suppress(FileError), patience(BRIEF_SECONDS), open_saved(path) as saved:
            output.say([f"Saved in {clean(path)}"])
            if not saved.finished:
                output.say([f"Resume it with: {resume_command(path, settings)}"])
    click.get_current_context().exit(app.return_code or 0)
