"""The commands that measure: many seeded repeats, or the cost of one run."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, flags, output
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.settings.options import DEFAULT_REPEATS, DEFAULT_SURVEY_RUNS

if TYPE_CHECKING:
    from tuitune.ea.run import Tick
    from tuitune.settings.trust import TrustedCode


@click.command(cls=Command)
@flags.settings(sweep=True)
@click.option("--repeats", metavar="R", help=f"Sessions a cell. Default: {DEFAULT_REPEATS}.")
@flags.comparisons()
@flags.survey
@flags.workers
@flags.folder
@flags.printing
def sweep(
    jobs: str | None, scheduler: str | None, survey: Path | None, as_json: bool, **settings: Any
) -> None:
    """Run many sessions over a grid of settings.

    The cells are all combinations of the tuners, sizes, cutoffs, metrics and run counts.
    --cutoff 0.1n^2..0.8n^2:15 stands for 15 evenly spaced cutoffs.
    """
    from tuitune.cli import opening
    from tuitune.experiments.sweeps.create import create_sweep
    from tuitune.experiments.sweeps.presets import cells_for
    from tuitune.experiments.workers.pools import check_reachable
    from tuitune.settings.trust import TrustedCode

    given = arguments.gather(settings, sweep=True)
    cells = cells_for(opening.with_surveys_settings(given, survey, runs_code=True))
    all_settings = [cell.settings for cell in cells]
    check_reachable(all_settings, scheduler)
    create = partial(create_sweep, cells, flags.shared("dir"), survey)
    named = TrustedCode.by(all_settings)
    complete(create, named, jobs=jobs, scheduler=scheduler, as_json=as_json)


@click.command(cls=Command)
@flags.settings(flags.TARGET_KEYS)
@click.option("--repeats", metavar="R", help=f"Runs of each chi. Default: {DEFAULT_SURVEY_RUNS}.")
@flags.workers
@flags.folder
@flags.printing
def survey(jobs: str | None, scheduler: str | None, as_json: bool, **settings: Any) -> None:
    """Measure every chi, to learn which is best."""
    from tuitune.experiments.surveys.create import create_survey
    from tuitune.experiments.surveys.survey import survey_runs
    from tuitune.experiments.workers.pools import check_reachable
    from tuitune.settings.trust import TrustedCode

    given = arguments.gather(settings)
    repeats = survey_runs(given.pop("repeats", None))
    chosen = arguments.resolve(given)
    check_reachable([chosen], scheduler)
    create = partial(create_survey, chosen, repeats, flags.shared("dir"))
    complete(create, TrustedCode.by([chosen]), jobs=jobs, scheduler=scheduler, as_json=as_json)


def complete(
    source: "Path | Callable[[Tick], Path]",
    named: "TrustedCode",
    *,
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
    repeats: str | None = None,
) -> None:
    """Make the repeats that a sweep or a survey lacks, and print the result.

    The `source` is its path, or a function that creates the file and returns the path.
    """
    from tuitune.cli import opening
    from tuitune.experiments.workers.finish import finish
    from tuitune.experiments.workers.pools import workers
    from tuitune.experiments.workers.repeated import RepeatedFile
    from tuitune.library.kinds import open_saved
    from tuitune.store.database import removed_on_failure

    is_new = not isinstance(source, Path)
    with workers(jobs, scheduler) as pool:
        with progress("Planning") as tick:
            path = source if isinstance(source, Path) else source(tick)
        with removed_on_failure(path) if is_new else nullcontext(), progress("Checking") as tick:
            file = open_saved(path, write=True, tick=tick)
        with file:
            assert isinstance(file, RepeatedFile)
            bar = progress("Running", f"Recording in {path}")
            with opening.saying_what_is_saved(file, named), bar as tick:
                finish(file, pool, named, tick, repeats=repeats, is_new=is_new)
    with open_saved(path) as file:
        opening.print_whole(file, as_json)


@click.command(cls=Command)
@click.argument("chi")
@flags.settings([key for key in flags.TARGET_KEYS if key != "name"])
@flags.survey
@flags.folder
def cost(chi: str, survey: Path | None, **settings: Any) -> None:
    """Make one run of CHI, and print its cost.

    Lower is better. The same CHI and --seed give the same run.
    """
    from tuitune.sessions.target import Target
    from tuitune.settings.settings import read_value

    given = arguments.gather(settings)
    if "seed" not in given:
        raise SettingsError("give one with --seed, so that the run can be made again", "seed")
    if survey:
        from tuitune.cli import opening

        given = opening.with_surveys_settings(given, survey, runs_code=True)
    chosen = arguments.resolve(given)
    target = Target(chosen)
    run_cost = target.cost(read_value(chosen, "chi", chi), chosen.seed)
    output.write([f"{run_cost!r}\n"])
