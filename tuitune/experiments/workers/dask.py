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
        self._client, self._address = client, address
        self._executor, self._announced = client.get_executor(pure=False), False

    def submit(self, batch: Batch, _: Tick) -> Future[Done]:
        outer: Future[Done] = Future()

        def settle(inner: Future[str | bytes]) -> None:
            try:
                with self._explained():
                    outer.set_result(_unpacked(inner.result()))
            except TuituneError as error:
                outer.set_exception(error)

        expected = np.__version__, fingerprint(batch.task.settings.stream)
        with self._explained():
            self._executor.submit(*_call(_checked, batch, *expected)).add_done_callback(settle)
        return outer

    def capacity(self) -> int:
        with self._explained():
            threads = sum(self._client.nthreads().values())
        if not threads and not self._announced:
            self._announced = True
            note(f"waiting for a worker: the Dask scheduler at {quoted(self._address)} has none")
        return 2 * max(1, threads)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except TuituneError:
            raise
        except Exception as error:
            name = type(error).__name__
            cause = f"the Dask workers failed ({clean(f'{name}: {error}')})"
            if name == "KilledWorker":
                cause = "every Dask worker that took this work died; see their logs"
            elif (
                self._client.status != "running"
                or "Cancelled" in name
                or isinstance(error, OSError)
            ):
                cause = f"the Dask scheduler at {quoted(self._address)} has stopped or is cut off"
            raise TuituneError(cause) from error


@contextmanager
def cluster(address: str, job: str) -> Iterator[Cluster]:
    import asyncio  # it is slow to import, and only Dask needs it

    distributed = require("distributed", "--scheduler")
    # Dask logs a traceback for each failure, and a table for each mismatch, that gets a line here.
    for name in ("distributed.client", "distributed.batched", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)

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
        try:
            yield Cluster(client, address)
        finally:
            # A worker that is gone has nothing to end.
            with suppress(Exception):
                client.run(*_call(end_job, job), callback_timeout=_CONNECT_SECONDS)


def _call(*work: object) -> tuple[Any, ...]:
    return eval, _CALL, {"guard": _GUARD, "ours": _OURS, "payload": pickle.dumps(work)}


def _unpacked(reply: str | bytes) -> Done:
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
    if fingerprint(batch.task.settings.stream) != expected:
        raise TuituneError(
            f"a Dask worker has NumPy {np.__version__}, which draws other runs there than "
            f"{numpy_version} does here; {_ADVICE}"
        )
    return run_batch(batch)
