"""The sentences that close advice on one problem: the cheapest way, its savings, and its limits."""

from collections.abc import Iterator

import numpy as np

from tuitune.experiments.advice.account import Account, cutoff_label, times
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.phrases import Phrases
from tuitune.experiments.advice.rows import Row, cheapest_of
from tuitune.experiments.advice.sources import Logged
from tuitune.text import sentence

_WORSE_THAN_CHANCE = -0.03  # a gain
_AS_DEAR = 1.1  # spending within this factor counts as equal
_FAR_FROM_THE_BEST = 1.5  # times the best's time
_LAX = 10  # a tolerance is lax beyond so many times the loss of any plausible value


class Conclusions:
    def __init__(self, advice: Advice, *, account: Account[Row], phrases: Phrases) -> None:
        self._advice = advice
        self._source = advice.source
        self._rows = advice.rows
        self._account = account
        self._phrases = phrases

    def sentences(self) -> list[str]:
        if self._advice.refusal:
            return [f"There is no advice: {self._advice.refusal}."]
        if best := self._advice.cheapest:
            sentences = [self._headline(best), self._savings(best)]
        else:
            sentences = [self._nothing_works()]
        if first_caution := next(self._cautions(), None):
            sentences.append(first_caution)
        if isinstance(self._source, Logged):
            sentences.append(_scope(self._source))
        return sentences

    def _headline(self, best: Row) -> str:
        text = f"The cheapest way is {self._way(best)}: {self._phrases.outcome(best)}"
        if best.loss_interval:
            _, worst_loss = best.loss_interval
            if worst_loss > self._advice.tolerance:
                distance = self._phrases.distance(worst_loss)
                text += f", but it may be up to {distance} behind the best"
        return f"{text}."

    def _nothing_works(self) -> str:
        if any(row.works for row in self._rows):
            candidates = [row for row in self._rows if row.cutoff == self._rows[-1].cutoff]
            start = "Some cutoffs work, but the full length does not, so that may be luck"
        else:
            candidates = self._rows
            start = "No way is good enough"
        nearest = min(candidates, key=lambda row: row.loss)
        remedy = "Make more runs, or ask" if self._source.is_measured else "Ask"
        return (
            f"{start}: {self._way(nearest)}, gives {self._phrases.outcome(nearest)}. {remedy} for "
            "less with --within or --gain."
        )

    def _savings(self, best: Row) -> str:
        """Compare the cheapest way with the other metric's, and with full-length runs."""
        account = self._account
        comparisons = []
        clauses = []
        for metric in account.metrics:
            name = account.metric_title(metric)
            other = cheapest_of(row for row in self._advice.advisable if row.metric == metric)
            if other is None and cheapest_of(account.by(metric)):
                clauses.append(f"{name} may work only by luck")
            elif other is None:
                clauses.append(f"{name} works at none of these cutoffs")
            elif metric != best.metric:
                comparisons.append(_comparison(best, other, f"{name}'s cheapest"))

        length = self._source.full_length
        if len(account.by(best.metric)) == 1:
            clauses.append("the log has no earlier rows, so no shorter cutoff was tried")
        elif not length:
            clauses.append("no cutoff lets all finish")
        elif best.cutoff >= length:
            clauses.append("no shorter cutoff pays")
        elif at_full_length := cheapest_of(row for row in self._rows if row.cutoff == length):
            comparisons.append(_comparison(best, at_full_length, "full-length runs"))
        else:
            clauses.append("full-length runs fall short")

        if account.metrics == ["fitness"]:
            clauses.append(f"{account.metric_title('time')} needs --optimum")
        if comparisons:
            clauses.insert(0, "that is " + ", and ".join(comparisons))
        return sentence("; ".join(clauses)) + "."

    def _cautions(self) -> Iterator[str]:
        """Yield what else the user should know, the most important first."""
        source = self._source
        if isinstance(source, Logged) and _is_lax(source, self._advice.tolerance):
            yield "Only far worse values are ruled out, so good enough is lax; see --within."
        if best := self._advice.cheapest:
            cheaper = cheapest_of(self._rows)
            if cheaper and cheaper.spent < best.spent / _AS_DEAR:
                cutoff = cutoff_label(cheaper.cutoff)
                yield f"A cutoff of {cutoff} works too, but may be luck, as a longer one fails."
            if not source.is_measured:
                yield from self._cautions_by_theory(best)
        worse = [row for row in self._rows if row.verdict == "misled" and _is_below_chance(row)]
        if worse:
            longest = worse[-1]
            metric = self._account.metric_title(longest.metric)
            yield f"At {cutoff_label(longest.cutoff)}, {metric} picks worse than chance."

    def _cautions_by_theory(self, best: Row) -> Iterator[str]:
        same_metric = self._account.by(best.metric)
        failing = [row for row in same_metric if row.cutoff > best.cutoff and not row.works]
        if failing:
            cutoff = cutoff_label(failing[0].cutoff)
            yield f"A longer cutoff, {cutoff}, does not work; by the theory, that is no luck."
        # Where the worst values are very slow, a high gain is easy.
        if self._source.result(best.loss) > _FAR_FROM_THE_BEST * self._source.best:
            yield "That is far from the best; ask for more, as with --within 10%."

    def _way(self, row: Row) -> str:
        metric = self._account.metric_title(row.metric)
        runs = self._account.runs_of_each(row.runs)
        return f"{metric} at {self._phrases.cutoff(row)}, with {runs}"


def _comparison(best: Row, other: Row, other_name: str) -> str:
    """Say how much cheaper the best row is than the other."""
    ratio = other.spent / best.spent if best.spent else 1
    if ratio > _AS_DEAR:
        return f"{times(ratio)} cheaper than {other_name}"
    return f"as dear as {other_name}"


def _scope(source: Logged) -> str:
    """Say what advice from a survey is for, and whether it is provisional."""
    like = "for a problem like this one"
    if not source.is_provisional:
        return f"It is advice {like}."
    size = source.model.size
    return (
        f"It is provisional advice, {like}: {size} {source.model.observed} can easily miss a "
        f"failure that comes one time in {size + 1}."
    )


def _is_lax(source: Logged, tolerance: float) -> bool:
    """Say whether most values are plausible, and differ, but by far less than is good enough."""
    plausible = source.model.plausible()
    is_plausible = np.isin(source.settings.grid.values(), plausible)
    are_most_plausible = 2 * len(plausible) > len(is_plausible)
    return are_most_plausible and 0 < _LAX * float(source.losses[is_plausible].max()) < tolerance


def _is_below_chance(row: Row) -> bool:
    """Say whether the row is clearly worse than chance, even at the top of its interval."""
    highest_gain = row.gain_interval[1] if row.gain_interval else row.gain
    return highest_gain < _WORSE_THAN_CHANCE
