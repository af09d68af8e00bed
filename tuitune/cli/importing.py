"""The `import` command."""

from typing import Any

import click

from tuitune.cli import completion, flags, output
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.text import quoted, user_path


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
    far and the objective. It may also be a folder or a zip that IOHprofiler's logger wrote.
    """
    from tuitune.cli import opening
    from tuitune.importing.options import Options
    from tuitune.importing.pipeline import import_survey
    from tuitune.library.kinds import open_saved
    from tuitune.library.reports.blocks import Fields
    from tuitune.library.reports.head import command, operand

    for pair in given["where"]:
        if "=" not in pair:
            raise SettingsError(f"{quoted(pair)} is not allowed; use COLUMN=VALUE", "where")
    given["where"] = tuple(tuple(pair.split("=", 1)) for pair in given["where"])
    for key in ("optimum", "cutoff"):
        given[key] = None if given[key] is None else values.real(key, given[key])
    with progress("Importing") as tick:
        paths = list(map(user_path, sources))
        path, log = import_survey(paths, Options(**given), flags.shared("dir"), tick)
    taken = log.taken
    if as_json:
        for what, text in taken:
            output.tell(f"{what}: {text}")
    with open_saved(path) as survey:
        output.say([] if as_json else [Fields(taken), ""])
        opening.print_whole(survey, as_json)
    hint = "Try next", command("advise", "--survey", operand(path, near=True))
    output.say([] if as_json else ["", Fields([hint])])
