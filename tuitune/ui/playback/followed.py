"""Keeps up with a file that another program adds to, or replaces with a newer copy."""

from collections.abc import Callable
from typing import Generic, TypeVar, cast

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError
from tuitune.library.kinds import open_saved
from tuitune.sessions.head import StoredFile
from tuitune.store.failures import DamagedError
from tuitune.store.folder import Stamp
from tuitune.store.formats import refusal
from tuitune.store.locks import LockedError

FileT = TypeVar("FileT", bound=StoredFile)
T = TypeVar("T")


class Followed(Generic[FileT]):
    """The last good copy of the recording at a path. Only one thread may read through it.

    rsync renames a new file over the old one, which stays readable for as long as it is open.
    scp and cp write into the old one, so after a bad copy of theirs there is nothing left to read.
    """

    def __init__(self, saved: FileT) -> None:
        self.saved = saved
        self.fault: FileError | None = None  # why what is at the path now is not followed
        self._stamp = saved.file.stamp  # of what was last found at the path
        self._done = saved.done()
        self._is_overwritten = False  # by a bad copy

    @property
    def notes(self) -> list[str]:
        """What the screen must say for as long as it shows an earlier copy."""
        if not self.fault:
            return []
        if isinstance(self.fault, DamagedError):
            reason = "the new copy is damaged"  # the next one is likely to be whole
        else:
            reason = str(self.fault).removeprefix(str(refusal(self.saved.path, "")))
        return [f"{reason}; showing the last good copy"]

    def has_changed(self) -> bool:
        return Stamp.at(self.saved.file.location) != self._stamp

    def read_latest(self, read: Callable[[FileT], T], tick: Tick = no_tick) -> T | None:
        """Return what `read` makes of the file at the path, or None if that has a `fault`."""
        stamp = Stamp.at(self.saved.file.location)
        if self.fault and stamp == self._stamp:
            return None
        try:
            # Even with the same stamp it may have grown, where the file system's clock is coarse.
            result = read(self.saved) if stamp == self._stamp else self._take_up(read, tick)
            self.fault = None
            self._is_overwritten = False
        except LockedError:
            raise
        except FileError as error:
            result = None
            self.fault = error
            self._is_overwritten |= stamp.inode == self.saved.file.stamp.inode
        self._stamp = stamp
        return result

    def last_good(self) -> FileT:
        """Return the last good copy, or raise the fault of one that was written over it."""
        if self.fault and self._is_overwritten:
            raise self.fault
        return self.saved

    def require_latest(self, tick: Tick = no_tick) -> None:
        """Raise unless the path leads to this recording, as it must before that is continued."""
        self.read_latest(lambda _: None, tick)
        if self.fault:
            raise self.fault

    def close(self) -> None:
        self.saved.close()

    def _take_up(self, read: Callable[[FileT], T], tick: Tick) -> T:
        """Open the path anew. If all is well, that takes the place of the last good copy."""
        old = self.saved
        new = cast(FileT, open_saved(old.file.current_path()))
        with new.closed_on_failure():
            if (new.id, type(new)) != (old.id, type(old)):
                raise refusal(old.path, "the file is another recording now")
            # A file that only grows needs no check, which would keep its recorder waiting.
            if self.fault or new.file.stamp.inode != old.file.stamp.inode:
                new.check_whole(tick, skip=self._done)
            done = new.done()
            if done < self._done:
                raise refusal(old.path, "the file is an older copy now")
            result = read(new)
        self.saved = new
        self._done = done
        old.close()
        return result
