"""Makes what a file still lacks. Only this process writes it."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.experiments.workers.pools import Workers
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.experiments.workers.tasks import Batch, Done, Task
from tuitune.store.saver import SECONDS_A_COMMIT, Saver
from tuitune.text import clean

_SECONDS_A_BATCH = 0.1
_SHORTEST_SECONDS = 1e-6  # a coarse clock may say that a batch took no time
# Batches grow gently, since one repeat can be quick by chance.
_MOST_GROWTH = 4


class Dispatch:
    """Keeps a bounded number of batches under way, so memory does not grow with the repeats."""

    def __init__(self, file: RepeatedFile, tasks: list[Task], progress: Tick) -> None:
        self._file = file
        self._tasks = tasks
        self._progress = progress
        self._done = file.done()
        self._planned = file.planned()
        self._batch_sizes: dict[float, int] = {}  # by the task's key
        self._saver = Saver(file.file, file.rows)

    def run(self, pool: Workers) -> None:
        try:
            with self._saver:
                self._keep_busy(pool)
                self._saver.save()
        except TuituneError:
            raise
        except Exception as error:
            detail = clean(f"{type(error).__name__}: {error}")
            raise TuituneError(f"the workers failed ({detail})") from error

    def _keep_busy(self, pool: Workers) -> None:
        batches = self._batches(pool)
        running: set[Future[Done]] = set()
        while True:
            room = max(pool.capacity() - len(running), 0)
            for batch in islice(batches, room):
                running.add(pool.submit(batch, self._tick))
            if not running:
                return
            finished, running = wait(
                running, timeout=SECONDS_A_COMMIT / 2, return_when=FIRST_COMPLETED
            )
            for future in finished:
                self._take(future.result())
            self._tick(0)

    def _batches(self, pool: Workers) -> Iterator[Batch]:
        """Yield the missing repeats in batches, each of the size that its task has by then."""
        for task in self._tasks:
            missing = self._file.missing(task)
            while True:
                size = self._batch_sizes.get(task.key, 1)
                repeats = list(islice(missing, size))
                if not repeats:
                    break
                yield Batch(task=task, repeats=repeats, site=pool.site, job=pool.job)

    def _take(self, done: Done) -> None:
        """Keep a batch's results, and size the task's next batch by the time that they took."""
        count = len(done.results)
        self._saver.add(done.results)
        self._done += count
        fitting = int(_SECONDS_A_BATCH * count / max(done.seconds, _SHORTEST_SECONDS))
        self._batch_sizes[done.key] = max(1, min(fitting, _MOST_GROWTH * count))

    def _tick(self, _: float) -> None:
        if self._saver.save_if_due():
            self._progress(self._done / self._planned)
