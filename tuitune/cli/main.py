"""The `tuitune` command, and the one place where errors become messages and exit codes."""

import gc
import io
import os
import signal
import sys
from functools import cache
from types import FrameType
from typing import NoReturn

import click

from tuitune.cli import (
    advising,
    export,
    flags,
    importing,
    interactive,
    output,
    reading,
    recording,
    repeats,
    theory,
)
from tuitune.cli.help import Sections
from tuitune.errors import SettingsError, TuituneError
from tuitune.hosting.site import isolating
from tuitune.notes import notes_to
from tuitune.store.formats import hint_for_a_log
from tuitune.version import __version__

_FAILED = 1
_BAD_SETTINGS = 2
_SIGNALLED = 128  # plus the number of the signal, as in a shell


class _Interrupted(KeyboardInterrupt):
    """A signal that ends the work as Ctrl+C does."""

    def __init__(self, number: int) -> None:
        self.number = number


class _Commands(Sections):
    def invoke(self, ctx: click.Context) -> object:
        # The cache keeps a note from being printed twice.
        tell_once = cache(lambda message: output.tell(f"tuitune: note: {message}"))
        try:
            with notes_to(tell_once), isolating():
                return super().invoke(ctx)
        except TuituneError as error:
            if error.trace and ctx.meta.get("traceback"):
                for line in error.trace.splitlines():
                    output.tell(line)
            cause, *choices = error.lines()
            for line in (_with_notes(cause, error), *choices):
                output.tell(line)
            ctx.exit(_BAD_SETTINGS if isinstance(error, SettingsError) else _FAILED)
        except KeyboardInterrupt as interrupt:
            output.tell(_with_notes("interrupted", interrupt))
            ctx.exit(_SIGNALLED + getattr(interrupt, "number", signal.SIGINT))
        except OSError as error:
            output.tell(f"tuitune: {error}")
            ctx.exit(_FAILED)
        except ModuleNotFoundError as error:
            if error.name not in sys.stdlib_module_names:
                raise
            output.tell(f"tuitune: this Python was built without {error.name}; use another")
            ctx.exit(_FAILED)


def _with_notes(message: str, error: BaseException) -> str:
    return "; ".join([f"tuitune: {message}", *getattr(error, "__notes__", ())])


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="tuitune %(version)s")
@flags.app
@flags.traceback
@click.pass_context
def tuitune(context: click.Context) -> None:
    """Watch a configurator tune the mutation rate chi/n of a (1+1) EA.

    To begin, run it without a command, and press Enter and then space.

    To bring your own logs or runtimes: tuitune import FILE-OR-FOLDER

    SESSION is a file, an id, the start of an id, a name, or `last`.
    """
    if context.invoked_subcommand is None:
        interactive.home()


assert isinstance(tuitune, Sections)
tuitune.add_section("Watch", interactive.new, interactive.replay, interactive.compare)
tuitune.add_section("Record without the app", recording.run, recording.resume)
tuitune.add_section(
    "Read recordings", reading.list_saved, reading.show, reading.verify, export.export
)
tuitune.add_section("Tune your own algorithm", importing.import_logs, advising.advise)
tuitune.add_section("Know what to expect", theory.forecast, theory.odds, theory.bounds)
tuitune.add_section("Measure", repeats.survey, repeats.sweep, repeats.cost)


def _interrupt(number: int, _: FrameType | None) -> None:
    raise _Interrupted(number)


def _interrupt_on_signals() -> None:
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # nohup ignores SIGHUP, and that must stay so.
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


def _usage_message(error: click.ClickException) -> str:
    """Return Click's complaint in one line, with a hint if it is about the name of a log."""
    message = " ".join(error.format_message().split())
    hint = ""
    if "import" not in sys.argv:
        for word in sys.argv[1:]:
            if word in message and hint_for_a_log(word):
                hint = hint_for_a_log(word)
    return f"tuitune: {message} See --help{hint}."


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Otherwise Python tries again as it exits, and complains.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main() -> NoReturn:
    # On a login node, a BLAS thread for each core would cost start-up time and thread quota.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage among freshly imported modules only delays the start.
    gc.set_threshold(100_000)
    _interrupt_on_signals()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        exit_code = tuitune.main(prog_name="tuitune", standalone_mode=False) or 0
    except click.ClickException as error:
        output.tell(_usage_message(error))
        exit_code = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        exit_code = _SIGNALLED + signal.SIGINT
    _flush_output()
    gc.freeze()  # a last search for garbage would take a tenth of a short command
    sys.exit(exit_code)
