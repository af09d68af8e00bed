"""The commands that make many seeded repeats."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags
from tuitune.cli.progress import progress
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_REPEATS
from tuitune.settings.presets import PRESETS

if TYPE_CHECKING:
    from tuitune.ea.run import Tick
    from tuitune.sweeps.plan import Cell
    from tuitune.tuning.trust import Named


@click.command()
@flags.settings(sweep=True)
@click.option("--repeats", metavar="R", help=f"Sessions a cell. Default: {DEFAULT_REPEATS}.")
@flags.comparisons()
@flags.workers
@flags.folder
@flags.printing
def sweep(jobs: str | None, scheduler: str | None, as_json: bool, **settings: Any) -> None:
    """Run many sessions over a grid of settings.

    The cells are all combinations of the sizes, cutoffs, metrics and run counts.
    --cutoff 0.1n^2..0.8n^2:15 stands for 15 evenly spaced cutoffs.
    """
    from tuitune.sweeps.run import begin
    from tuitune.workers.pools import check_reachable

    cells = _cells(flags.gather(settings, sweep=True))
    check_reachable([cell.settings for cell in cells], scheduler)
    complete(partial(begin, cells, flags.shared("dir")), None, jobs, scheduler, as_json)


def _cells(given: dict[str, Any]) -> "list[Cell]":
    from tuitune.sweeps import paper, plan

    if "preset" in given:
        known = dict.fromkeys([*PRESETS, *paper.SCALES], ())
        if (preset := values.choice("preset", given["preset"], known)) in paper.SCALES:
            del given["preset"]
            return paper.paper_cells(preset, given)
    effort = plan.effort(given.pop("repeats", None), given.pop("comparisons", None))
    return [plan.Cell(each, *effort) for each in plan.combinations(flags.take_preset(given), given)]


def complete(
    begin: "Callable[[Tick], Path]",
    named: "Named | None",
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Make what the file lacks, and print the result."""
    from tuitune.cli import opening
    from tuitune.kinds import open_saved
    from tuitune.workers.finish import finish
    from tuitune.workers.pools import workers
    from tuitune.workers.repeated import RepeatedFile

    with workers(jobs, scheduler) as pool:
        with progress("Planning") as tick:
            path = begin(tick)
        with open_saved(path, write=True) as file:
            assert isinstance(file, RepeatedFile)
            bar = progress("Running", f"Recording in {path}")
            with opening.saying_what_is_saved(file, named), bar as tick:
                finish(file, pool, named, tick)
    with open_saved(path) as file:
        opening.print_whole(file, as_json)
