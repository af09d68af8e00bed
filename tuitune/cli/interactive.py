"""The commands that open the app."""

import os
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, output, terminal
from tuitune.text import clean

if TYPE_CHECKING:
    from tuitune.tuning.trust import Named
    from tuitune.ui.requests import Request

HEADLESS = "`tuitune run` records a session without one"


def home() -> None:
    terminal.require_terminal(HEADLESS)
    launch(None)


@click.command()
@flags.settings()
@flags.fork
@flags.app
def new(**settings: Any) -> None:
    """Open a new live session."""
    from tuitune.cli import opening
    from tuitune.ui.requests import Open

    origin = flags.take_origin(settings)
    given = flags.gather(settings)
    if origin.parent is None:
        # Bad settings are the first thing to hear of, terminal or not.
        flags.resolve(dict(given))
    terminal.require_terminal(HEADLESS)
    named = flags.named(dict(given))
    launch(Open(opening.start(given, origin)[0]), named)


@click.command()
@flags.session
@click.option("--at", metavar="K", help="Open at comparison K.")
@click.option("--follow", is_flag=True, help="Watch a session that another process is recording.")
@flags.code_again
@flags.app
def replay(session: str, at: str | None, follow: bool, **code: Any) -> None:
    """Open a recording, read-only."""
    from tuitune.cli import opening
    from tuitune.sessions.recording import Recording
    from tuitune.ui.requests import Open

    with opening.read(session) as saved:
        position = flags.position(at)
        if isinstance(saved, Recording):
            saved.position(position)
        terminal.require_terminal("`tuitune show` prints a session and `tuitune run` records one")
        launch(Open(saved, position, follow), flags.named(code))


def launch(first: "Request | None", named: "Named | None" = None) -> None:
    # On a slow link the bytes of an arrow key can be further apart than Textual expects.
    os.environ.setdefault("ESCDELAY", "200")
    from tuitune.reports.hints import resume_command
    from tuitune.ui.app import TuituneApp
    from tuitune.ui.terminal.hangup import ending_on_hangup

    app = TuituneApp(
        first,
        named=named,
        directory=flags.shared("dir"),
        ascii_only=output.use_ascii(),
        animate=not flags.shared("no_animation"),
    )
    with ending_on_hangup(app):
        app.run()
    if app.failure:
        raise app.failure
    for path, settings in app.workspace.recorded.items():
        resume = resume_command(path, [settings])
        output.say([f"Saved in {clean(path)}", f"Resume it with: {resume}"])
    click.get_current_context().exit(app.return_code or 0)
