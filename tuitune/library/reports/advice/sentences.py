"""The sentences of advice: what to do, how sure that is, and what it is measured against."""

from collections.abc import Iterator

from tuitune.experiments.advice.advice import FEWEST_PROBLEMS, WIDEST_INTERVAL, Advice
from tuitune.experiments.advice.curves import Rivalry
from tuitune.experiments.advice.rows import AS_CHEAP, Row, cheapest_of, longest_failing
from tuitune.experiments.advice.sources import Logged
from tuitune.experiments.surveys.findings import wins_on_instances
from tuitune.library.reports.advice.spelling import Spelling, cutoff_label, interval_label, rough
from tuitune.settings.titles import problem_title, size_title
from tuitune.terms import Terms
from tuitune.text import clean, full, plural, shorten
from tuitune.theory.measured import SEVERAL

_FAR_FROM_THE_BEST = 1.5  # times the best's time
_TITLE_WIDTH = 24  # of a problem that a warning names


class Sentences:
    def __init__(self, advice: Advice) -> None:
        self._advice = advice
        self._source = advice.source
        self._terms = advice.source.settings.terms
        self._spell = Spelling(advice)

    def title(self) -> str:
        if self._advice.is_across:
            return f"Across {len(self._advice.sources):,} problems: grid search on each"
        settings = self._source.settings
        problem = ", ".join(filter(None, [problem_title(settings), size_title(settings)]))
        title = f"{problem}: grid search on {len(settings.grid):,} values"
        return f"{title}, {self._source.label}" if self._source.is_measured else title

    def conclusions(self) -> list[str]:
        """Return the answer, how sure it is, and then what else bears on it."""
        sentences = [self._answer(), self._doubt(), *self._cautions()]
        return [text for text in sentences if text]

    def basis(self) -> str:
        """Say what the best gives, and what is good enough."""
        advice = self._advice
        result = self._spell.result
        enough = result(advice.tolerance)
        if advice.is_across:
            return (
                f"One full-length run of each value gains {result(1 - advice.usual_gain)}, and its "
                f"cost is 100%. Good enough is {enough} (--gain sets it)."
            )
        best = f"takes {rough(self._source.best)} {self._terms.time}"
        if self._source.is_measured:
            best = f"gives {result(0)} at the full length"
            enough += f", about {rough(advice.tolerance)} behind the best"
        return (
            f"The best value {best}, and a random one {result(self._source.random_regret)}. "
            f"Good enough is {enough} (--within sets it)."
        )

    def warnings(self) -> list[str]:
        """Return what the import said of the value that wins."""
        problems = [source.settings.the_problem for source in self._advice.sources]
        if not self._advice.is_across:
            return list(problems[0].warnings)
        warned = [problem for problem in problems if problem.warnings]
        if not warned:
            return []
        example = shorten(clean(warned[0].title), _TITLE_WIDTH)
        return [
            f"the import warned of the winner in {len(warned):,} of the problems, such as "
            f"{example}; `tuitune show` says why"
        ]

    def cutoff(self, row: Row) -> str:
        """Name the row's cutoff, with its unit and in other terms."""
        length = self._spell.length(row.length)
        if self._advice.is_across:
            text = f"{length} of the full length"
            units = {source.settings.terms.time for source in self._advice.sources}
            if row.common_cutoff and len(units) == 1:
                return f"{text} ({cutoff_label(row.common_cutoff)} {units.pop()})"
            return text
        is_full = row.length == self._source.full_length
        aside = "the full length" if is_full else self._spell.formula(row)
        return f"{length} {self._terms.time}" + (f" ({aside})" if aside else "")

    def outcome(self, row: Row) -> str:
        result = self._spell.result(row.regret)
        if self._source.is_measured:
            return f"a mean {self._spell.measure} of {result}"
        return f"{result} the best value's time"

    def _recipe(self, row: Row) -> str:
        """Say how to tune by this row, and what that gives."""
        how_often = {1: "once", 2: "twice"}.get(row.runs, f"{row.runs:,} times")
        if all(source.settings.the_problem.instance_count for source in self._advice.sources):
            how_often = f"on {plural(row.runs, 'random instance')}"
        return (
            f"run each value {how_often} with a cutoff of {self.cutoff(row)}, and judge by "
            f"{self._spell.metric(row.metric)}: that picks a winner with {self.outcome(row)}"
        )

    def _answer(self) -> str:
        advice = self._advice
        if advice.refusal:
            return f"There is no advice: {advice.refusal}."
        if best := advice.cheapest:
            tuned = "the next such problem" if advice.is_across else self._terms.parameter
            return f"To tune {tuned}, {self._recipe(best)}{self._saving(best)}."
        # Where rows work and none is advised, all are passed over, since the full length fails.
        failing = [row for row in advice.rows if not row.works]
        nearest = min(failing, key=lambda row: row.regret)
        what = "No cutoff is" if failing == advice.rows else "The full length is not"
        remedy = "Survey more runs, or ask" if self._source.is_measured else "Ask"
        flags = "--gain" if advice.is_across else "--within or --gain"
        return (
            f"{what} good enough. To come close, {self._recipe(nearest)}. "
            f"{remedy} for less with {flags}."
        )

    def _saving(self, best: Row) -> str:
        """Return the end of the answer, which compares its price with full-length runs'."""
        advice = self._advice
        full_length = advice.full_length
        if len(advice.by(best.metric)) == 1:
            return "; the log has no earlier rows, so no shorter cutoff was tried"
        at_full_length = cheapest_of(row for row in advice.rows if row.length == full_length)
        if not at_full_length:
            return ", which full-length runs do not reach" if full_length else ""
        if best.price and at_full_length.price > AS_CHEAP * best.price:
            ratio = float(f"{at_full_length.price / best.price:.2g}")
            return f", and is {full(ratio)} times cheaper than full-length runs"
        if best.length < at_full_length.length:
            return ", and costs about as much as full-length runs"
        return "" if self._cheaper_passed_over() else "; shorter cutoffs fail, or save nothing"

    def _doubt(self) -> str:
        advice = self._advice
        source = self._source
        if advice.held_out:
            count = len(advice.sources)
            check = (
                f"With each problem left out in turn, the advice from the others gained "
                f"{advice.held_out.gain:.0%} on it, on average, and was worse than chance on "
                f"{advice.held_out.worse_than_chance:,} of {count:,}."
            )
            if advice.has_little_data:
                return f"This is provisional, with fewer than {FEWEST_PROBLEMS} problems. {check}"
            return check
        if not advice.rows:
            return ""
        if not isinstance(source, Logged):
            return "These figures are close approximations from the theory; no runs were made."
        if advice.has_little_data:
            size = source.model.size
            return (
                f"This is provisional, with fewer than {SEVERAL} {source.model.observed}: {size} "
                f"can easily miss a failure that comes one time in {size + 1}."
            )
        if not advice.cheapest:
            return ""
        behind = f"{interval_label(advice.cheapest)} behind the best (95% interval)"
        if advice.has_wide_interval:
            return (
                f"This is provisional: the winner may be {behind}, which reaches beyond "
                f"{WIDEST_INTERVAL} times the {rough(advice.tolerance)} that is good enough."
            )
        return f"On such a problem, the winner is {behind}."

    def _cautions(self) -> Iterator[str]:
        advice = self._advice
        source = self._source
        length = self._spell.length
        if cheaper := self._cheaper_passed_over():
            yield (
                f"The shorter cutoff of {length(cheaper.length)} is good enough, but passed over: "
                f"{length(longest_failing(advice.rows))} fails, so that may be luck."
            )
        if isinstance(source, Logged) and not advice.is_across:
            if wins := wins_on_instances(source.model, source.settings):
                yield f"Here {wins}."
            if advice.rows and source.is_lax(advice.tolerance):
                yield "Only far worse values are ruled out, so good enough is lax; see --within."
        if not source.is_measured and (best := advice.cheapest):
            longer = [row for row in advice.by(best.metric) if row.length > best.length]
            if failing := [row for row in longer if not row.works]:
                yield f"Longer is not always safer here: {length(failing[0].length)} fails."
            # Where the worst values are very slow, a high gain is easy.
            if source.result(best.regret) > _FAR_FROM_THE_BEST * source.best:
                yield "The winner is far from the best; ask for more, as with --within 10%."

    def _cheaper_passed_over(self) -> Row | None:
        advice = self._advice
        other = cheapest_of(filter(advice.passes_over, advice.rows))
        is_cheaper = other and (not advice.cheapest or other.price < advice.cheapest.price)
        return other if is_cheaper else None


def rivalry_summary(rivalry: Rivalry, terms: Terms) -> str:
    """Say which of the two curves leads at the cutoff, and until when."""
    if not rivalry.rival_leads:
        return f"The best, {terms.setting(rivalry.best.chi)}, already leads here, or ties"
    summary = f"{terms.setting(rivalry.rival.chi)} leads here"
    if rivalry.crossing and rivalry.crossing > rivalry.cutoff:
        best = terms.value(rivalry.best.chi)
        summary += f", but {best} overtakes it at about {rough(rivalry.crossing)}"
    return summary
