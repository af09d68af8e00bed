"""The folder of recordings: listing it, naming a file in it, renaming and deleting."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from time import monotonic, time_ns
from typing import Any, NamedTuple

from tuitune.ea.run import Tick
from tuitune.errors import FileError
from tuitune.library import index
from tuitune.library.kinds import kind_of, open_saved
from tuitune.settings.settings import Settings
from tuitune.settings.titles import (
    by_key,
    cutoff_text,
    metric_title,
    problem_title,
    size_title,
    unusual,
)
from tuitune.store.folder import Folder, Stamp, folder, stamps
from tuitune.store.locks import BRIEF_SECONDS, LockedError, patience
from tuitune.text import clean
from tuitune.theory.landscape import quick_best

# A file can change again within one tick of its clock, and keep its stamp.
_FINE_TICK_NS, _COARSE_TICK_NS = 50 * 10**6, 3 * 10**9


@dataclass(eq=False)
class Entry:
    """A recording, in plain data that the index can keep."""

    home: Path
    file_name: str
    facts: dict[str, Any]
    state: str
    main: list[str]  # the problem, size, cutoff and metric; empty where a sweep varies them
    other: list[str]  # what a sweep varies, and the rarer settings that are not the default
    words: str  # every setting, to search in

    @classmethod
    def read(cls, path: Path) -> "Entry":
        with open_saved(path) as file:
            facts, settings = file.facts(), file.settings
            state, varied, remark = kind_of(file).describe(file, facts)
        del facts["path"]
        shown = {"problem": problem_title(settings), "n": size_title(settings)}
        shown |= {"cutoff": cutoff_text(settings), "metric": metric_title(settings)}
        main = ["" if key in varied else text for key, text in shown.items()]
        other = [f"{key} {text}" for key, text in varied.items() if text]
        other += [text for key, text in unusual(settings).items() if key not in varied]
        other += [remark] if remark else []
        words = " ".join(by_key(settings).values())
        return cls(path.parent, path.name, facts, state, main, other, words)

    @cached_property
    def path(self) -> Path:
        return self.home / self.file_name

    @property
    def id(self) -> str:
        return str(self.facts["id"])

    @property
    def name(self) -> str:
        return self.facts["settings"]["name"] or ""

    @property
    def is_session(self) -> bool:
        return "final_chi" in self.facts

    @property
    def when(self) -> str:
        return datetime.fromisoformat(self.facts["created_at"]).astimezone().isoformat(" ")[:16]

    def in_words(self) -> str:
        return ", ".join(filter(None, dict.fromkeys([clean(self.name), *self.main, *self.other])))


class Fault(NamedTuple):
    path: Path
    error: FileError


class Catalogue:
    """A file is opened only if it is new or has changed."""

    def __init__(self, directory: Folder) -> None:
        self.home, self._unsaved = folder(directory), False
        self.stamps: dict[str, Stamp] = {}
        # With no stamp, a file is read again at the next look.
        self._known: dict[str, tuple[Stamp | None, Entry | Fault]] = {
            name: (tuple(stamp), Entry(self.home, name, *fields))
            for name, (stamp, *fields) in index.load(self.home).items()
        }

    @classmethod
    def of(cls, directory: Folder) -> "Catalogue":
        catalogue = cls(directory)
        catalogue.read(catalogue.look())
        catalogue.save()
        return catalogue

    def look(self) -> list[str]:
        """The files that have to be read, the most recently written first."""
        self._looked, self.stamps = time_ns(), stamps(self.home)
        for name in self._known.keys() - self.stamps.keys():
            del self._known[name]
            self._unsaved = True
        known = self._known
        stale = [n for n, stamp in self.stamps.items() if n not in known or known[n][0] != stamp]
        return sorted(stale, key=self.stamps.__getitem__, reverse=True)

    def read(self, names: list[str]) -> None:
        locked = [name for name in names if not self._read(name, 0)]
        # Those that were in the middle of a commit share one short wait.
        deadline = monotonic() + BRIEF_SECONDS
        for name in locked:
            self._read(name, deadline - monotonic())

    def save(self) -> None:
        if self._unsaved:
            known = ((n, s, e) for n, (s, e) in self._known.items() if s and isinstance(e, Entry))
            rows = {n: [s, e.facts, e.state, e.main, e.other, e.words] for n, s, e in known}
            index.save(self.home, rows)
            self._unsaved = False

    def entries(self) -> list[Entry]:
        """The most recently started first."""
        found = [entry for _, entry in self._known.values() if isinstance(entry, Entry)]
        return sorted(found, key=lambda e: (e.facts["created_at"], e.file_name), reverse=True)

    def faults(self) -> list[Fault]:
        return sorted((f for _, f in self._known.values() if isinstance(f, Fault)), key=str)

    def summaries(self, tick: Tick) -> list[dict[str, Any]]:
        """As each file's `summary` gives it. The best values are worked out once, and kept."""
        entries, home = self.entries(), self.home.absolute()
        for done, entry in enumerate(entries):
            if entry.is_session and "best_chi" not in entry.facts:
                entry.facts["best_chi"] = quick_best(Settings(**entry.facts["settings"]))
                self._unsaved = True
                tick(done / len(entries))
        self.save()
        return [
            {"kind": e.facts["kind"], "id": e.id, "path": str(home / e.file_name)} | e.facts
            for e in entries
        ]

    def _read(self, name: str, seconds: float) -> bool:
        """False if the file is locked."""
        stamp = self.stamps[name]
        tick = _FINE_TICK_NS if stamp[1] % 10**9 else _COARSE_TICK_NS
        settled = stamp if abs(self._looked - stamp[1]) > tick else None
        try:
            with patience(seconds):
                self._known[name] = settled, Entry.read(self.home / name)
            self._unsaved |= bool(settled)
        except FileError as error:
            locked = isinstance(error, LockedError)
            self._known[name] = None if locked else settled, Fault(self.home / name, error)
            return not locked
        return True
