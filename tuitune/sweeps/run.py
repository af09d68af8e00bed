"""Starts a sweep."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.options import DEFAULT_COMPARISONS, DEFAULT_REPEATS
from tuitune.settings.settings import Settings
from tuitune.store.folder import Destination, Folder
from tuitune.sweeps.plan import MAX_CELLS, Cell, effort
from tuitune.sweeps.store import Sweep, create_sweep
from tuitune.workers.finish import finish
from tuitune.workers.pools import check_reachable, workers


def run_sweep(
    cells: Iterable[Settings],
    *,
    repeats: int = DEFAULT_REPEATS,
    comparisons: int = DEFAULT_COMPARISONS,
    jobs: int | None = None,
    scheduler: str | None = None,
    directory: Folder = None,
) -> Sweep:
    """Run `repeats` sessions for each of these settings, with seeds derived from theirs."""
    planned = [Cell(settings, *effort(repeats, comparisons)) for settings in cells]
    check_reachable([cell.settings for cell in planned], scheduler)
    with workers(jobs, scheduler) as pool:
        path = begin(planned, directory)
        with Sweep(path, write=True) as sweep:
            finish(sweep, pool, None)
    return Sweep(path)


def begin(cells: Sequence[Cell], directory: Folder, progress: Tick = no_tick) -> Path:
    """The file of a new sweep."""
    if not 1 <= len(cells) <= MAX_CELLS:
        raise SettingsError(f"a sweep has 1 to {MAX_CELLS:,} cells")
    return create_sweep(cells, Destination(directory), progress)
