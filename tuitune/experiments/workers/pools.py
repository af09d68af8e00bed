"""Where batches run: in this process, in a pool of processes, or on a Dask cluster."""

import multiprocessing
import os
import secrets
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from tuitune.ea.run import Tick
from tuitune.errors import SettingsError
from tuitune.experiments.workers.dask import cluster
from tuitune.experiments.workers.tasks import Batch, Done, end_job, run_batch
from tuitune.hosting.site import Site, current_site
from tuitune.settings import values
from tuitune.settings.settings import Settings, own_code

MAX_JOBS = 1024
# Python's pool refuses more there.
_MAX_JOBS_ON_WINDOWS = 61


def _new_job() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class Workers:
    """A place that runs batches, for the length of one command."""

    submit: Callable[[Batch, Tick], Future[Done]]  # only this process can call the tick
    capacity: Callable[[], int]  # how many batches to keep under way
    site: Site = field(default_factory=current_site)
    job: str = field(default_factory=_new_job)


def allowed_cores() -> int:
    """Return how many cores this process may use. On a shared node, that is not all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def workers(jobs: object = None, scheduler: str | None = None) -> AbstractContextManager[Workers]:
    """Return the workers for a `with`: a Dask scheduler's, or so many processes here."""
    count = allowed_cores() if jobs is None else values.whole("jobs", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        return _on_cluster(scheduler)
    if sys.platform == "win32":
        count = min(count, _MAX_JOBS_ON_WINDOWS)
    return _here() if count == 1 else _pool(count)


def check_reachable(settings: Iterable[Settings], scheduler: str | None) -> None:
    """Refuse a user's code that the workers of a Dask scheduler could not import."""
    named = {pair for each in settings for pair in own_code(each).items()}
    for key, code in named:
        if scheduler is not None and code.startswith("__main__:"):
            raise SettingsError(
                "Dask workers cannot import __main__; put the function in a file, and name that",
                key,
            )


@contextmanager
def _here() -> Iterator[Workers]:
    def submit(batch: Batch, tick: Tick) -> Future[Done]:
        future: Future[Done] = Future()
        future.set_result(run_batch(batch, tick))
        return future

    here = Workers(submit=submit, capacity=lambda: 1)
    try:
        yield here
    finally:
        end_job(here.job)


@contextmanager
def _pool(jobs: int) -> Iterator[Workers]:
    # Forked workers start at once, and see functions that a notebook defined.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    workers_end, parents_end = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        max_workers=jobs,
        mp_context=context,
        initializer=_tie_to_parent,
        initargs=(workers_end, parents_end),
    )
    try:
        yield Workers(submit=lambda batch, _: _submit(pool, batch), capacity=lambda: 2 * jobs)
    except BaseException:
        parents_end.close()  # this ends the workers, so the shutdown waits for no batch
        raise
    finally:
        pool.shutdown()
        parents_end.close()
        workers_end.close()


def _submit(pool: ProcessPoolExecutor, batch: Batch) -> Future[Done]:
    """Submit a batch without Python's warning against forking beside other threads.

    The first batch forks the workers, and a notebook always has threads. Workers use none of the
    locks that tuitune's own threads hold.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".* is multi-threaded, use of fork", DeprecationWarning)
        return pool.submit(run_batch, batch)


def _tie_to_parent(workers_end: Connection, parents_end: Connection) -> None:
    """End this worker as soon as its parent lets go of the pipe, by choice or by death."""
    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            workers_end.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _on_cluster(address: str) -> Iterator[Workers]:
    job = _new_job()
    with cluster(address, job) as found:
        yield Workers(submit=found.submit, capacity=found.capacity, job=job)
