"""The `advise` command."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from tuitune.cli import completion, flags, output, terminal
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError, TuituneError
from tuitune.notes import note
from tuitune.settings import values
from tuitune.text import clean, quoted, user_path


@click.command(cls=Command)
@flags.settings()
@flags.survey
@click.option(
    "--gain",
    metavar="PERCENT",
    help="How well to tune: 0 is a random value, 100 the best. Default: 90.",
)
@click.option(
    "-o",
    "--output",
    "target",
    metavar="FILE",
    shell_complete=completion.paths("file"),
    help="Also draw it, as png, pdf or svg.",
)
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@flags.folder
@flags.printing
def advise(
    survey: Path | None,
    gain: str | None,
    target: str | None,
    force: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the cheapest cutoff and metric that tune well."""
    from tuitune.cli import opening
    from tuitune.experiments.advice import advice, words
    from tuitune.library.reports.advice import report
    from tuitune.library.writers import advice_figure, figures
    from tuitune.library.writers.placing import placed

    wanted, given = advice.DEFAULT_GAIN if gain is None else _share(gain), flags.gather(settings)
    marked = bool(given.keys() & {"cutoff", "preset"})
    if idle := [key for key in ("tuner", "runs", "budget", "start") if key in given]:
        note(f"advice is for grid search, whatever is given for {', '.join(idle)}")
    chosen = flags.resolve(opening.with_surveys_settings(given, survey, runs_code=False))
    with ExitStack() as stack:
        if target:
            if (form := Path(target).suffix.lower().lstrip(".")) not in figures.FORMATS:
                raise SettingsError(
                    f"{quoted(target)} does not end in .png, .pdf or .svg", "output"
                )
            draft = stack.enter_context(placed(user_path(target), [], force, None))
            figure = stack.enter_context(figures.saved_as(draft, form))
        with progress("Advising") as tick:
            found = advice.advise(chosen, survey, wanted=wanted, marked=marked, tick=tick)
        if target and not found.rows:
            raise TuituneError(f"there is no advice to draw: {found.source.refusal}")
        if target:
            advice_figure.draw(figure, found)
    if as_json:
        output.say_json(found.in_json())
        for warning in found.warnings:
            note(warning)
        if not found.rows:
            note(words.conclusions(found)[0])
    else:
        output.say(report(found, terminal.width() - 1))
    if target:
        output.tell(f"Wrote {clean(target)}")


def _share(percent: str) -> float:
    number = values.real("gain", percent.strip().removesuffix("%"))
    if not 1 < number <= 99.9:
        allowed = "use a percentage above 1 and up to 99.9, such as 90"
        raise SettingsError(f"{quoted(percent)} is not allowed; {allowed}", "gain")
    return round(number / 100, 9)
