"""What a printout, the app and a figure ask of advice, be it on one problem or across several."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple

from tuitune.ea.run import Time
from tuitune.experiments.advice.rows import AnyRow, Row
from tuitune.experiments.advice.sources import Source
from tuitune.settings.titles import metric_title
from tuitune.text import brief, full, plural


class FigureColumn(NamedTuple):
    """A column of the table, of which each metric has its own."""

    heading: str
    cells: dict[Row, str]
    importance: int  # where there is no room, the least important goes first


class Level(NamedTuple):
    """A height on the plot that has a name."""

    height: float
    figure: str
    name: str


class Account(ABC, Generic[AnyRow]):
    rows: Sequence[AnyRow]
    cheapest: AnyRow | None
    sources: Sequence[Source]  # one for each problem
    own_cutoff: Time | None = None

    title: str
    origin: str  # of the figures
    length_heading: str  # of the first column, and of the axis
    plot_title: str

    @abstractmethod
    def basis(self) -> str:
        """Say what the best gives, and what is good enough."""

    @abstractmethod
    def conclusions(self) -> list[str]:
        """Return the closing sentences."""

    @abstractmethod
    def warnings(self) -> list[str]: ...

    @abstractmethod
    def length_label(self, row: AnyRow) -> str:
        """Name the row's cutoff, or its share of the full length."""

    @abstractmethod
    def length_note(self, row: AnyRow) -> str:
        """Say it in another way, or that it is special."""

    @abstractmethod
    def place(self, row: AnyRow) -> str:
        """Say where the cursor stands."""

    @abstractmethod
    def spending(self, row: AnyRow) -> str:
        """Say briefly what a row that works spends."""

    @abstractmethod
    def explanation(self, row: AnyRow) -> str:
        """Say what a row gives, in a sentence."""

    @abstractmethod
    def columns(self) -> list[FigureColumn]:
        """Return the figures that stand beside the verdicts."""

    @abstractmethod
    def height(self, row: AnyRow) -> float:
        """Return where the row stands on the plot. Up is better."""

    @abstractmethod
    def levels(self) -> list[Level]:
        """Return what is good enough, then the best, and then others."""

    def cutoff_on(self, problem: int, row: AnyRow) -> Time:
        return row.cutoff

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(row.metric for row in self.rows))

    def by(self, metric: str) -> list[AnyRow]:
        return [row for row in self.rows if row.metric == metric]

    def metric_title(self, metric: str) -> str:
        return metric_title(self.sources[0].settings, metric)

    def verdict(self, row: AnyRow) -> str:
        """Return the row's cell in the table."""
        if row.works:
            return f"{plural(row.runs, 'run')} spend{'s' * (row.runs == 1)} {self.spending(row)}"
        if row.is_tied:
            return f"tie of {len(row.leaders):,}"
        if row.verdict == "misled" and row.leaders:
            return f"misled to {self.sources[0].settings.terms.value(row.leaders[0])}"
        return row.verdict

    def heights(self) -> tuple[float, float]:
        """Return the ends of the plot's axis."""
        heights = [*map(self.height, self.rows), *(level.height for level in self.levels()[:2])]
        return min(heights), max(heights)

    def runs_of_each(self, runs: int) -> str:
        names = {source.settings.terms.parameter for source in self.sources}
        return f"{plural(runs, 'run')} of each {names.pop() if len(names) == 1 else 'value'}"


AnyAccount = Account[Any]


def cutoff_label(cutoff: Time) -> str:
    """Spell a cutoff briefly, if that is exact."""
    if float(f"{cutoff:.3g}") == cutoff:
        return brief(cutoff)
    return repr(cutoff) if cutoff % 1 else full(cutoff)


def gain_text(gain: float, wanted: float) -> str:
    """Spell a gain in percent. It is never rounded up to what is wanted."""
    digits = 1 if round(100 * wanted, 6) % 1 and wanted > 0.9 and gain > wanted - 0.05 else 0
    shown = round(100 * gain, digits) + 0.0
    if gain < wanted - 1e-9 and shown >= round(100 * wanted, digits):
        shown = round(100 * wanted, digits) - 10**-digits
    return f"{shown:,.{digits}f}%"


def times(ratio: float) -> str:
    rough = float(f"{ratio:.{3 if 100 <= ratio < 1000 else 2}g}")
    return f"{full(rough) if rough < 1e9 else brief(rough)} times"
