"""Where batches run: in this process, in a pool of processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import pickle
import secrets
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

import numpy as np

from tuitune.ea.run import SAMPLER_VERSION, Tick
from tuitune.ea.streams import fingerprint
from tuitune.errors import SettingsError, TuituneError
from tuitune.extras import require
from tuitune.hosting.hosts import Site, current_site
from tuitune.settings import values
from tuitune.settings.settings import Settings, own_code
from tuitune.text import clean, quoted
from tuitune.version import __version__
from tuitune.workers.tasks import Batch, Done, end_job, run_batch

_CONNECT_SECONDS = 10
MAX_JOBS = 1024
# Python's pool refuses more there.
_MAX_JOBS_ON_WINDOWS = 61


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Batch, Tick], Future[Done]]  # only this process can call the tick
    capacity: Callable[[], int]  # how many batches to keep under way
    site: Site = field(default_factory=current_site)
    job: str = field(default_factory=lambda: secrets.token_hex(8))


def allowed_cores() -> int:
    """On a shared node, the scheduler's grant is the affinity, not the machine's count."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def workers(jobs: object = None, scheduler: str | None = None) -> AbstractContextManager[Workers]:
    count = allowed_cores() if jobs is None else values.whole("jobs", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        return _cluster(scheduler)
    if sys.platform == "win32":
        count = min(count, _MAX_JOBS_ON_WINDOWS)
    return _here() if count == 1 else _pool(count)


def check_reachable(settings: Iterable[Settings], scheduler: str | None) -> None:
    for key, code in {pair for each in settings for pair in own_code(each).items()}:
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

    here = Workers(submit, lambda: 1)
    try:
        yield here
    finally:
        end_job(here.job)


@contextmanager
def _pool(jobs: int) -> Iterator[Workers]:
    # Forked workers start at once, and see functions that a notebook defined.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    parent_pipe, held = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        jobs, context, initializer=_tie_to_parent, initargs=(parent_pipe, held)
    )
    try:
        yield Workers(lambda batch, _: pool.submit(run_batch, batch), lambda: 2 * jobs)
    except BaseException:
        held.close()
        raise
    finally:
        pool.shutdown()
        held.close()
        parent_pipe.close()


def _tie_to_parent(parent_pipe: Connection, held: Connection) -> None:
    """End this worker as soon as its parent lets go of the pipe, by choice or by death."""
    held.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            parent_pipe.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    import asyncio  # it is slow to import, and only Dask needs it

    distributed = require("distributed", "dask", "--scheduler")
    # Dask logs a traceback for each failure that is reported here in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)

    async def knock() -> None:
        connection = await distributed.comm.connect(address, timeout=_CONNECT_SECONDS)
        await connection.close()

    try:
        # A client that fails to connect takes long to give up, and prints a traceback as it does.
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already has an event loop
            thread.submit(lambda: asyncio.run(knock())).result()
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise TuituneError(
            f"cannot reach a Dask scheduler at {quoted(address)}: {clean(error)}"
        ) from error
    with client:
        executor, checked = client.get_executor(pure=False), _version_checked()
        cluster = Workers(
            lambda batch, _: executor.submit(checked, pickle.dumps((run_batch, batch))),
            lambda: 2 * max(1, sum(client.nthreads().values())),
        )
        try:
            yield cluster
        finally:
            # A worker that is gone or of another release has nothing to end.
            with suppress(Exception):
                client.run(end_job, cluster.job, callback_timeout=_CONNECT_SECONDS)


def _version_checked() -> Callable[[bytes], Done]:
    """A function that refuses to work on a worker that would draw other runs.

    It is nested so that Dask sends its code: another release may not even have this module.
    """
    ours = f"tuitune {__version__} with sampler {SAMPLER_VERSION}"
    numpy_version, streams = np.__version__, fingerprint()

    def checked(payload: bytes) -> Done:
        from tuitune.ea.run import SAMPLER_VERSION
        from tuitune.errors import TuituneError
        from tuitune.version import __version__

        advice = "install the same on every worker"
        if (theirs := f"tuitune {__version__} with sampler {SAMPLER_VERSION}") != ours:
            raise TuituneError(f"a Dask worker has {theirs}, and this is {ours}; {advice}")
        from tuitune.ea.streams import fingerprint

        if fingerprint() != streams:
            raise TuituneError(
                f"a Dask worker has NumPy {np.__version__}, which draws other runs than the "
                f"{numpy_version} here; {advice}"
            )
        function, batch = pickle.loads(payload)
        done: Done = function(batch)
        return done

    return checked
