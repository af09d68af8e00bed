"""Advice across problems, in words. Their scales differ, so all figures are gains."""

from tuitune.ea.run import Time
from tuitune.experiments.advice.account import (
    BLIND,
    Account,
    FigureColumn,
    Level,
    cutoff_label,
    gain_text,
)
from tuitune.experiments.advice.account_of_one import AccountOfOne
from tuitune.experiments.advice.across import AdviceAcross, RowAcross
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row
from tuitune.text import brief, clean, shorten

_TITLE_WIDTH = 24  # of a problem that a warning names


class AccountAcross(Account[RowAcross]):
    length_heading = "length"
    plot_title = "mean gain"

    def __init__(self, advice: AdviceAcross) -> None:
        self._advice = advice
        self._problem_count = len(advice.sources)
        self.rows = advice.rows
        self.cheapest = advice.cheapest
        self.sources = advice.sources
        self.title = f"Across {self._problem_count:,} problems: grid search on each"
        self.origin = "Measured in their surveys"

    def basis(self) -> str:
        usual = f"One full-length run of each value gains {self._gain(self._advice.usual_gain)}"
        goal = "that is the goal"
        if self._advice.wanted_gain != self._advice.usual_gain:
            goal = f"the goal is {self._gain(self._advice.wanted_gain)}"
        return f"A random value gains 0%, and the best 100%. {usual} on average; {goal}."

    def warnings(self) -> list[str]:
        problems = [source.settings.the_problem for source in self.sources]
        warned = [problem for problem in problems if problem.warnings]
        if not warned:
            return []
        example = shorten(clean(warned[0].title), _TITLE_WIDTH)
        return [
            f"the import warned of the winner in {len(warned):,} of them, such as {example}; "
            "`tuitune show` says why"
        ]

    def length_label(self, row: RowAcross) -> str:
        return _percent(row.share)

    def length_note(self, row: RowAcross) -> str:
        return cutoff_label(row.common_cutoff) if row.common_cutoff else ""

    def place(self, row: RowAcross) -> str:
        return f"At {self._length(row)}"

    def spending(self, row: RowAcross) -> str:
        return _percent(row.compute)

    def explanation(self, row: RowAcross) -> str:
        runs = self.runs_of_each(row.runs)
        gives = f"gain {self._gain(row.gain)}, worse than chance on {self._worse(row)}"
        if row.works:
            return f"works: {runs}, for {_percent(row.compute)} of the compute; {gives}."
        if row.verdict == "blind":
            return BLIND
        if row.verdict == "misled":
            return f"misled: with {runs}, {gives}."
        return f"too noisy: with {runs}, {gives}."

    def columns(self) -> list[FigureColumn]:
        gains: dict[Row, str] = {row: self._gain(row.gain) for row in self.rows}
        worse: dict[Row, str] = {row: self._worse(row) for row in self.rows}
        heading = "worse than chance" if len(self.metrics) == 1 else "below 0"
        return [
            FigureColumn("gain", gains, importance=9),
            FigureColumn(heading, worse, importance=1),
        ]

    def height(self, row: RowAcross) -> float:
        return row.gain

    def levels(self) -> list[Level]:
        worst = min(row.gain for row in self.rows)
        gains = {"the goal": self._advice.wanted_gain, "the best": 1.0, "": worst, "at random": 0.0}
        lowest = min(worst, self._advice.wanted_gain)
        return [
            Level(height=gain, figure=self._gain(gain), name=name)
            for name, gain in gains.items()
            if gain >= lowest
        ]

    def cutoff_on(self, problem: int, row: RowAcross) -> Time:
        return row.cutoffs[problem]

    def conclusions(self) -> list[str]:
        best = self.cheapest
        if best is None:
            nearest = max(self.rows, key=lambda row: row.gain)
            headline = f"No way is sure to reach the goal; the nearest is {self._way(nearest)}."
        else:
            compute = f"{_percent(best.compute)} of the compute of one full-length run of each"
            headline = f"The cheapest way is {self._way(best)}, for {compute}."
        held_out = self._advice.held_out
        count = self._problem_count
        check = (
            f"With each problem left out in turn, the way chosen on the others gained "
            f"{held_out.gain:.0%} on it, on average, and was worse than chance on "
            f"{held_out.worse_than_chance:,} of {count:,}."
        )
        if self._advice.is_provisional:
            check += f" That is provisional: {count} problems say little of the next."
        return [headline, check]

    def _way(self, row: RowAcross) -> str:
        metric = self.metric_title(row.metric)
        return f"{metric} at {self._length(row)}, with {self.runs_of_each(row.runs)}"

    def _length(self, row: RowAcross) -> str:
        share = "the full length" if row.share == 1 else f"{_percent(row.share)} of the full length"
        units = {source.settings.terms.time for source in self.sources}
        if row.common_cutoff and len(units) == 1:
            return f"{share} ({cutoff_label(row.common_cutoff)} {units.pop()})"
        return share

    def _gain(self, gain: float) -> str:
        return gain_text(gain, self._advice.wanted_gain)

    def _worse(self, row: RowAcross) -> str:
        """Say on how many of the problems the row is worse than chance."""
        return f"{row.worse_than_chance:,} of {self._problem_count:,}"


def account_of(advice: Advice | AdviceAcross) -> AccountOfOne | AccountAcross:
    return AccountOfOne(advice) if isinstance(advice, Advice) else AccountAcross(advice)


def _percent(share: float) -> str:
    rough = float(f"{100 * share:.2g}")
    return f"{brief(rough)}%"
