"""Keeps the home screen's list in step with the folder."""

from collections.abc import Callable
from functools import partial
from time import monotonic, thread_time

from tuitune.errors import FileError
from tuitune.library.catalogue import Catalogue
from tuitune.ui.widgets.saved import Library
from tuitune.ui.workspace import Workspace

_BATCH = 40
_SECONDS_A_REFILL = 0.5
_SHORTEST_REST, _LONGEST_REST = 1.0, 10.0
_CORE_SHARE = 0.004  # that looking at an unchanged folder may take


class Follower:
    def __init__(self, workspace: Workspace, library: Library, changed: Callable[[], None]) -> None:
        self._workspace, self._library, self._changed = workspace, library, changed
        self._catalogue: Catalogue | None = None
        self.count, self.fault, self.rest = 0, "", _SHORTEST_REST
        self._behind = True  # the rows, if a look was given up half-way

    async def look(self) -> None:
        run = self._workspace.files.run
        catalogue, stale = await run(self._scan)
        # In batches: the latest show at once, and keys are answered while the rest are read.
        due = 0.0
        for start in range(0, max(len(stale), 1), _BATCH) if self._behind else ():
            await run(partial(catalogue.read, stale[start : start + _BATCH]))
            if start + _BATCH >= len(stale) or monotonic() > due:
                await run(partial(self._library.arrange, catalogue))
                due = monotonic() + _SECONDS_A_REFILL
                self._changed()
        self._behind = False
        if len(stale) > _BATCH:
            await run(catalogue.save)

    def _scan(self) -> tuple[Catalogue, list[str]]:
        catalogue = self._catalogue = self._catalogue or Catalogue(self._workspace.directory)
        began, before = thread_time(), (self.count, self.fault)
        try:
            stale, self.fault = catalogue.look(), ""
        except FileError as fault:
            stale, self.fault = [], str(fault)
        self.count = len(catalogue.stamps)
        self._behind |= bool(stale) or before != (self.count, self.fault)
        self.rest = min(max((thread_time() - began) / _CORE_SHARE, _SHORTEST_REST), _LONGEST_REST)
        return catalogue, stale
