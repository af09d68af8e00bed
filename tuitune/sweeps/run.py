"""Runs a sweep to its end. Only this process writes the file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from itertools import islice
from pathlib import Path
from time import monotonic

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError, TuituneError
from tuitune.settings.options import DEFAULT_COMPARISONS, DEFAULT_REPEATS
from tuitune.settings.settings import Settings
from tuitune.store.folder import Folder
from tuitune.sweeps.plan import MAX_CELLS, Cell, effort
from tuitune.sweeps.store import CellResult, Sweep, create_sweep
from tuitune.sweeps.work import Batch, Done, Outcome
from tuitune.sweeps.workers import Workers, workers
from tuitune.text import clean
from tuitune.tuning.target import prepare, with_trusted_problem

_SECONDS_A_BATCH = 0.1
_SECONDS_A_COMMIT = 0.2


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
    with workers(jobs, scheduler) as pool:
        path = begin(planned, directory)
        finish(path, pool, trusted=True)
    return Sweep(path)


def begin(cells: Sequence[Cell], directory: Folder, progress: Tick = no_tick) -> Path:
    """The file of a new sweep. Loading each problem first finds its faults before there is one."""
    if not 1 <= len(cells) <= MAX_CELLS:
        raise SettingsError(f"a sweep has 1 to {MAX_CELLS:,} cells")
    prepared = [replace(cell, settings=prepare(cell.settings)[0]) for cell in cells]
    return create_sweep(prepared, directory, progress)


def finish(
    path: str | os.PathLike[str],
    pool: Workers,
    *,
    problem: str | None = None,
    trusted: bool = False,
    progress: Tick = no_tick,
) -> None:
    """Run the missing sessions. A file is `trusted` to name code if this process just made it."""
    with Sweep(path, write=True) as sweep:
        cells = sweep.plan()
        if not trusted:
            cells = [
                replace(c, settings=prepare(with_trusted_problem(c.settings, problem))[0])
                for c in cells
            ]
        _Dispatch(sweep, cells, progress).run(pool)


class _Dispatch:
    """Keeps a bounded number of batches under way, so memory does not grow with the repeats."""

    def __init__(self, sweep: Sweep, cells: list[CellResult], progress: Tick) -> None:
        self._sweep, self._cells, self._progress = sweep, cells, progress
        summary = sweep.summary()
        self._done, self._planned = summary["session_count"], summary["sessions_planned"]
        self._batch_sizes: dict[int, int] = {}
        self._unsaved: list[Outcome] = []
        self._due = monotonic() + _SECONDS_A_COMMIT

    def run(self, pool: Workers) -> None:
        batches = self._batches()
        running: set[Future[Done]] = set()
        try:
            while True:
                room = max(pool.capacity() - len(running), 0)
                running |= {pool.submit(batch, self._tick) for batch in islice(batches, room)}
                if not running:
                    return
                finished, running = wait(running, _SECONDS_A_COMMIT / 2, FIRST_COMPLETED)
                for future in finished:
                    self._take(*future.result())
                self._tick(0)
        except TuituneError:
            raise
        except Exception as error:
            detail = clean(f"{type(error).__name__}: {error}")
            raise TuituneError(
                f"the workers failed ({detail}); `tuitune resume {clean(self._sweep.path)}` "
                "finishes the sweep"
            ) from error
        finally:
            self._save()

    def _batches(self) -> Iterator[Batch]:
        for cell in self._cells:
            done = {outcome.repeat for outcome in self._sweep.outcomes(cell.number)}
            missing = (repeat for repeat in range(1, cell.repeats + 1) if repeat not in done)
            while repeats := list(islice(missing, self._batch_sizes.get(cell.number, 1))):
                yield Batch(cell.number, cell.settings, cell.comparisons, cell.best_chi, repeats)

    def _take(self, outcomes: list[Outcome], seconds: float) -> None:
        self._unsaved += outcomes
        self._done += len(outcomes)
        fitting = int(_SECONDS_A_BATCH * len(outcomes) / max(seconds, 1e-6))
        # Sizes grow gently: one session can be quick by chance.
        self._batch_sizes[outcomes[0].cell] = max(1, min(fitting, 4 * len(outcomes)))

    def _tick(self, _: float) -> None:
        if monotonic() > self._due:
            self._due = monotonic() + _SECONDS_A_COMMIT
            self._save()
            self._progress(self._done / self._planned)

    def _save(self) -> None:
        unsaved, self._unsaved = self._unsaved, []
        if unsaved:
            self._sweep.add(unsaved)
