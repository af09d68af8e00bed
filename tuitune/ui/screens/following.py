"""Keeps the home screen's list in step with the folder."""

from collections.abc import Callable
from functools import partial
from time import monotonic, thread_time

from tuitune.errors import FileError
from tuitune.library.catalogue import Catalogue
from tuitune.ui.widgets.saved import SavedTable
from tuitune.ui.workspace import Workspace

_BATCH = 40  # files that are read in one go
_SECONDS_A_REFILL = 0.5  # between two updates of the table, while many files are read
_SHORTEST_REST, _LONGEST_REST = 1.0, 10.0  # seconds between two looks
_CORE_SHARE = 0.004  # of one core, which looking at an unchanged folder may take


class Follower:
    """A reader of the folder that fills `table`, and calls `changed` each time it has done so."""

    def __init__(
        self, workspace: Workspace, table: SavedTable, changed: Callable[[], None]
    ) -> None:
        self._workspace = workspace
        self._table = table
        self._changed = changed
        self._catalogue: Catalogue | None = None
        self.file_count = 0
        self.fault = ""  # why the folder cannot be listed
        self.rest_seconds = _SHORTEST_REST  # to wait before the next look
        self._table_is_behind = True  # this stays so if a look is cancelled half-way

    async def look(self) -> None:
        """Bring the table up to date with the folder."""
        catalogue, stale = await self._workspace.files.run(self._scan)
        if self._table_is_behind:
            await self._read_in_batches(catalogue, stale)
        self._table_is_behind = False
        if len(stale) > _BATCH:
            await self._workspace.files.run(catalogue.save)

    async def _read_in_batches(self, catalogue: Catalogue, stale: list[str]) -> None:
        """Read a few files at a time, so that the latest show at once and keys are answered."""
        run = self._workspace.files.run
        next_refill = 0.0
        # There is a pass even with nothing to read, since files may have gone.
        for start in range(0, max(len(stale), 1), _BATCH):
            end = start + _BATCH
            await run(partial(catalogue.read, stale[start:end]))
            if end >= len(stale) or monotonic() > next_refill:
                await run(partial(self._table.arrange, catalogue))
                next_refill = monotonic() + _SECONDS_A_REFILL
                self._changed()

    def _scan(self) -> tuple[Catalogue, list[str]]:
        """List the folder. Return its catalogue, and the names of the files that must be read."""
        if self._catalogue is None:
            self._catalogue = Catalogue(self._workspace.directory)
        catalogue = self._catalogue
        began = thread_time()
        before = self.file_count, self.fault
        try:
            stale = catalogue.look()
            self.fault = ""
        except FileError as fault:
            stale = []
            self.fault = str(fault)
        self.file_count = len(catalogue.stamps)
        if stale or before != (self.file_count, self.fault):
            self._table_is_behind = True
        rest = (thread_time() - began) / _CORE_SHARE
        self.rest_seconds = min(max(rest, _SHORTEST_REST), _LONGEST_REST)
        return catalogue, stale
