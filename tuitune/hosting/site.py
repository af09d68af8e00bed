"""Where code runs: the commands and the app isolate it, and the Python API does not."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Self

from tuitune.errors import TuituneError
from tuitune.hosting.child import Child


class Site(NamedTuple):
    """Where and how a user's code runs.

    It travels with a sweep's work, so that paths mean in a pool or on Dask what they meant here.
    """

    folder: Path
    isolated: bool = False  # the code runs in child processes
    output: Path | None = None  # for what the code prints, in place of stderr


_sites: list[Site] = []


def _working_folder() -> Path:
    try:
        return Path.cwd()
    except OSError:  # it has been deleted, which matters only if a path is relative to it
        return Path()


def current_site() -> Site:
    return _sites[-1] if _sites else Site(_working_folder())


@contextmanager
def isolating(output: Path | None = None) -> Iterator[None]:
    """Run users' code in processes of its own, for as long as this context lasts."""
    site = Site(folder=_working_folder(), isolated=True, output=output)
    _sites.append(site)
    try:
        yield
    finally:
        _sites.remove(site)


class Hosts:
    """The child processes of one session or one worker: one for each piece of code."""

    def __init__(self, site: Site | None = None) -> None:
        self.site = site or current_site()
        self._children: dict[str, Child] = {}
        self.checked: set[object] = set()  # a sweep notes here which code it has recognised

    def child(self, key: str, fault: Callable[[str], TuituneError]) -> Child:
        """Return the child process for this key, which is the same one each time."""
        if key not in self._children:
            self._children[key] = Child(fault, self.site.folder, self.site.output)
        return self._children[key]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for child in self._children.values():
            child.stop()
