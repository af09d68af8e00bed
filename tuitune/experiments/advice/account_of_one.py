"""Advice on one problem, in words and in the user's units."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tuitune.experiments.advice.account import (
    Account,
    FigureColumn,
    Level,
    cutoff_label,
    gain_text,
    times,
)
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row, cheapest_of
from tuitune.experiments.advice.sources import Logged
from tuitune.settings.titles import problem_title, size_title, value_ranges
from tuitune.text import brief, paper_cutoff, sentence

# Losses beyond so many tolerances stand at the foot of the plot.
_DEEPEST = 1000
_LINEAR = 3  # tolerances
# If a typical loss is less than this share of the mean, a few very bad values decide the gain.
_TYPICAL_SHARE = 0.2
_WORSE_THAN_CHANCE = -0.03
_AS_DEAR = 1.1


class AccountOfOne(Account[Row]):
    length_heading = "cutoff"

    def __init__(self, advice: Advice) -> None:
        self._advice = advice
        self._source = source = advice.source
        self._terms = source.settings.terms
        self.rows = advice.rows
        self.cheapest = advice.cheapest
        self.sources = [source]
        self.own_cutoff = advice.own_cutoff
        settings = source.settings
        problem = ", ".join(filter(None, [problem_title(settings), size_title(settings)]))
        self.title = f"{problem}: grid search on {len(settings.grid):,} values"
        self.origin = sentence(source.label) + ("" if source.is_measured else " (approximation)")
        self.plot_title = f"the answer's {self._measure}"

    def basis(self) -> str:
        source, terms = self._source, self._terms
        enough = self._result(self._advice.tolerance)
        if self._gain_tells:
            enough += f" (a gain of {gain_text(self._wanted, self._wanted)})"
        at_random = f"a random {terms.parameter}"
        if not source.is_measured:
            return (
                f"The fastest {terms.parameter} takes {brief(source.best)} {terms.time}; good "
                f"enough is {enough}, and {at_random} takes {self._random_result}."
            )
        return (
            f"At {terms.duration(source.full_length or 0)} the best mean {self._measure} is "
            f"{self._result(0)}; good enough is {enough}, and {at_random} gives "
            f"{self._random_result}."
        )

    def warnings(self) -> list[str]:
        return list(self._advice.warnings)

    def length_label(self, row: Row) -> str:
        return cutoff_label(row.cutoff)

    def length_note(self, row: Row) -> str:
        notes = {self._source.full_length: "full", self.own_cutoff: "yours"}
        return notes.get(row.cutoff) or self._as_in_the_paper(row)

    def place(self, row: Row) -> str:
        remarks = {self._source.full_length: ", the full length", self.own_cutoff: ", yours"}
        return f"At a cutoff of {self._cutoff(row, self._terms.time)}{remarks.get(row.cutoff, '')}"

    def spending(self, row: Row) -> str:
        return brief(row.spent)

    def explanation(self, row: Row) -> str:
        runs, gives = self.runs_of_each(row.runs), self._outcome(row)
        if row.loss_interval:
            gives += f" ({self._behind(row)} behind the best)"
        if row.works:
            spend = "spends" if row.runs == 1 else "spend"
            return f"works: {runs} {spend} {brief(row.spent)} {self._terms.time}; {gives}."
        if row.is_tied:
            tied = value_ranges(list(row.leaders), self._source.settings, most=3)
            return f"a tie of {tied}: {gives}."
        if row.verdict == "blind":
            return "blind: all costs are equal, or all but."
        if row.verdict == "misled":
            return f"misled to {self._terms.setting(row.leaders[0])}: {gives}."
        return f"too noisy: {gives} with {runs}."

    def columns(self) -> list[FigureColumn]:
        results = {row: self._result(row.loss) for row in self.rows}
        heading = self._measure.removesuffix(" so far") if self._terms.has_curves else "result"
        columns = [FigureColumn(heading, results, importance=9)]
        if any(row.loss_interval for row in self.rows):
            behind = {row: self._behind(row) for row in self.rows}
            columns.append(FigureColumn("behind, 95%", behind, importance=1))
        if self._gain_tells:
            gains = {row: gain_text(row.gain, self._wanted) for row in self.rows}
            columns.append(FigureColumn("gain", gains, importance=2))
        return columns

    def height(self, row: Row) -> float:
        return self._height(row.loss)

    def levels(self) -> list[Level]:
        worst = min(max(row.loss for row in self.rows), _DEEPEST * self._advice.tolerance)
        losses = {
            "good enough": self._advice.tolerance,
            "the best": 0.0,
            "": worst,
            "at random": float(self._source.losses.mean()),
        }
        return [
            Level(self._height(loss), self._result(loss), name)
            for name, loss in losses.items()
            if loss <= max(worst, self._advice.tolerance)
        ]

    def conclusions(self) -> list[str]:
        if self._advice.refusal:
            return [f"There is no advice: {self._advice.refusal}."]
        found = [self._headline(self.cheapest) if self.cheapest else self._nothing_works()]
        if self.cheapest:
            found.append(self._savings(self.cheapest))
        found += [next(self._cautions(), ""), self._reach()]
        return list(filter(None, found))

    def _headline(self, best: Row) -> str:
        text = f"The cheapest way is {self._way(best)}: {self._outcome(best)}"
        if best.loss_interval and best.loss_interval[1] > self._advice.tolerance:
            text += f", but it may be up to {self._distance(best.loss_interval[1])} behind the best"
        return f"{text}."

    def _nothing_works(self) -> str:
        longest = [row for row in self.rows if row.cutoff == self.rows[-1].cutoff]
        if any(row.works for row in self.rows):
            nearest = min(longest, key=lambda row: row.loss)
            start = "Some cutoffs work, but the full length does not, so that may be luck"
        else:
            nearest = min(self.rows, key=lambda row: row.loss)
            start = "No way is good enough"
        remedy = "Make more runs, or ask" if self._source.is_measured else "Ask"
        return (
            f"{start}: {self._way(nearest)}, gives {self._outcome(nearest)}. {remedy} for less "
            "with --within or --gain."
        )

    def _savings(self, best: Row) -> str:
        def against(other: Row, name: str) -> str:
            ratio = other.spent / best.spent if best.spent else 1
            return (
                f"{times(ratio)} cheaper than {name}" if ratio > _AS_DEAR else f"as dear as {name}"
            )

        advisable, length = self._advice.advisable, self._source.full_length
        comparisons, others = [], []
        for metric in self.metrics:
            name = self.metric_title(metric)
            other = cheapest_of(row for row in advisable if row.metric == metric)
            if other is None and cheapest_of(self.by(metric)):
                others.append(f"{name} may work only by luck")
            elif other is None:
                others.append(f"{name} works at none of these cutoffs")
            elif metric != best.metric:
                comparisons.append(against(other, f"{name}'s cheapest"))
        if len(self.by(best.metric)) == 1:
            others.append("the log has no earlier rows, so no shorter cutoff was tried")
        elif length and best.cutoff >= length:
            others.append("no shorter cutoff pays")
        elif whole := cheapest_of(row for row in self.rows if row.cutoff == length):
            comparisons.append(against(whole, "full-length runs"))
        else:
            others.append("full-length runs fall short" if length else "no cutoff lets all finish")
        if self.metrics == ["fitness"]:
            others.append(f"{self.metric_title('time')} needs --optimum")
        first = [f"that is {', and '.join(comparisons)}"] if comparisons else []
        return sentence("; ".join([*first, *others])) + "."

    def _cautions(self) -> Iterator[str]:
        """Yield what else the user should know, the most important first."""
        source, best = self._source, self.cheapest
        if isinstance(source, Logged) and _is_lax(source, self._advice.tolerance):
            yield "Only far worse values are ruled out, so good enough is lax; see --within."
        if best:
            cheaper = cheapest_of(self.rows)
            if cheaper and cheaper.spent < best.spent / _AS_DEAR:
                cutoff = cutoff_label(cheaper.cutoff)
                yield f"A cutoff of {cutoff} works too, but may be luck, as a longer one fails."
            failing = [r for r in self.by(best.metric) if r.cutoff > best.cutoff and not r.works]
            if failing and not source.is_measured:
                cutoff = cutoff_label(failing[0].cutoff)
                yield f"A longer cutoff, {cutoff}, does not work; by the theory, that is no luck."
            # Where the worst values are very slow, a high gain is easy.
            if not source.is_measured and source.result(best.loss) > 1.5 * source.best:
                yield "That is far from the best; ask for more, as with --within 10%."
        worse = [row for row in self.rows if row.verdict == "misled" and _is_worse(row)]
        if worse:
            metric = self.metric_title(worse[-1].metric)
            yield f"At {cutoff_label(worse[-1].cutoff)}, {metric} picks worse than chance."

    def _reach(self) -> str:
        source = self._source
        if not isinstance(source, Logged):
            return ""
        like = "for a problem like this one"
        if not source.is_provisional:
            return f"It is advice {like}."
        size = source.model.size
        return (
            f"It is provisional advice, {like}: {size} {source.model.observed} can easily miss a "
            f"failure that comes one time in {size + 1}."
        )

    def _way(self, row: Row) -> str:
        metric, runs = self.metric_title(row.metric), self.runs_of_each(row.runs)
        return f"{metric} at {self._cutoff(row)}, with {runs}"

    def _cutoff(self, row: Row, unit: str = "") -> str:
        formula = self._as_in_the_paper(row)
        return " ".join(filter(None, [cutoff_label(row.cutoff), unit, formula and f"({formula})"]))

    def _as_in_the_paper(self, row: Row) -> str:
        settings = self._source.settings
        return paper_cutoff(row.cutoff, settings.n) if settings.the_problem.paper_factor else ""

    def _outcome(self, row: Row) -> str:
        if self._source.is_measured:
            return f"{self._measure} {self._result(row.loss)}"
        return f"{self._result(row.loss)} the best's time"

    def _result(self, loss: float) -> str:
        """Spell a result with the digits that tell good enough from the best."""
        source = self._source
        result, step = source.result(loss), max(self._advice.tolerance, loss / 10)
        if not source.is_measured:
            ratio = result / source.best
            decimals = 3 if step < 0.02 * source.best else 2
            return f"{ratio:.{decimals}f}×" if ratio < 10 else f"{brief(ratio)}×"
        return _resolving(result, step)

    def _behind(self, row: Row) -> str:
        return " to ".join(map(self._distance, row.loss_interval or ()))

    def _distance(self, loss: float) -> str:
        return brief(float(f"{loss:.2g}")) if loss >= self._advice.tolerance / 100 else "0"

    def _height(self, loss: float) -> float:
        """The scale is linear near the best, and logarithmic far from it."""
        return -math.asinh(min(loss / self._advice.tolerance, _DEEPEST) / _LINEAR)

    @property
    def _random_result(self) -> str:
        return self._result(float(self._source.losses.mean()))

    @property
    def _wanted(self) -> float:
        return self._advice.wanted_gain

    @property
    def _gain_tells(self) -> bool:
        return self._source.typical_loss >= _TYPICAL_SHARE * float(self._source.losses.mean())

    @cached_property
    def _measure(self) -> str:
        if not self._terms.has_curves:
            return self.metric_title("time")
        return "time" if self._source.by_time else self._terms.result


def _is_lax(source: Logged, tolerance: float) -> bool:
    """Say whether the plausible values differ, but by far less than is good enough."""
    plausible = np.isin(source.settings.grid.values(), source.model.plausible())
    is_most = 2 * len(source.model.plausible()) > len(plausible)
    return is_most and 0 < 10 * float(source.losses[plausible].max()) < tolerance


def _is_worse(row: Row) -> bool:
    return (row.gain_interval[1] if row.gain_interval else row.gain) < _WORSE_THAN_CHANCE


def _resolving(number: float, step: float) -> str:
    """Spell a number with three digits, or as many more as show a change by a third of `step`."""
    if not number or not step:
        return brief(number)
    digits = min(math.floor(math.log10(abs(number))) - math.floor(math.log10(step / 3)) + 1, 12)
    if digits <= 3:
        return brief(number)
    if 1e-3 <= abs(number) < 1e12:
        decimals = max(digits - 1 - math.floor(math.log10(abs(number))), 0)
        return f"{number:,.{decimals}f}"
    return f"{number:.{digits}g}"
