"""How the cutoffs and results of advice on one problem are spelled, in the user's units."""

import math
from functools import cached_property

from tuitune.experiments.advice.account import cutoff_label
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row
from tuitune.settings.titles import metric_title
from tuitune.text import brief, paper_cutoff

_FINE_STEP = 0.02  # as a share of the best's time; a smaller step needs a third decimal
_MOST_DIGITS = 12


class Phrases:
    """The phrases that the table and the closing sentences share."""

    def __init__(self, advice: Advice) -> None:
        self._source = advice.source
        self._settings = advice.settings
        self._tolerance = advice.tolerance

    @cached_property
    def measure(self) -> str:
        """The name of what a result measures, such as "time" or "PAR10"."""
        terms = self._settings.terms
        if not terms.has_curves:
            return metric_title(self._settings, "time")
        return "time" if self._source.by_time else terms.result

    def cutoff(self, row: Row, unit: str = "") -> str:
        """Spell the row's cutoff, with the unit and the paper's formula if there are any."""
        text = cutoff_label(row.cutoff)
        if unit:
            text += f" {unit}"
        if formula := self.as_in_the_paper(row):
            text += f" ({formula})"
        return text

    def as_in_the_paper(self, row: Row) -> str:
        """Spell the row's cutoff as a formula in n, or return "" if the paper lacks the problem."""
        if not self._settings.the_problem.paper_factor:
            return ""
        return paper_cutoff(row.cutoff, self._settings.n)

    def outcome(self, row: Row) -> str:
        """Spell the row's result together with what it measures."""
        if self._source.is_measured:
            return f"{self.measure} {self.result(row.loss)}"
        return f"{self.result(row.loss)} the best's time"

    def result(self, loss: float) -> str:
        """Spell a result with the digits that tell good enough from the best."""
        source = self._source
        result = source.result(loss)
        step = max(self._tolerance, loss / 10)  # the difference that must show
        if source.is_measured:
            return _with_enough_digits(result, step)
        ratio = result / source.best
        decimals = 3 if step < _FINE_STEP * source.best else 2
        return f"{ratio:.{decimals}f}×" if ratio < 10 else f"{brief(ratio)}×"

    def behind(self, row: Row) -> str:
        """Spell the interval of the row's loss, or return "" if it has none."""
        if not row.loss_interval:
            return ""
        low, high = row.loss_interval
        return f"{self.distance(low)} to {self.distance(high)}"

    def distance(self, loss: float) -> str:
        """Spell a loss with two digits, or as 0 if it is under a hundredth of the tolerance."""
        return brief(float(f"{loss:.2g}")) if loss >= self._tolerance / 100 else "0"


def _with_enough_digits(number: float, step: float) -> str:
    """Spell a number with three digits, or as many more as show a change by a third of `step`."""
    if not number or not step:
        return brief(number)
    # These are the powers of ten of the first digit, and of the last that is needed.
    first_place = math.floor(math.log10(abs(number)))
    last_place = math.floor(math.log10(step / 3))
    digits = min(first_place - last_place + 1, _MOST_DIGITS)
    if digits <= 3:
        return brief(number)
    if 1e-3 <= abs(number) < 1e12:
        decimals = max(digits - 1 - first_place, 0)
        return f"{number:,.{decimals}f}"
    return f"{number:.{digits}g}"
