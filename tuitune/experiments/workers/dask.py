"""Batches on a Dask cluster, whose machines may have anything installed."""

import logging
import pickle
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from tuitune.ea.run import Tick
from tuitune.ea.streams import fingerprint
from tuitune.errors import TuituneError
from tuitune.experiments.workers.tasks import Batch, Done, end_job, run_batch
from tuitune.extras import require
from tuitune.notes import note
from tuitune.text import clean, quoted
from tuitune.version import __version__

_CONNECT_SECONDS = 10
_ADVICE = "install the same on every worker"
_OURS = f"tuitune {__version__} on Python {sys.version_info[0]}.{sys.version_info[1]}"
# Sent as text, and with bytes for data: a function would not survive another Python, and its
# pickle would make the scheduler, or a worker of another release, import what it does not have.
_GUARD = """
import sys
try:
    from tuitune import __version__ as version
    found = "tuitune " + version
except ImportError:
    found = "no tuitune"
found += " on Python %d.%d" % sys.version_info[:2]
if found == ours:
    from %s import on_worker
    found = on_worker(payload)
""".replace("%s", __name__)
_CALL = "exec(guard, globals()) or found"


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False)
        self._has_said_it_waits = False

    def submit(self, batch: Batch, _: Tick) -> Future[Done]:
        """Send a batch to a worker, and return a future that fails only with a TuituneError."""
        done: Future[Done] = Future()

        def settle(reply: Future[str | bytes]) -> None:
            try:
                with self._explained():
                    done.set_result(_unpacked(reply.result()))
            except TuituneError as error:
                done.set_exception(error)

        our_fingerprint = fingerprint(batch.task.settings.stream)
        with self._explained():
            call = _guarded_call(_checked, batch, np.__version__, our_fingerprint)
            self._executor.submit(*call).add_done_callback(settle)
        return done

    def capacity(self) -> int:
        """Return how many batches to keep under way: two for each thread of the cluster."""
        with self._explained():
            threads = sum(self._client.nthreads().values())
        if not threads and not self._has_said_it_waits:
            self._has_said_it_waits = True
            note(f"waiting for a worker: the Dask scheduler at {quoted(self._address)} has none")
        return 2 * max(1, threads)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn any error of Dask's into one that tells the user its cause."""
        try:
            yield
        except TuituneError:
            raise
        except Exception as error:
            raise TuituneError(self._cause(error)) from error

    def _cause(self, error: Exception) -> str:
        name = type(error).__name__
        if name == "KilledWorker":
            return "every Dask worker that took this work died; see their logs"
        if self._client.status != "running" or "Cancelled" in name or isinstance(error, OSError):
            return f"the Dask scheduler at {quoted(self._address)} has stopped or is cut off"
        detail = clean(f"{name}: {error}")
        return f"the Dask workers failed ({detail})"


@contextmanager
def cluster(address: str, job: str) -> Iterator[Cluster]:
    """Connect to a scheduler, and afterwards end the job's child processes on its workers."""
    import asyncio  # it is slow to import, and only Dask needs it

    distributed = require("distributed", "--scheduler")
    # Dask logs a traceback for each failure, and a table for each mismatch, that gets a line here.
    for name in ("distributed.client", "distributed.batched", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)

    async def try_connecting() -> None:
        connection = await distributed.comm.connect(address, timeout=_CONNECT_SECONDS)
        await connection.close()

    try:
        # A client that fails to connect takes long to give up, and prints a traceback as it does.
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already has an event loop
            thread.submit(lambda: asyncio.run(try_connecting())).result()
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise TuituneError(
            f"cannot reach a Dask scheduler at {quoted(address)}: {clean(error)}"
        ) from error
    with client:
        try:
            yield Cluster(client, address)
        finally:
            # A worker that is gone has nothing to end.
            with suppress(Exception):
                client.run(*_guarded_call(end_job, job), callback_timeout=_CONNECT_SECONDS)


def _guarded_call(*work: object) -> tuple[object, ...]:
    """Return a call for Dask that does the `work`, a function and its arguments, on a worker.

    The reply is the pickled result. A worker with another tuitune or Python names that instead.
    """
    names = {"guard": _GUARD, "ours": _OURS, "payload": pickle.dumps(work)}
    return eval, _CALL, names


def _unpacked(reply: str | bytes) -> Done:
    """Return the result in a worker's reply, or raise what went wrong there."""
    if isinstance(reply, str):
        raise TuituneError(f"a Dask worker has {clean(reply)}, and this is {_OURS}; {_ADVICE}")
    result: Done | TuituneError = pickle.loads(reply)
    if isinstance(result, TuituneError):
        raise result
    return result


# The rest runs on a worker of this release.


def on_worker(payload: bytes) -> bytes:
    function, *arguments = pickle.loads(payload)
    try:
        return pickle.dumps(function(*arguments))
    except TuituneError as error:
        return pickle.dumps(error)


def _checked(batch: Batch, numpy_version: str, expected: str) -> Done:
    """Run the batch, unless this worker's draws have another fingerprint than is `expected`."""
    if fingerprint(batch.task.settings.stream) != expected:
        raise TuituneError(
            f"a Dask worker has NumPy {np.__version__}, which draws other runs there than "
            f"{numpy_version} does here; {_ADVICE}"
        )
    return run_batch(batch)
