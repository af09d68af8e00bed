"""A sweep from Python."""

from collections.abc import Iterable

from tuitune.ea.run import no_tick
from tuitune.settings.options import DEFAULT_REPEATS
from tuitune.settings.settings import Settings
from tuitune.store.database import removed_on_failure
from tuitune.store.folder import Folder
from tuitune.sweeps.plan import cell_of
from tuitune.sweeps.schema import create_sweep
from tuitune.sweeps.store import Sweep
from tuitune.workers.finish import finish
from tuitune.workers.pools import check_reachable, workers


def run_sweep(
    cells: Iterable[Settings],
    *,
    repeats: int = DEFAULT_REPEATS,
    comparisons: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    directory: Folder = None,
) -> Sweep:
    """Run `repeats` sessions for each of these settings, with seeds derived from theirs.

    Each makes 100 comparisons by default, or spends its budget.
    """
    planned = [cell_of(settings, repeats, comparisons) for settings in cells]
    check_reachable([cell.settings for cell in planned], scheduler)
    with workers(jobs, scheduler) as pool:
        path = create_sweep(planned, directory, None, no_tick)
        with removed_on_failure(path):
            sweep = Sweep(path, write=True)
        with sweep:
            finish(sweep, pool, None)
    return Sweep(path)
