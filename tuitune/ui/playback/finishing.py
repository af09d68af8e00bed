"""Finishes a sweep or a survey in a child process, while the app watches its file.

Workers cannot safely be forked from a process with the app's threads.
"""

from pathlib import Path

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.hosting.hosts import Hosts, isolating
from tuitune.hosting.messages import Link
from tuitune.kinds import open_saved
from tuitune.tuning.trust import Named
from tuitune.workers.finish import finish
from tuitune.workers.pools import workers
from tuitune.workers.repeated import RepeatedFile


def finish_elsewhere(path: Path, named: Named, tick: Tick) -> None:
    """If the tick raises, the work stops and keeps what is done."""
    with Hosts() as hosts:
        child = hosts.child("workers", lambda how: TuituneError(f"the workers' process {how}"))
        child.call(tick, _finish, path, named, hosts.site.output)


def _finish(link: Link, path: Path, named: Named, output: Path | None) -> None:
    with isolating(output), workers() as pool, open_saved(path, write=True) as file:
        assert isinstance(file, RepeatedFile)
        finish(file, pool, named, link.tick)
