"""The words for what is tuned. Screens, reports and figures ask these."""

from dataclasses import dataclass

from tuitune.text import chi_text


@dataclass(frozen=True)
class Terms:
    parameter: str = "χ"
    time: str = "iterations"
    objective: str = "fitness"
    minimise: bool = False  # inside, fitness is maximised all the same
    subject: str = "the mutation rate χ/n of a (1+1) EA"
    meaning: str = "The EA flips each of its n bits with probability χ/n."
    how: str = "The EA improves one by flipping each bit with chance χ/n."

    def value(self, chi: float) -> str:
        return chi_text(chi)

    def setting(self, chi: float) -> str:
        return f"{self.parameter}={self.value(chi)}"

    def duration(self, time: float) -> str:
        return f"{time:,} {self.tick if time == 1 else self.time}"

    @property
    def tick(self) -> str:
        """One unit of time."""
        return self.time.removesuffix("s")

    def fill(self, text: str) -> str:
        """Text of tuitune's own, with fields such as {parameter}."""
        return text.format_map(vars(self))

    def shown(self, fitness: float) -> float:
        """With the objective's own sign."""
        return 0 - fitness if self.minimise else fitness

    @property
    def better(self) -> str:
        return "lower" if self.minimise else "higher"

    @property
    def best(self) -> str:
        return "lowest" if self.minimise else "highest"


EA = Terms()
