"""What the user says about the logs."""

from dataclasses import dataclass

from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.text import quoted


@dataclass(frozen=True)
class Options:
    """The flags of an import. None means that the importer has to work it out."""

    parameter: str | None = None
    run: str | None = None
    time: str | None = None
    fitness: str | None = None
    minimise: bool | None = None
    where: tuple[tuple[str, str], ...] = ()  # of several values for one column, any will do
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

    def named_columns(self) -> dict[str, str]:
        """Return the headings that flags give a role, by that role."""
        named = {
            "run": self.run,
            "time": self.time,
            "fitness": self.fitness,
            "parameter": self.parameter,
        }
        return {role: typed for role, typed in named.items() if typed is not None}
