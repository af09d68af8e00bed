"""The words for what is tuned. Screens, reports and figures ask these."""

from dataclasses import dataclass
from typing import Any

from tuitune.text import chi_text, clean, full, shorten, told_apart

_WIDEST = 16
# Headings for time that take an s in the plural.
_COUNTED = (
    *("iteration", "evaluation", "eval", "epoch", "generation", "step", "timestep", "round"),
    *("episode", "frame", "update", "second", "minute", "hour"),
)


@dataclass(frozen=True)
class Terms:
    parameter: str = "χ"
    time: str = "iterations"
    objective: str = "fitness"
    minimise: bool = False  # inside, fitness is maximised all the same
    subject: str = "the mutation rate χ/n of a (1+1) EA"
    meaning: str = "The EA flips each of its n bits with probability χ/n."
    how: str = "The EA improves one by flipping each bit with chance χ/n."
    names: tuple[str, ...] = ()  # of the values, where the positions from 1 stand for them
    is_best_so_far: bool = False  # a run's result is, since some curve gets worse again

    @classmethod
    def of_log(
        cls, parameter: str, values: tuple[str, ...], time: str, objective: str, minimise: bool
    ) -> "Terms":
        """A log's own words, made safe and short enough for a screen."""
        parameter, time, objective = (
            shorten(clean(w), _WIDEST) for w in (parameter, time, objective)
        )
        return cls(
            parameter,
            time + "s" * (time.lower() in _COUNTED),
            objective,
            minimise,
            f"{parameter}, on logged runs",
            "Its values are those of the log.",
            f"To run a value is to draw one of its runs; the {'lower' if minimise else 'higher'} "
            f"the {objective}, the better.",
            tuple(told_apart([[clean(value)] for value in values], _WIDEST)),
        )

    def value(self, chi: float) -> str:
        if not self.names:
            return chi_text(chi)
        return self.names[round(chi) - 1] if 1 <= round(chi) <= len(self.names) else "none"

    def setting(self, chi: float) -> str:
        return f"{self.parameter}={self.value(chi)}"

    def duration(self, time: float) -> str:
        return f"{full(time)} {self.tick if time == 1 else self.time}"

    @property
    def tick(self) -> str:
        """One unit of time."""
        return self.time[:-1] if self.time.lower()[:-1] in _COUNTED else self.time

    @property
    def result(self) -> str:
        """What a run is judged by."""
        return f"best {self.objective} so far" if self.is_best_so_far else self.objective

    def fill(self, text: str) -> str:
        """Text of tuitune's own, with fields such as {parameter}."""
        return text.format_map(vars(self))

    def shown(self, fitness: Any) -> Any:
        """With the objective's own sign."""
        return 0 - fitness if self.minimise else fitness

    @property
    def better(self) -> str:
        return "lower" if self.minimise else "higher"

    @property
    def best(self) -> str:
        return "lowest" if self.minimise else "highest"


EA = Terms()
