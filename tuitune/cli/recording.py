"""The commands that record and read sessions without the app."""

from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, interactive, output, sweep, terminal
from tuitune.cli.progress import progress
from tuitune.errors import ProblemError, SettingsError, TuituneError
from tuitune.text import clean, plural, user_path

if TYPE_CHECKING:
    from tuitune.sessions.session import Session

_FORMATS = ("csv", "json", "sqlite", "ioh", "png", "pdf", "svg")
_IOHINSPECTOR_MAX_N = 2**16 - 1


@click.command()
@flags.settings()
@flags.comparisons()
@flags.fork
@flags.folder
@flags.printing
def run(parent: str | None, at: str | None, as_json: bool, **settings: Any) -> None:
    """Record a session without the app, and print its summary."""
    from tuitune.cli import opening

    given = flags.gather(settings)
    comparisons = flags.take_comparisons(given)
    _record(opening.start(given, parent, at), comparisons, as_json)


@click.command()
@click.argument("session")
@flags.comparisons("Record T more without the app.")
@flags.problem_again
@flags.workers
@flags.as_json
@flags.app
def resume(
    session: str,
    comparisons: str | None,
    problem: str | None,
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Continue a session, or finish a sweep."""
    from tuitune.cli import opening
    from tuitune.sweeps.store import Sweep

    with opening.read(session) as saved:
        path = saved.path
    if isinstance(saved, Sweep):
        if comparisons is not None:
            raise SettingsError(
                "a sweep's are fixed; leave the flag out to finish it", "comparisons"
            )
        opening.warn_of_versions(saved)
        sweep.complete(path, jobs, scheduler, as_json, problem)
    elif jobs is not None or scheduler is not None:
        raise SettingsError("--jobs and --scheduler are for sweeps, and this is a session")
    elif comparisons is not None:
        count = flags.count("comparisons", comparisons)
        _record(opening.resume(path, problem), count, as_json)
    elif as_json:
        raise SettingsError("--json needs --comparisons T; without it the app opens")
    else:
        terminal.require_terminal("add --comparisons T to record without one, like `tuitune run`")
        interactive.launch({"saved": opening.resume(path, problem), "problem": problem})


def _record(session: "Session", comparisons: int, as_json: bool) -> None:
    from tuitune.cli import session_report

    notice = f"Recording in {session.path}, seed {session.settings.seed}"
    with session:
        try:
            with progress("Comparing", notice) as tick:
                session.run(comparisons, progress=tick)
        except KeyboardInterrupt as interrupt:
            again = output.command("resume", session.path, session.settings.problem)
            saved = plural(session.comparison_count, "comparison")
            interrupt.add_note(f"{saved} saved; continue with: {again}")
            raise
        except ProblemError as error:
            saved = plural(session.comparison_count, "comparison")
            raise ProblemError(f"{error}; {saved} saved in {session.path}") from error
        if as_json:
            output.say_json(session.summary())
        else:
            output.say(session_report.summary(session))


@click.command("list")
@flags.folder
@flags.printing
def list_saved(as_json: bool) -> None:
    """List saved sessions and sweeps, newest first."""
    from tuitune.library import entries, files
    from tuitune.store.folder import folder

    found, faults = entries(files(flags.shared("dir")))
    for fault in faults:
        output.note(f"tuitune: skipped {fault}")
    if as_json:
        output.say_json([entry.summary for entry in found])
    elif found:
        rows = [("id", "started", "incumbent", "what"), *(entry.columns() for entry in found)]
        starts = output.table([row[:-1] for row in rows], "<<<")
        parts = [(f"{start}  ", row[-1]) for start, row in zip(starts, rows, strict=True)]
        # A pipe gets one line a session.
        if terminal.is_piped():
            output.say(start + what for start, what in parts)
        else:
            output.say(line for start, what in parts for line in output.wrapped(what, start))
    else:
        output.note(f"No sessions in {folder(flags.shared('dir'))}. Record one with `tuitune run`.")


@click.command()
@click.argument("session")
@flags.folder
@flags.printing
def show(session: str, as_json: bool) -> None:
    """Print a session or a sweep."""
    from tuitune.cli import opening, session_report, sweep_report
    from tuitune.export.records import json_chunks
    from tuitune.sweeps.store import Sweep

    with opening.read(session) as saved:
        if as_json:
            output.write(json_chunks(saved))
        elif isinstance(saved, Sweep):
            output.say(sweep_report.report(saved))
        else:
            output.say(session_report.report(saved))


@click.command()
@click.argument("session")
@flags.problem_again
@flags.folder
@flags.printing
def verify(session: str, problem: str | None, as_json: bool) -> None:
    """Simulate a session again, and compare."""
    from tuitune.cli import opening
    from tuitune.sessions.recording import Recording
    from tuitune.sessions.verify import first_difference

    with Recording(opening.find(session)) as recording, progress("Verifying") as tick:
        count = recording.comparison_count
        difference = first_difference(recording, problem, tick)
    if as_json:
        first = difference and {"comparison": difference[0], "what": difference[1]}
        where = {"id": recording.id, "path": str(recording.path.absolute())}
        result = {"comparison_count": count, "verified": not difference, "difference": first}
        output.say_json(where | result)
    elif not difference:
        output.say([f"Verified: {plural(count, 'comparison')} came out the same when simulated."])
    if difference:
        why = f" ({recording.version_note})" if recording.version_note else ""
        raise TuituneError(f"comparison {difference[0]} differs: {difference[1]}{why}")


@click.command()
@click.argument("session")
@click.option(
    "--format",
    "kind",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="Default: from the output's suffix.",
)
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    metavar="PATH",
    help="A file; a folder for ioh; - for stdout.",
)
@click.option("--traces", is_flag=True, help="csv: a row a point. json: add each run's trace.")
@click.option("--at", metavar="K", help="A figure of comparison K, not of the incumbent's path.")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@flags.folder
@flags.printing
def export(
    session: str,
    kind: str | None,
    target: str,
    traces: bool,
    at: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Write a session or a sweep for other tools."""
    from tuitune.cli import opening
    from tuitune.export import write

    path, position = user_path(target), flags.position(at)
    kind = kind or path.suffix.lower().lstrip(".").replace("db", "sqlite")
    if kind not in _FORMATS:
        raise SettingsError(f"give --format, one of {', '.join(_FORMATS)}", "format")
    with opening.read(session) as saved:
        write.check(saved, kind, traces, position)
        if target == "-":
            output.write(write.chunks(saved, kind, traces))
            return
        with progress("Exporting") as tick:
            write.export(saved, kind, path, traces=traces, at=position, force=force, progress=tick)
    if kind == "ioh" and saved.settings.n > _IOHINSPECTOR_MAX_N:
        output.note(f"tuitune: note: iohinspector reads only sizes up to {_IOHINSPECTOR_MAX_N:,}")
    if as_json:
        output.say_json({"path": str(path.absolute()), "format": kind})
    else:
        output.say([f"Wrote {clean(path)}"])
