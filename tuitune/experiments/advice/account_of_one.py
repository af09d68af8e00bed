"""Advice on one problem, in words and in the user's units."""

import math

from tuitune.experiments.advice.account import (
    BLIND,
    Account,
    FigureColumn,
    Level,
    cutoff_label,
    gain_text,
)
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.conclusions import Conclusions
from tuitune.experiments.advice.phrases import Phrases
from tuitune.experiments.advice.rows import Row
from tuitune.settings.titles import problem_title, size_title, value_ranges
from tuitune.text import brief, sentence

# Losses beyond so many tolerances stand at the foot of the plot.
_DEEPEST = 1000
_LINEAR = 3  # tolerances, up to which the plot's scale is about linear
# If a typical loss is less than this share of the mean, a few very bad values decide the gain.
_TYPICAL_SHARE = 0.2


class AccountOfOne(Account[Row]):
    length_heading = "cutoff"

    def __init__(self, advice: Advice) -> None:
        source = advice.source
        settings = source.settings
        self._advice = advice
        self._source = source
        self._terms = settings.terms
        self._phrases = Phrases(advice)
        self.rows = advice.rows
        self.cheapest = advice.cheapest
        self.sources = [source]
        self.own_cutoff = advice.own_cutoff
        problem = ", ".join(filter(None, [problem_title(settings), size_title(settings)]))
        self.title = f"{problem}: grid search on {len(settings.grid):,} values"
        self.origin = sentence(source.label)
        if not source.is_measured:
            self.origin += " (approximation)"
        self.plot_title = f"the answer's {self._phrases.measure}"

    def basis(self) -> str:
        source = self._source
        terms = self._terms
        phrases = self._phrases
        enough = phrases.result(self._advice.tolerance)
        if self._is_gain_informative:
            enough += f" (a gain of {self._gain(self._advice.wanted_gain)})"
        at_random = phrases.result(self._random_loss)
        if not source.is_measured:
            return (
                f"The fastest {terms.parameter} takes {brief(source.best)} {terms.time}; good "
                f"enough is {enough}, and a random {terms.parameter} takes {at_random}."
            )
        return (
            f"At {terms.duration(source.full_length or 0)} the best mean {phrases.measure} is "
            f"{phrases.result(0)}; good enough is {enough}, and a random {terms.parameter} gives "
            f"{at_random}."
        )

    def conclusions(self) -> list[str]:
        return Conclusions(self._advice, account=self, phrases=self._phrases).sentences()

    def warnings(self) -> list[str]:
        return list(self._advice.warnings)

    def length_label(self, row: Row) -> str:
        return cutoff_label(row.cutoff)

    def length_note(self, row: Row) -> str:
        if row.cutoff == self.own_cutoff:
            return "yours"
        if row.cutoff == self._source.full_length:
            return "full"
        return self._phrases.as_in_the_paper(row)

    def place(self, row: Row) -> str:
        place = f"At a cutoff of {self._phrases.cutoff(row, unit=self._terms.time)}"
        if row.cutoff == self.own_cutoff:
            return f"{place}, yours"
        if row.cutoff == self._source.full_length:
            return f"{place}, the full length"
        return place

    def spending(self, row: Row) -> str:
        return brief(row.spent)

    def explanation(self, row: Row) -> str:
        runs = self.runs_of_each(row.runs)
        gives = self._phrases.outcome(row)
        if row.loss_interval:
            gives += f" ({self._phrases.behind(row)} behind the best)"
        if row.works:
            spend = "spends" if row.runs == 1 else "spend"
            return f"works: {runs} {spend} {brief(row.spent)} {self._terms.time}; {gives}."
        if row.is_tied:
            tied = value_ranges(list(row.leaders), self._source.settings, most=3)
            return f"a tie of {tied}: {gives}."
        if row.verdict == "blind":
            return BLIND
        if row.verdict == "misled":
            return f"misled to {self._terms.setting(row.leaders[0])}: {gives}."
        return f"too noisy: {gives} with {runs}."

    def columns(self) -> list[FigureColumn]:
        phrases = self._phrases
        results = {row: phrases.result(row.loss) for row in self.rows}
        heading = phrases.measure.removesuffix(" so far") if self._terms.has_curves else "result"
        columns = [FigureColumn(heading, results, importance=9)]
        if any(row.loss_interval for row in self.rows):
            behind = {row: phrases.behind(row) for row in self.rows}
            columns.append(FigureColumn("behind, 95%", behind, importance=1))
        if self._is_gain_informative:
            gains = {row: self._gain(row.gain) for row in self.rows}
            columns.append(FigureColumn("gain", gains, importance=2))
        return columns

    def height(self, row: Row) -> float:
        return self._height(row.loss)

    def levels(self) -> list[Level]:
        tolerance = self._advice.tolerance
        worst = min(max(row.loss for row in self.rows), _DEEPEST * tolerance)
        losses = {
            "good enough": tolerance,
            "the best": 0.0,
            "": worst,
            "at random": self._random_loss,
        }
        return [
            Level(height=self._height(loss), figure=self._phrases.result(loss), name=name)
            for name, loss in losses.items()
            if loss <= max(worst, tolerance)
        ]

    def _height(self, loss: float) -> float:
        """Place a loss on a scale that is linear near the best, and logarithmic far from it."""
        return -math.asinh(min(loss / self._advice.tolerance, _DEEPEST) / _LINEAR)

    def _gain(self, gain: float) -> str:
        return gain_text(gain, self._advice.wanted_gain)

    @property
    def _random_loss(self) -> float:
        return float(self._source.losses.mean())

    @property
    def _is_gain_informative(self) -> bool:
        return self._source.typical_loss >= _TYPICAL_SHARE * self._random_loss
