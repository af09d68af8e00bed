"""An imported survey as a problem: its words and values, and where its runs are."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

from tuitune.ea.problems import Problem
from tuitune.ea.run import Time
from tuitune.errors import FileError, SettingsError
from tuitune.imported.runs import Improvements
from tuitune.imported.stored_runs import read_improvements, read_instances, read_runtimes
from tuitune.store.columns import cell, has_column, number_cell
from tuitune.store.connection import Row
from tuitune.store.database import Database
from tuitune.store.folder import folder, stamps
from tuitune.store.formats import SURVEY, identify, refusal, status_of
from tuitune.terms import LogTerms, RuntimeTerms
from tuitune.text import clean, plain_number, quoted, user_path

PROBLEM = "imported"
MAX_VALUES = 1000
# The table `imported` is in the survey, and in every session and sweep on it.
_COLUMNS = {
    "survey_id": "TEXT NOT NULL",
    "digest": "TEXT NOT NULL",
    "title": "TEXT NOT NULL",
    "parameter": "TEXT NOT NULL",
    "names": "TEXT NOT NULL",
    "is_numeric": "INTEGER NOT NULL",
    "time": "TEXT NOT NULL",
    "is_whole": "INTEGER NOT NULL",
    "shortest": "NUMERIC NOT NULL",
    "length": "NUMERIC NOT NULL",
    "objective": "TEXT NOT NULL",
    "minimise": "INTEGER NOT NULL",
    "optimum": "NUMERIC",
}
# Those of the formats that came after release 1.2.
_LATER_COLUMNS = _COLUMNS | {
    "instance_count": "INTEGER NOT NULL",
    "has_curves": "INTEGER NOT NULL",
}


def _create_table(columns: dict[str, str]) -> str:
    lines = ",\n".join(f"    {name} {kind}" for name, kind in columns.items())
    return f"\nCREATE TABLE imported (\n{lines}\n);\n"


TABLE = _create_table(_COLUMNS)
LATER_TABLE = _create_table(_LATER_COLUMNS)
# Subjects of remarks.
_BEST_SO_FAR = "the result is the best so far"
_SMOOTHED = "observations in a mean"
_WARNING = "warning"


@dataclass(frozen=True)
class Imported:
    """The description of an imported survey. Its runs stay in its file until they are needed."""

    survey_id: str = field(compare=False)
    digest: str  # of its runs
    title: str
    parameter: str
    names: tuple[str, ...]  # of the values, as the log spells them
    is_numeric: bool
    time: str
    is_whole: bool  # every time is a whole number
    shortest: Time  # from this time on, every run has a row
    length: Time
    objective: str
    minimise: bool
    optimum: float | None  # with the objective's own sign
    instance_count: int = 0
    has_curves: bool = True  # otherwise it is a table of runtimes
    # Some logged curve gets worse again, so its result is called the best so far.
    is_best_so_far: bool = field(default=False, compare=False)
    smooth: int = field(default=1, compare=False)  # observations whose mean is judged
    warnings: tuple[str, ...] = field(default=(), compare=False)  # against the value that wins
    path: Path | None = field(default=None, compare=False)  # of the survey, once it is known
    near: tuple[Path, ...] = field(default=(), compare=False)  # folders in which to look for it

    @classmethod
    def of(cls, file: Database) -> "Imported":
        with file.decoding():
            (row,) = file.rows("SELECT * FROM imported LIMIT 2")
            text_columns = "survey_id", "digest", "title", "parameter", "time", "objective"
            is_later = has_column(row, "has_curves")
            found = cls(
                instance_count=cell(row, "instance_count", int) if is_later else 0,
                has_curves=bool(row["has_curves"]) if is_later else True,
                names=tuple(map(str, json.loads(cell(row, "names", str)))),
                is_numeric=bool(row["is_numeric"]),
                is_whole=bool(row["is_whole"]),
                shortest=number_cell(row, "shortest"),
                length=number_cell(row, "length"),
                minimise=bool(row["minimise"]),
                optimum=None if row["optimum"] is None else number_cell(row, "optimum"),
                is_best_so_far=bool(file.remarks(_BEST_SO_FAR)),
                smooth=max(map(int, file.remarks(_SMOOTHED)), default=1),
                warnings=tuple(file.remarks(_WARNING)),
                path=file.location if file.format == SURVEY else None,
                near=(file.location.parent,),
                **{key: cell(row, key, str) for key in text_columns},
            )
            for name in found.names:
                found.value_of(name)  # raises if a number is damaged
            if not 2 <= len(found.names) <= MAX_VALUES:
                raise ValueError("it has too few values, or too many")
        return found

    def fits_the_older_format(self, cutoff: Time) -> bool:
        """Say whether release 1.2 reads it rightly, which needs a row of each run by the cutoff."""
        return self.has_curves and not self.instance_count and cutoff >= self.shortest

    def row(self, *, is_later: bool) -> Row:
        columns = _LATER_COLUMNS if is_later else _COLUMNS
        row = {column: getattr(self, column) for column in columns}
        return row | {"names": json.dumps(self.names)}

    def remarks(self) -> list[tuple[str, str]]:
        """Return what a file keeps beside the row, where release 1.2 passes over it."""
        remarks = [(_WARNING, warning) for warning in self.warnings]
        if self.is_best_so_far:
            remarks.append((_BEST_SO_FAR, "some curve gets worse again"))
        if self.smooth > 1:
            remarks.append((_SMOOTHED, str(self.smooth)))
        return remarks

    def result_in_words(self) -> str:
        """Say what a run's result is, if that is not simply its latest objective."""
        if self.smooth > 1:
            return f"a run's best mean of {self.smooth:,} successive observations so far"
        return f"a run's {self.problem.terms.result}" if self.is_best_so_far else ""

    @cached_property
    def problem(self) -> Problem:
        terms_class = LogTerms if self.has_curves else RuntimeTerms
        terms = terms_class.of(
            parameter=self.parameter,
            values=self.names,
            time=self.time,
            objective=self.objective,
            minimise=self.minimise,
            is_best_so_far=self.is_best_so_far,
            has_instances=self.instance_count > 0,
        )
        about = f"These are logged runs of {len(self.names):,} values of {terms.parameter}"
        if self.instance_count:
            about += f", which are compared on the same {self.instance_count:,} instances"
        return _ImportedProblem(
            name=PROBLEM,
            title=self.title,
            about=f"{about}.",
            terms=terms,
            sampled=False,
            instance_count=self.instance_count,
            has_whole_times=self.is_whole,
            full_length=self.length,
            has_size=False,
            warnings=self.warnings,
            has_ordered_values=self.is_numeric,
            log=self,
        )

    def name_at(self, position: float) -> str:
        """Return the value at this position, counted from 1, as the log spells it."""
        if position not in range(1, len(self.names) + 1):
            raise ValueError(f"there is no value at position {quoted(position)}")
        return self.names[int(position) - 1]

    def value_of(self, name: str) -> float | str:
        """Return a value as JSON and CSV give it."""
        if not self.is_numeric:
            return name
        return int(name) if name.lstrip("+-").isdecimal() else plain_number(float(name))

    def at(self, places: Iterable[Path]) -> "Imported":
        """Return a copy that knows of these places.

        A file among them has to be the survey. Folders are where it may be.
        """
        places = list(places)
        for path in places:
            if not path.is_dir() and path.exists():
                if not self._has_same_runs(imported_in(path)):
                    raise SettingsError(
                        f"{clean(path)} has other runs than this was made on", "survey"
                    )
                return replace(self, path=path.absolute())
        return replace(self, near=(*self.near, *places))

    def found(self) -> "Imported":
        """Return this with the survey's path, and search the folders if that is not known yet."""
        if self.path:
            return self
        for path in self._candidates():
            with suppress(FileError, OSError):
                is_survey = path.is_file() and identify(path)[0] == SURVEY
                if is_survey and self._has_same_runs(imported_in(path)):
                    return replace(self, path=path.absolute())
        raise FileError(
            f"the survey {clean(self.survey_id)} ({clean(self.title)}) is not in the folder, or "
            "has other runs now; name it with --survey FILE"
        )

    def runs(self) -> Improvements:
        path = self.found().path
        assert path
        status = status_of(path)
        runs = _read_runs(path, stamp=(status.st_ctime_ns, status.st_size, status.st_ino))
        if runs.digest != self.digest:
            raise refusal(path, "its runs are not those that were imported; import them again")
        return runs

    def _has_same_runs(self, other: "Imported | None") -> bool:
        return other is not None and (other.digest, other.names) == (self.digest, self.names)

    def _candidates(self) -> Iterator[Path]:
        """Yield the paths that may be the survey, first those that are named after its id."""
        folders = list(dict.fromkeys([*self.near, folder(None)]))
        if self.survey_id.isalnum():  # an id from a file must not lead out of the folder
            for home in folders:
                yield home / f"{self.survey_id}.db"
        for home in folders:
            with suppress(FileError):
                yield from (home / name for name in sorted(stamps(home)))


@dataclass(frozen=True, kw_only=True)
class _ImportedProblem(Problem):
    """A problem whose values of chi are positions among a log's values, counted from 1."""

    log: Imported

    def value(self, chi: float) -> float | str:
        return self.log.value_of(self.log.name_at(chi))

    def typed_value(self, chi: float) -> float | str:
        return self.log.name_at(chi)

    def facts(self) -> dict[str, object]:
        values = [self.log.value_of(name) for name in self.log.names]
        return {"parameter": {"name": self.log.parameter, "values": values}}


def imported_in(path: Path) -> Imported | None:
    """Return the imported survey in this file, or None if it is another kind of file."""
    with closing(Database(path)) as file:
        if file.format == SURVEY and "imported" in file.tables:
            return Imported.of(file)
        return None


def path_of_survey(typed: str | os.PathLike[str]) -> Path:
    """Return the file that a path means, or an id in the usual folder."""
    path = user_path(typed)
    by_id = folder(None) / f"{typed}.db"
    return by_id if os.path.isfile(by_id) and not path.exists() else path  # noqa: PTH113


def read_survey(raw: object) -> Imported:
    if isinstance(raw, Imported):
        return raw
    if not isinstance(raw, str | os.PathLike):
        raise SettingsError(f"{quoted(raw)} is not allowed; give the survey's path", "survey")
    path = path_of_survey(raw)
    if found := imported_in(path):
        return found
    raise SettingsError(f"{clean(path)} is not a survey that `tuitune import` made", "survey")


@lru_cache(maxsize=2)
def _read_runs(path: Path, stamp: object) -> Improvements:
    """Read a survey's runs. The `stamp` only keeps the cache from serving a changed file."""
    with closing(Database(path)) as file:
        log = Imported.of(file)
        instances = read_instances(file) if log.instance_count else None
        read = read_improvements if log.has_curves else read_runtimes
        return read(file, instances)
