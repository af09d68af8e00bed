"""What the user says about the logs, from the command line or from Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.settings import values
from tuitune.settings.names import read_name
from tuitune.store.folder import Folder
from tuitune.text import did_you_mean, quoted

# Whether each spelling of a direction means to minimise.
_DIRECTIONS = {"minimise": True, "minimize": True, "maximise": False, "maximize": False}
_TEXT_FLAGS = ("parameter", "run", "time", "fitness", "instance", "each", "encoding", "decimal")
_NUMBER_FLAGS = ("optimum", "cutoff")
_MAX_SMOOTH = 10**6


@dataclass(frozen=True)
class Options:
    """The flags of an import. None means that the importer has to work it out."""

    parameter: str | None = None
    run: str | None = None
    time: str | None = None
    fitness: str | None = None
    instance: str | None = None
    solved: tuple[tuple[str, str], ...] = ()  # of one column; it makes a table of runtimes
    minimise: bool | None = None
    where: tuple[tuple[str, str], ...] = ()  # of several values for one column, any will do
    each: str | None = None  # the column whose values get a survey each
    columns: tuple[str, ...] = ()  # the column names of files that have none
    smooth: int = 1  # observations whose mean is judged
    cutoff: float | None = None  # the full length; observations after it are dropped
    optimum: float | None = None  # in the file's own sign
    encoding: str | None = None  # of a file that is not Unicode
    decimal: str | None = None  # "point" or "comma": what that mark is in 1.000 or 1,000
    name: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise SettingsError(f"--decimal is point or comma, not {quoted(self.decimal)}")
        if self.cutoff is not None and not 0 < self.cutoff < limits.MAX_TIME:
            raise SettingsError("--cutoff must be above 0, and below 2^53")
        if self.solved:
            self._check_for_runtimes()

    def _check_for_runtimes(self) -> None:
        if len({column_name for column_name, _ in self.solved}) > 1:
            raise SettingsError("every --solved has to name the same column")
        for_curves = {
            "--fitness": self.fitness is not None,
            "--minimise or --maximise": self.minimise is not None,
            "--optimum": self.optimum is not None,
            "--smooth": self.smooth > 1,
        }
        for flag, is_given in for_curves.items():
            if is_given:
                raise SettingsError(
                    f"{flag} is for curves, and --solved is for a table of runtimes; give only one"
                )

    def named_columns(self) -> dict[str, str]:
        """Return the columns that flags give a role, by that role."""
        named = {
            "run": self.run,
            "time": self.time,
            "fitness": self.fitness,
            "parameter": self.parameter,
            "instance": self.instance,
        }
        return {role: typed for role, typed in named.items() if typed is not None}

    def typed_names(self) -> list[str]:
        """Return every column name that a flag has."""
        with_values = [column_name for column_name, _ in (*self.where, *self.solved)]
        column_names = [*self.named_columns().values(), *with_values]
        if self.each:
            column_names.append(self.each)
        return column_names


@dataclass(frozen=True)
class Request:
    """What the user asks to import, and how. A question repeats it."""

    sources: tuple[str, ...]  # none for a data frame
    options: Options
    is_from_python: bool = False
    directory: Folder = None
    as_json: bool = False


def read_options(flags: Mapping[str, object]) -> Options:
    """Check flags as they were typed, or as they were given to `import_runs`."""
    known = [*(field.name for field in fields(Options)), *_DIRECTIONS]
    for key in flags:
        if key not in known:
            hint = did_you_mean(key, dict.fromkeys(known))
            raise SettingsError(f"{quoted(key)} is not a flag of an import; {hint}")
    given = {key: value for key, value in flags.items() if value is not None}
    checked: dict[str, Any] = {key: str(given[key]) for key in _TEXT_FLAGS if key in given}
    checked |= {key: values.real(key, given[key]) for key in _NUMBER_FLAGS if key in given}
    return Options(
        minimise=_direction(given),
        where=_pairs("where", given.get("where", ())),
        solved=_pairs("solved", given.get("solved", ())),
        columns=_columns(given["columns"]) if "columns" in given else (),
        smooth=values.whole("smooth", given.get("smooth", 1), low=1, high=_MAX_SMOOTH),
        name=read_name(given.get("name")),
        **checked,
    )


def _direction(given: Mapping[str, object]) -> bool | None:
    """Say whether the objective is minimised, in whichever spelling that was given."""
    said = set()
    for key in _DIRECTIONS.keys() & given.keys():
        if given[key] not in (True, False):
            raise SettingsError(f"{quoted(given[key])} is not allowed; use True or False", key)
        said.add(_DIRECTIONS[key] == given[key])  # maximise=False also means to minimise
    if len(said) > 1:
        raise SettingsError("minimise and maximise contradict each other; give only one")
    return said.pop() if said else None


def _pairs(key: str, given: object) -> tuple[tuple[str, str], ...]:
    """Read COLUMN=VALUE, a list of those, or a mapping to a value or a list of values."""
    if isinstance(given, Mapping):
        return tuple(
            (str(column_name), str(value))
            for column_name in given
            for value in _listed(given[column_name])
        )
    pairs = []
    for typed in _listed(given):
        column_name, equals, value = str(typed).partition("=")
        if not (equals and isinstance(typed, str)):
            raise SettingsError(f"{quoted(typed)} is not allowed; use COLUMN=VALUE", key)
        pairs.append((column_name, value))
    return tuple(pairs)


def _columns(given: object) -> tuple[str, ...]:
    """Read the names of --columns, from a list or from a text with commas."""
    typed = given.split(",") if isinstance(given, str) else _listed(given)
    column_names = tuple(str(column_name).strip() for column_name in typed)
    has_repeats = len(set(column_names)) < len(column_names)
    if len(column_names) < 2 or has_repeats or not all(column_names):
        allowed = "name each column once, as in seconds,length"
        raise SettingsError(
            f"{quoted(','.join(column_names))} is not allowed; {allowed}", "columns"
        )
    return column_names


def _listed(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]
