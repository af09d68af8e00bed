"""The commands that measure: many seeded repeats, or the cost of one run."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, output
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

    given = opening.with_surveys_settings(
        flags.gather(settings, sweep=True), survey, runs_code=True
    )
    cells = cells_for(given)
    check_reachable([cell.settings for cell in cells], scheduler)
    begin = partial(create_sweep, cells, flags.shared("dir"), survey)
    complete(begin, TrustedCode.by([cell.settings for cell in cells]), jobs, scheduler, as_json)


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

    given = flags.gather(settings)
    repeats = survey_runs(given.pop("repeats", None))
    chosen = flags.resolve(given)
    check_reachable([chosen], scheduler)
    complete(
        partial(create_survey, chosen, repeats, flags.shared("dir")),
        TrustedCode.by([chosen]),
        jobs,
        scheduler,
        as_json,
    )


def complete(
    begin: "Path | Callable[[Tick], Path]",
    named: "TrustedCode",
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
    repeats: str | None = None,
) -> None:
    """Make what the file lacks, or a new one, and print the result."""
    from tuitune.cli import opening
    from tuitune.experiments.workers.finish import finish
    from tuitune.experiments.workers.pools import workers
    from tuitune.experiments.workers.repeated import RepeatedFile
    from tuitune.library.kinds import open_saved
    from tuitune.store.database import removed_on_failure

    with workers(jobs, scheduler) as pool:
        with progress("Planning") as tick:
            path = begin if isinstance(begin, Path) else begin(tick)
        with removed_on_failure(path) if (is_new := path is not begin) else nullcontext():
            file = open_saved(path, write=True)
        with file:
            assert isinstance(file, RepeatedFile)
            bar = progress("Running", f"Recording in {path}")
            with opening.saying_what_is_saved(file, named), bar as tick:
                finish(file, pool, named, tick, repeats, is_new)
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

    given = flags.gather(settings)
    if "seed" not in given:
        raise SettingsError("give one with --seed, so that the run can be made again", "seed")
    if survey:
        from tuitune.cli import opening

        given = opening.with_surveys_settings(given, survey, runs_code=True)
    chosen = flags.resolve(given)
    output.write([f"{Target(chosen).cost(read_value(chosen, 'chi', chi), chosen.seed)!r}\n"])
