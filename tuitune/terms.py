"""The words for what is tuned, and which way is better. Screens, reports and figures ask these.

Inside tuitune a *fitness* is always maximised, so a minimised objective is held negated. Whatever
shows one gives it its own sign first, with `Terms.with_own_sign`, and then draws it like any other
number: small at the bottom or the left. The picture says which way is better, by its `Direction`.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar

from tuitune.text import brief, chi_text, clean, full, shorten, told_apart

_WIDEST = 16  # characters in a word or a name from a log
_KEPT_AT_THE_END = 4  # characters, of a name that loses its middle
# Column names for time that take an s in the plural.
_COUNTED = (
    "iteration",
    "evaluation",
    "eval",
    "epoch",
    "generation",
    "step",
    "timestep",
    "round",
    "episode",
    "frame",
    "update",
    "second",
    "minute",
    "hour",
)


class Direction(Enum):
    """Which way a quantity is better, when it has its own sign."""

    HIGHER = "higher"
    LOWER = "lower"

    @property
    def hint(self) -> str:
        """The words by which a picture says so."""
        return f"{self.value} is better"

    def lead(self, of: Any, over: Any) -> Any:
        """Return how far one number, or an array, is ahead of another. Behind is negative."""
        return of - over if self is Direction.HIGHER else over - of


@dataclass(frozen=True)
class Terms:
    """The words for a parameter, its runs and their results. The defaults are the (1+1) EA's."""

    parameter: str = "χ"
    time: str = "iterations"
    objective: str = "fitness"
    minimise: bool = False  # inside, fitness is maximised all the same
    subject: str = "the mutation rate χ/n of a (1+1) EA"
    meaning: str = "The EA flips each of its n bits with probability χ/n."
    how: str = "The EA improves one by flipping each bit with chance χ/n."
    names: tuple[str, ...] = ()  # of the values, where the positions from 1 stand for them
    is_best_so_far: bool = False  # some curve gets worse again, so a run's best so far counts

    basis: ClassVar[str] = "at this n"  # where a value is the best
    known_how: ClassVar[str] = "expected"  # how the best value is known
    may_span_decades: ClassVar[bool] = False  # then the objective may get a logarithmic axis
    has_curves: ClassVar[bool] = True  # otherwise a run has only its time, and is solved or not
    finished: ClassVar[str] = "finished"  # what a run that reached the optimum did

    def value(self, chi: float) -> str:
        return chi_text(chi)

    def setting(self, chi: float) -> str:
        return f"{self.parameter}={self.value(chi)}"

    def off_the_grid(self, chi: float) -> str:
        """Name a challenger that lies beyond the values."""
        return self.setting(chi)

    def span(self, first: float, last: int) -> str:
        """Describe a grid that goes in steps of its first value."""
        return f"{self.value(first)} to {last} in steps of {self.value(first)}"

    def duration(self, time: float) -> str:
        return f"{full(time)} {self.tick if time == 1 else self.time}"

    def ahead_by(self, lead: float) -> str:
        """Say how far one run is ahead of another."""
        return f"{full(lead)} further"

    def fill(self, text: str) -> str:
        """Fill in the fields, such as {parameter}, of a text of tuitune's own."""
        return text.format_map(vars(self))

    @property
    def are_of_a_log(self) -> bool:
        return bool(self.names)

    @property
    def direction(self) -> Direction:
        """Which way the objective is better. For a time or a cost it is always `LOWER`."""
        return Direction.LOWER if self.minimise else Direction.HIGHER

    def with_own_sign(self, fitness: Any) -> Any:
        """Give a fitness, or an array of them, the objective's own sign."""
        # Unlike `-fitness`, this never gives -0.0.
        return 0 - fitness if self.minimise else fitness

    def own_interval(self, low: float, high: float) -> tuple[float, float]:
        """Give an interval of fitness the objective's own sign, with its smaller end first."""
        ends = self.with_own_sign(low), self.with_own_sign(high)
        return min(ends), max(ends)

    @property
    def tick(self) -> str:
        """The word for one unit of time, such as "iteration"."""
        is_plural = self.time.lower()[:-1] in _COUNTED
        return self.time[:-1] if is_plural else self.time

    @property
    def result(self) -> str:
        """What a run is judged by."""
        if not self.is_best_so_far:
            return self.objective
        says_best = self.objective.lower().startswith("best")
        return f"{self.objective} so far" if says_best else f"best {self.objective} so far"

    @property
    def a_value(self) -> str:
        return f"a {self.parameter}"

    @property
    def best_value(self) -> str:
        return f"best {self.parameter}"

    @property
    def longest_name(self) -> int:
        return max(map(len, self.names), default=0)

    @property
    def better(self) -> str:
        return self.direction.value

    @property
    def best(self) -> str:
        return "lowest" if self.minimise else "highest"


@dataclass(frozen=True)
class LogTerms(Terms):
    """A log's own words."""

    basis = "at this cutoff"
    known_how = "measured"
    may_span_decades = True

    @classmethod
    def of(
        cls,
        *,
        parameter: str,
        values: tuple[str, ...],
        time: str,
        objective: str,
        minimise: bool,
        is_best_so_far: bool,
        has_instances: bool,
    ) -> "LogTerms":
        """Make the words safe and short enough for a screen."""
        parameter, time, objective = map(_short, (parameter, time, objective))
        where = " on an instance" if has_instances else ""
        if cls.has_curves:
            better = "lower" if minimise else "higher"
            rule = f"the {better} the {objective}, the better"
        else:
            rule = "the sooner it is solved, the better"
        spellings = [_spellings(clean(value)) for value in values]
        return cls(
            parameter=parameter,
            time=f"{time}s" if time.lower() in _COUNTED else time,
            objective=objective,
            minimise=minimise,
            subject=f"{parameter}, on logged runs",
            meaning="Its values are those of the log.",
            how=f"To run a value{where} is to draw one of its runs; {rule}.",
            names=tuple(told_apart(spellings, width=_WIDEST)),
            is_best_so_far=is_best_so_far,
        )

    def value(self, chi: float) -> str:
        position = round(chi)
        return self.names[position - 1] if 1 <= position <= len(self.names) else "none"

    def off_the_grid(self, chi: float) -> str:
        return "the challenger"

    def span(self, first: float, last: int) -> str:
        return f"{self.names[0]} to {self.names[-1]} ({len(self.names):,} values)"

    def ahead_by(self, lead: float) -> str:
        return f"{brief(lead)} {self.better} in {self.objective}"

    @property
    def a_value(self) -> str:
        return "a value"

    @property
    def best_value(self) -> str:
        return "best"  # the parameter's name may be long


@dataclass(frozen=True)
class RuntimeTerms(LogTerms):
    """The words for a table of runtimes."""

    has_curves = False
    finished = "was solved"


def _spellings(name: str) -> list[str]:
    """Return the ways to shorten a long name: to its beginning, its end, or both."""
    if len(name) <= _WIDEST:
        return [name]
    kept = _WIDEST - len("...")
    beginning = f"{name[:kept]}..."
    end = f"...{name[-kept:]}"
    both = f"{name[: kept - _KEPT_AT_THE_END]}...{name[-_KEPT_AT_THE_END:]}"
    return [beginning, end, both]


def _short(word: str) -> str:
    return shorten(clean(word), _WIDEST)


EA = Terms()
