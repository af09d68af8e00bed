"""The `import` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import completion, flags, output
from tuitune.cli.progress import progress
from tuitune.library.reports.blocks import Fields
from tuitune.notes import note
from tuitune.text import clean

if TYPE_CHECKING:
    from tuitune.importing.runs.survey import Log


@click.command("import")
@click.argument(
    "sources", nargs=-1, required=True, metavar="SOURCE...", shell_complete=completion.paths("file")
)
@click.option("--parameter", metavar="COLUMN", help="What is tuned. Default: the one column left.")
@click.option("--run", metavar="COLUMN", help="What tells a value's runs apart, such as a seed.")
@click.option("--time", metavar="COLUMN", help="The time so far: evaluations, epochs, seconds.")
@click.option("--fitness", metavar="COLUMN", help="The objective, such as an error.")
@click.option(
    "--minimise/--maximise",
    "--minimize/--maximize",
    "minimise",
    default=None,
    help="Which way is better. Default: the way that the runs go.",
)
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Keep only these rows.")
@click.option("--each", metavar="COLUMN", help="Make a survey for each of its values.")
@click.option("--instance", metavar="COLUMN", help="Compare values on the same instances.")
@click.option(
    "--solved",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Read a table of runtimes, in which these runs are solved.",
)
@click.option("--columns", metavar="A,B", help="The column names of files without a header.")
@click.option("--smooth", metavar="N", help="Judge the mean of each N successive observations.")
@click.option("--optimum", metavar="VALUE", help="A run is solved on reaching it. PAR10 needs it.")
@click.option("--cutoff", metavar="T", help="The full length of a run. Default: the latest time.")
@click.option("--name", metavar="TEXT", help="Your label.")
@click.option("--encoding", metavar="NAME", help="Of a file that is not Unicode, such as cp1252.")
@click.option(
    "--decimal", type=click.Choice(("point", "comma")), help="The mark before a fraction."
)
@flags.folder
@flags.printing
def import_logs(sources: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Make a survey from the logs of any algorithm.

    SOURCE is a table with a row for each observation: the parameter's value, the run, the time so
    far and the objective. With a file for each run, give their folder, or a pattern in quotes such
    as 'runs/lr_{lr}/seed{seed}/log.csv'. IOHprofiler's folders and zips are read too. So
    is a table of runtimes, such as ASlib's algorithm_runs.arff.

    Begin without flags. If any are needed, the message shows the columns and a command.
    """
    from tuitune.importing.pipeline import notes_held_back, read_logs, write_surveys
    from tuitune.importing.roles.flags import Request, read_options

    options = read_options(given)
    request = Request(sources, options, directory=flags.shared("dir"), as_json=as_json)
    with notes_held_back(), progress("Importing") as tick:
        logs = read_logs(request, tick)
        paths = write_surveys(logs, request.directory)
    if as_json:
        for what, text in logs[0].taken:
            output.tell(f"{what}: {text}")
    if options.each is None:
        _print_survey(paths[0], logs[0], as_json)
    else:
        _print_surveys(paths, logs, as_json)


def _print_survey(path: Path, log: "Log", as_json: bool) -> None:
    from tuitune.cli import opening
    from tuitune.library.kinds import open_saved
    from tuitune.library.reports.head import advise_command

    with open_saved(path) as survey:
        if not as_json:
            output.say([Fields(log.taken), ""])
        opening.print_whole(survey, as_json)
    if not as_json:
        output.say(["", Fields([("Try next", advise_command([path]))])])


def _print_surveys(paths: list[Path], logs: "list[Log]", as_json: bool) -> None:
    from tuitune.importing.survey_for_each import taken_in_all
    from tuitune.library.export import Export
    from tuitune.library.reports.head import advise_command
    from tuitune.library.reports.survey import overview

    for log in logs:
        for warning in log.imported.warnings:
            note(f"{clean(log.name)}: {warning}")
    if as_json:
        output.write(Export(paths, "json", traces=False, at=None).json_array())
    else:
        output.say([Fields(taken_in_all(logs)), "", *overview(paths)])
        output.say([Fields([("Try next", advise_command(paths))])])
