"""The `export` command."""

import click

from tuitune.cli import arguments, completion, flags, output
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.text import clean, user_path

_FORMATS = ("csv", "json", "sqlite", "ioh", "png", "pdf", "svg")


@click.command()
@flags.sessions
@click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="Default: from the output's suffix.",
)
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    shell_complete=completion.paths("file"),
    metavar="PATH",
    help="A file; a folder for ioh; - for stdout.",
)
@click.option("--traces", is_flag=True, help="csv: a row a point. json: add each run's trace.")
@click.option("--at", metavar="K", help="A figure of step K, not of the tuner's path.")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@flags.folder
@flags.printing
def export(
    sessions: tuple[str, ...],
    form: str | None,
    target: str,
    traces: bool,
    at: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Write recordings for other tools.

    Several make one CSV table, one JSON array, or one figure that compares them.
    """
    from tuitune.cli import opening
    from tuitune.library.export import Export

    path = user_path(target)
    form = form or path.suffix.lower().lstrip(".").replace("db", "sqlite")
    if form not in _FORMATS:
        raise SettingsError(f"give --format, one of {', '.join(_FORMATS)}", "format")
    paths = [opening.find(name) for name in sessions]
    request = Export(paths, form, traces=traces, at=arguments.position(at))
    if target == "-":
        output.write(request.text())
        return
    with progress("Exporting") as tick:
        request.write(path, force, tick)
    if as_json:
        output.say_json({"path": str(path.absolute()), "format": form})
    else:
        output.say([f"Wrote {clean(path)}"])
