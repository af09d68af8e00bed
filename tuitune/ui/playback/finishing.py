"""Finishes a sweep or a survey in a child process, while the app watches its file.

Workers cannot safely be forked from a process with the app's threads.
"""

from pathlib import Path

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError
from tuitune.experiments.workers.finish import finish
from tuitune.experiments.workers.pools import workers
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts, isolating
from tuitune.library.kinds import open_saved
from tuitune.settings.trust import TrustedCode


def finish_elsewhere(path: Path, named: TrustedCode, tick: Tick) -> None:
    """Finish the file in a child process. If the tick raises, what is done so far is kept.

    The tick hears how far the file has been checked. From 1 on, the file shows the progress.
    """
    with Hosts() as hosts:
        child = hosts.child("workers", lambda how: TuituneError(f"the workers' process {how}"))
        child.call(tick, _finish, path, named, hosts.site.output)


def _finish(link: Link, path: Path, named: TrustedCode, output: Path | None) -> None:
    with isolating(output), workers() as pool, open_saved(path, write=True, tick=link.tick) as file:
        assert isinstance(file, RepeatedFile)
        finish(file, pool, named, lambda _: link.tick(1))
