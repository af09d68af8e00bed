"""Lists the recordings in a folder, opening as few of them as it can."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from time import monotonic, strftime, time_ns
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
    tuner_title,
    unusual,
)
from tuitune.store.folder import Folder, Stamp, folder, stamps
from tuitune.store.locks import BRIEF_SECONDS, LockedError, patience
from tuitune.text import clean
from tuitune.theory.landscape import quick_best

_MAIN_SETTINGS = {
    "problem": problem_title,
    "n": size_title,
    "cutoff": cutoff_text,
    "tuner": tuner_title,
    "metric": metric_title,
}
_SEVERAL = "several"  # in place of a setting that a sweep varies
# A file can change again within one tick of its clock, and keep its stamp.
_SECOND_NS = 10**9
_FINE_TICK_NS = 50 * 10**6
_COARSE_TICK_NS = 3 * _SECOND_NS  # on a file system that keeps only whole seconds


@dataclass(eq=False)
class Entry:
    """A recording, in plain data that the index can keep."""

    home: Path
    file_name: str
    facts: dict[str, Any]
    state: str
    main: dict[str, str]  # the text of each of the `_MAIN_SETTINGS`; it is empty if it has none
    other: list[str]  # what a sweep varies, the rarer settings that are not the default, the seed
    words: str  # every setting, to search in

    @classmethod
    def read(cls, path: Path) -> "Entry":
        with open_saved(path) as file:
            facts = file.facts()
            several = file.all_settings()
            state, varied, remark, unused = kind_of(file).describe(file, facts)
        del facts["path"]
        main = {}
        for key, title_of in _MAIN_SETTINGS.items():
            first, *others = {title_of(settings) for settings in several}
            if key in unused:
                main[key] = ""
            else:
                main[key] = _SEVERAL if others or key in varied else first
        words = {key: text for key, text in by_key(file.settings).items() if key not in unused}
        said = {*main, *varied, *unused}
        other = [f"{key} {text}" for key, text in varied.items()]
        other += [text for key, text in unusual(file.settings).items() if key not in said]
        other += filter(None, [remark, words.get("seed")])
        return cls(
            home=path.parent,
            file_name=path.name,
            facts=facts,
            state=state,
            main=main,
            other=other,
            words=" ".join(words.values()),
        )

    def index_fields(self) -> list[object]:
        """Return what the index keeps: the fields after `file_name`, in their order."""
        return [self.facts, self.state, self.main, self.other, self.words]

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
        return self.facts["kind"] in ("session", "trials")

    @property
    def started(self) -> float:
        """The time at which it was started, in seconds since 1970."""
        return datetime.fromisoformat(self.facts["created_at"]).timestamp()

    @property
    def when(self) -> str:
        """The local date and time at which it was started, to the minute."""
        started = datetime.fromisoformat(self.facts["created_at"]).astimezone()
        return started.replace(tzinfo=None).isoformat(" ", timespec="minutes")

    def cells(self) -> dict[str, str]:
        """Return its row of a `Listing`."""
        main = self.main
        size = "" if main["n"] == _SEVERAL else main["n"].removeprefix("n=")
        when = self.when
        year, _, within_the_year = when.partition("-")
        return {
            # An import's name is its title too.
            "name": "" if self.name == main["problem"] else clean(self.name),
            "problem": f"{main['problem']} {size}".rstrip(),
            "cutoff": main["cutoff"],
            "tuner": main["tuner"],
            "metric": main["metric"].removeprefix("best "),
            "result": clean(self.state),
            "started": within_the_year if year == strftime("%Y") else when.partition(" ")[0],
            "more": clean(", ".join(self.other)),
        }

    def in_words(self) -> str:
        """Return its name and its settings in one line, without repeats."""
        parts = dict.fromkeys([clean(self.name), *self.main.values(), *self.other])
        return ", ".join(part for part in parts if part not in ("", _SEVERAL))


class Fault(NamedTuple):
    """A file that could not be read, and the reason."""

    path: Path
    error: FileError


class _Reading(NamedTuple):
    """What reading a file gave, and the stamp for which that holds."""

    stamp: Stamp | None  # without one, the file is read again at the next look
    result: Entry | Fault


class Catalogue:
    """The recordings in a folder. A file is opened only if it is new or has changed."""

    def __init__(self, directory: Folder) -> None:
        self.home = folder(directory)
        self.stamps: dict[str, Stamp] = {}
        self._unsaved = False
        self._readings: dict[str, _Reading] = {}
        for name, (stamp, *fields) in index.load(self.home).items():
            self._readings[name] = _Reading(Stamp(*stamp), Entry(self.home, name, *fields))

    @classmethod
    def of(cls, directory: Folder) -> "Catalogue":
        """Return a catalogue that is up to date with the folder."""
        catalogue = cls(directory)
        catalogue.read(catalogue.look())
        catalogue.save()
        return catalogue

    def look(self) -> list[str]:
        """Scan the folder, and return the files that have to be read, the latest written first."""
        self._looked_at_ns = time_ns()
        self.stamps = stamps(self.home)
        for name in self._readings.keys() - self.stamps.keys():
            del self._readings[name]
            self._unsaved = True
        stale = [name for name in self.stamps if self._is_stale(name)]
        return sorted(stale, key=lambda name: self.stamps[name], reverse=True)

    def read(self, names: list[str]) -> None:
        locked = []
        for name in names:
            if not self._read_unless_locked(name, wait_seconds=0):
                locked.append(name)
        # Those that were in the middle of a commit share one short wait.
        deadline = monotonic() + BRIEF_SECONDS
        for name in locked:
            self._read_unless_locked(name, wait_seconds=deadline - monotonic())

    def save(self) -> None:
        """Write the index, if anything has changed."""
        if not self._unsaved:
            return
        rows = {}
        for name, (stamp, result) in self._readings.items():
            if stamp and isinstance(result, Entry):
                rows[name] = [stamp, *result.index_fields()]
        index.save(self.home, rows)
        self._unsaved = False

    def entries(self) -> list[Entry]:
        """Return the recordings that could be read, the most recently started first."""
        entries = [result for _, result in self._readings.values() if isinstance(result, Entry)]
        entries.sort(key=lambda entry: (entry.facts["created_at"], entry.file_name), reverse=True)
        return entries

    def faults(self) -> list[Fault]:
        faults = [result for _, result in self._readings.values() if isinstance(result, Fault)]
        return sorted(faults, key=str)

    def summaries(self, tick: Tick) -> list[dict[str, Any]]:
        """Return each file's summary. Best values are worked out once, and saved in the index."""
        entries = self.entries()
        home = self.home.absolute()
        for done, entry in enumerate(entries):
            if entry.is_session and "best_chi" not in entry.facts:
                entry.facts["best_chi"] = quick_best(Settings(**entry.facts["settings"]))
                self._unsaved = True
                tick(done / len(entries))
        self.save()

        summaries = []
        for entry in entries:
            path = home / entry.file_name
            first_fields = {"kind": entry.facts["kind"], "id": entry.id, "path": str(path)}
            summaries.append(first_fields | entry.facts)
        return summaries

    def _is_stale(self, name: str) -> bool:
        reading = self._readings.get(name)
        return reading is None or reading.stamp != self.stamps[name]

    def _read_unless_locked(self, name: str, wait_seconds: float) -> bool:
        """Keep the file's entry or its fault. Return False if it was locked."""
        path = self.home / name
        stamp = self._trusted_stamp(name)
        try:
            with patience(wait_seconds):
                self._readings[name] = _Reading(stamp, Entry.read(path))
        except LockedError as error:
            self._readings[name] = _Reading(stamp=None, result=Fault(path, error))
            return False
        except FileError as error:
            self._readings[name] = _Reading(stamp, Fault(path, error))
            return True
        if stamp:
            self._unsaved = True
        return True

    def _trusted_stamp(self, name: str) -> Stamp | None:
        """Return the file's stamp, unless that is so recent that a change might not show in it."""
        stamp = self.stamps[name]
        keeps_whole_seconds = stamp.changed_ns % _SECOND_NS == 0
        tick_ns = _COARSE_TICK_NS if keeps_whole_seconds else _FINE_TICK_NS
        return stamp if abs(self._looked_at_ns - stamp.changed_ns) > tick_ns else None
