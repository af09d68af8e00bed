"""The `sweep` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, output
from tuitune.cli.progress import progress
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_REPEATS
from tuitune.settings.presets import PRESETS

if TYPE_CHECKING:
    from tuitune.sweeps.plan import Cell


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
    complete(_cells(flags.gather(settings)), jobs, scheduler, as_json)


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
    work: "list[Cell] | Path",
    jobs: str | None,
    scheduler: str | None,
    as_json: bool,
    problem: str | None = None,
) -> None:
    """Run a new sweep's cells, or what a file still lacks, and print the result."""
    from tuitune.cli import sweep_report
    from tuitune.export.records import json_chunks
    from tuitune.sweeps.run import begin, finish
    from tuitune.sweeps.store import Sweep
    from tuitune.sweeps.workers import workers

    with workers(jobs, scheduler) as pool:
        with progress("Planning") as tick:
            path = work if isinstance(work, Path) else begin(work, flags.shared("dir"), tick)
        try:
            with progress("Sweeping", f"Recording in {path}") as tick:
                finish(path, pool, problem=problem, trusted=path is not work, progress=tick)
        except KeyboardInterrupt as interrupt:
            own = problem or "" if isinstance(work, Path) else work[0].settings.problem
            interrupt.add_note(f"finish the sweep with: {output.command('resume', path, own)}")
            raise
    with Sweep(path) as done:
        if as_json:
            output.write(json_chunks(done))
        else:
            output.say(sweep_report.report(done))
