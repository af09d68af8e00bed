"""The `advise` command."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, completion, flags, output, terminal
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError, TuituneError
from tuitune.notes import note
from tuitune.settings.options import PRUNER_KEYS
from tuitune.text import clean, quoted, user_path

if TYPE_CHECKING:
    from tuitune.ea.run import Tick
    from tuitune.experiments.advice.advice import Advice
    from tuitune.experiments.advice.goal import Goal

# A settings file for a session may serve here too, so these are accepted.
_IGNORED = (*flags.KEYS_OF_A_TUNER, "metric", "seed", "name")
# What may be given with several surveys. Each has its own value of any other setting.
_FOR_ALL_PROBLEMS = ("penalty", "optimum", *_IGNORED)


@click.command(cls=Command)
@click.argument("names", nargs=-1, metavar="[SURVEY]...", shell_complete=completion.sessions)
@flags.settings(hidden=_IGNORED)
@click.option(
    "--survey",
    metavar="FILE",
    shell_complete=completion.sessions,
    help="The same as SURVEY.",
)
@click.option(
    "--within",
    metavar="X",
    help="Good enough is this near the best: in the result's units, or such as 2%.",
)
@click.option(
    "--gain",
    metavar="PERCENT",
    help="Or it is this gain: 0 is a random value, and 100 the best. Default: about 90.",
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
    names: tuple[str, ...],
    survey: str | None,
    within: str | None,
    gain: str | None,
    target: str | None,
    force: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the cheapest cutoff and metric that tune well.

    Give a built-in problem's settings, or a survey. With several surveys, the advice is for the
    next such problem, and is checked by leaving each out in turn.
    """
    from tuitune.experiments.advice.asking import remarks
    from tuitune.experiments.advice.goal import Goal
    from tuitune.library.lookup import locate
    from tuitune.library.reports.advice.printout import report
    from tuitune.library.writers import advice_figure, figures
    from tuitune.library.writers.placing import placed

    goal = Goal.read(gain=gain, within=within)
    typed = names if survey is None else (*names, survey)
    surveys = [locate(name, flags.shared("dir"), "survey") for name in typed]
    given = arguments.gather(settings)
    with ExitStack() as stack:
        if target:
            form = Path(target).suffix.lower().lstrip(".")
            if form not in figures.FORMATS:
                reason = f"{quoted(target)} does not end in .png, .pdf or .svg"
                raise SettingsError(reason, "output")
            draft = stack.enter_context(placed(user_path(target), [], force=force, merge=None))
            figure = stack.enter_context(figures.saved_as(draft, form))
        with progress("Advising") as tick:
            advice = _advice(surveys, given, goal, tick)
        if target:
            if not advice.rows:
                raise TuituneError(f"there is no advice to draw: {advice.refusal}")
            advice_figure.draw(figure, advice)
    if as_json:
        output.say_json(advice.in_json())
        for remark in remarks(advice):
            note(remark)
    else:
        output.say(report(advice, width=terminal.width() - 1, height=terminal.height()))
    if target:
        output.tell(f"Wrote {clean(target)}")


def _advice(surveys: list[Path], given: dict[str, Any], goal: "Goal", tick: "Tick") -> "Advice":
    from tuitune.cli import opening
    from tuitune.experiments.advice.asking import advice_for, advice_for_surveys

    ignored = [key for key in flags.KEYS_OF_A_TUNER if key in given]
    if ignored:
        note(f"advice is for grid search, whatever is given for {', '.join(ignored)}")
    given = {key: value for key, value in given.items() if key not in PRUNER_KEYS}
    if len(surveys) > 1:
        refused = [key for key in given if key not in _FOR_ALL_PROBLEMS]
        if refused:
            reason = "each of several surveys has its own; leave it out"
            raise SettingsError(reason, refused[0])
        return advice_for_surveys(surveys, goal, given, tick)
    survey = surveys[0] if surveys else None
    has_own_cutoff = "cutoff" in given or "preset" in given
    chosen = arguments.resolve(opening.with_surveys_settings(given, survey, runs_code=False))
    return advice_for(chosen, survey, goal, marked=has_own_cutoff, tick=tick)
