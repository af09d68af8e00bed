"""What a printout, the app and a figure ask of advice, be it on one problem or across several."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple

from tuitune.ea.run import Time
from tuitune.experiments.advice.rows import AnyRow, Row
from tuitune.experiments.advice.sources import Source
from tuitune.settings.titles import metric_title
from tuitune.text import brief, full, plural

BLIND = "blind: all costs are equal, or all but."
# If the wanted gain is high and no whole percentage, the gains near it show a decimal.
_HIGH_GAIN = 0.9
_NEAR_GAIN = 0.05
_ROUNDING = 1e-9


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
    """Advice put into words, for a table and a plot."""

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
        """Give the row's length in another unit, or say what is special about it."""

    @abstractmethod
    def place(self, row: AnyRow) -> str:
        """Name the row's length in a phrase that begins with "At"."""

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
        """Return the levels to mark on the plot: good enough, the best, and then any others."""

    def cutoff_on(self, problem: int, row: AnyRow) -> Time:
        """Return the row's cutoff on the problem that has this place among the `sources`."""
        return row.cutoff

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(row.metric for row in self.rows))

    def by(self, metric: str) -> list[AnyRow]:
        """Return the rows of one metric."""
        return [row for row in self.rows if row.metric == metric]

    def metric_title(self, metric: str) -> str:
        return metric_title(self.sources[0].settings, metric)

    def verdict(self, row: AnyRow) -> str:
        """Return the row's cell in the table."""
        if row.works:
            spend = "spends" if row.runs == 1 else "spend"
            return f"{plural(row.runs, 'run')} {spend} {self.spending(row)}"
        if row.is_tied:
            return f"tie of {len(row.leaders):,}"
        if row.verdict == "misled" and row.leaders:
            return f"misled to {self.sources[0].settings.terms.value(row.leaders[0])}"
        return row.verdict

    def heights(self) -> tuple[float, float]:
        """Return the ends of the plot's axis."""
        heights = [self.height(row) for row in self.rows]
        good_enough_and_best = self.levels()[:2]
        heights += [level.height for level in good_enough_and_best]
        return min(heights), max(heights)

    def runs_of_each(self, runs: int) -> str:
        names = {source.settings.terms.parameter for source in self.sources}
        parameter = names.pop() if len(names) == 1 else "value"
        return f"{plural(runs, 'run')} of each {parameter}"


AnyAccount = Account[Any]


def cutoff_label(cutoff: Time) -> str:
    """Spell a cutoff briefly, if that is exact."""
    if float(f"{cutoff:.3g}") == cutoff:
        return brief(cutoff)
    return repr(cutoff) if cutoff % 1 else full(cutoff)


def gain_text(gain: float, wanted: float) -> str:
    """Spell a gain in percent. It is never rounded up to what is wanted."""
    has_fraction = round(100 * wanted, 6) % 1 != 0
    needs_decimal = has_fraction and wanted > _HIGH_GAIN and gain > wanted - _NEAR_GAIN
    decimals = 1 if needs_decimal else 0
    shown = round(100 * gain, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0
    wanted_shown = round(100 * wanted, decimals)
    if gain < wanted - _ROUNDING and shown >= wanted_shown:
        shown = wanted_shown - 10**-decimals
    return f"{shown:,.{decimals}f}%"


def times(ratio: float) -> str:
    """Spell a ratio roughly, such as "2.5 times" or "1,200 times"."""
    digits = 3 if 100 <= ratio < 1000 else 2
    rough = float(f"{ratio:.{digits}g}")
    number = full(rough) if rough < 1e9 else brief(rough)
    return f"{number} times"
