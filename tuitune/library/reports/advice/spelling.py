"""How the numbers of advice are spelled, in the user's units."""

import math
from collections.abc import Callable

from tuitune.ea.run import Time
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row
from tuitune.settings.titles import metric_title
from tuitune.text import brief, full, paper_cutoff

_USUAL_DIGITS = 3
_MOST_EXTRA_DIGITS = 9


class Spelling:
    """Results get as many digits as it takes for a row that fails to look as if it does."""

    def __init__(self, advice: Advice) -> None:
        self._advice = advice
        self._source = advice.source
        self._extra_for_results = self._fewest_extra_digits(self._result)
        self._extra_for_gains = self._fewest_extra_digits(self._gain)

    @property
    def measure(self) -> str:
        """The name of what a result measures, such as "time" or "PAR10"."""
        terms = self._source.settings.terms
        if self._advice.is_across:
            return "gain"
        if not terms.has_curves:
            return self.metric("time")
        return "time" if self._source.by_time else terms.result

    def metric(self, name: str) -> str:
        return metric_title(self._source.settings, name)

    def result(self, regret: float) -> str:
        """Spell what a winner with this regret gives. Across problems, that is a gain."""
        return self._result(regret, self._extra_for_results)

    def gain(self, regret: float) -> str:
        return self._gain(regret, self._extra_for_gains)

    def length(self, length: float) -> str:
        return _percent(length) if self._advice.is_across else cutoff_label(length)

    def price(self, row: Row) -> str:
        return _percent(row.price) if self._advice.is_across else brief(row.price)

    def formula(self, row: Row) -> str:
        """Spell the row's cutoff in terms of n, or return "" if the paper lacks the problem."""
        settings = self._source.settings
        return paper_cutoff(row.length, settings.n) if settings.the_problem.paper_factor else ""

    def _result(self, regret: float, extra_digits: int) -> str:
        if self._advice.is_across:
            return self._gain(regret, extra_digits)
        result = self._source.result(regret)
        if self._source.is_measured:
            return _with_digits(result, extra_digits)
        ratio = result / self._source.best
        if ratio < 10:
            return f"{ratio:.{2 + extra_digits}f}×"
        return f"{_with_digits(ratio, extra_digits)}×"

    def _gain(self, regret: float, decimals: int) -> str:
        percent = round(100 * self._advice.gain(regret), decimals) + 0.0  # -0.0 becomes 0.0
        return f"{percent:,.{decimals}f}%"

    def _fewest_extra_digits(self, spell: Callable[[float, int], str]) -> int:
        """Return the digits that tell good enough from the best, and from each row that fails."""
        tolerance = self._advice.tolerance
        steps = {0, tolerance / 2, tolerance}
        failing = [row.regret for row in self._advice.rows if not row.works]
        for extra in range(_MOST_EXTRA_DIGITS):
            shows_steps = len({spell(step, extra) for step in steps}) == len(steps)
            shows_failures = spell(tolerance, extra) not in {spell(each, extra) for each in failing}
            if shows_steps and shows_failures:
                return extra
        return _MOST_EXTRA_DIGITS


def cutoff_label(cutoff: Time) -> str:
    """Spell a cutoff briefly, if that is exact."""
    if float(f"{cutoff:.3g}") == cutoff:
        return brief(cutoff)
    return repr(cutoff) if cutoff % 1 else full(cutoff)


def rough(number: float) -> str:
    """Spell a number with two significant digits."""
    return brief(float(f"{number:.2g}"))


def interval_label(row: Row) -> str:
    """Spell the interval of the row's regret, or return "" if it has none."""
    return " to ".join(map(rough, row.regret_interval or ()))


def _percent(share: float) -> str:
    return f"{rough(100 * share)}%"


def _with_digits(number: float, extra_digits: int) -> str:
    if not number or not extra_digits:
        return brief(number)
    digits = _USUAL_DIGITS + extra_digits
    if not 1e-3 <= abs(number) < 1e12:
        return f"{number:.{digits}g}"
    first_place = math.floor(math.log10(abs(number)))  # the power of ten of the first digit
    return f"{number:,.{max(digits - 1 - first_place, 0)}f}"
