"""Advice in words, for the printout, the app and the figure alike."""

from tuitune.ea.run import Time
from tuitune.experiments.advice.advice import Advice, Row, cheapest_of
from tuitune.settings.titles import metric_title, problem_title, size_title
from tuitune.text import brief, full, plural, sentence


def cutoff_label(cutoff: Time) -> str:
    """Short where that is exact."""
    if float(f"{cutoff:.3g}") == cutoff:
        return brief(cutoff)
    return repr(cutoff) if cutoff % 1 else full(cutoff)


def share(advice: Advice, gain: float) -> str:
    """Never rounded up to what is wanted."""
    digits = len(f"{advice.wanted * 100:.6g}".partition(".")[2]) * (gain > advice.wanted - 0.05)
    shown = round(100 * gain, digits) + 0.0
    if gain < advice.wanted <= round(shown / 100, 9):
        shown -= 10**-digits
    return f"{shown:,.{digits}f}"


def gain_text(advice: Advice, row: Row) -> str:
    ends = " to ".join(f"{round(100 * end):,}" for end in row.interval or ())
    return f"{share(advice, row.gain)}%" + f" ({ends})" * bool(ends)


def title(advice: Advice) -> str:
    settings = advice.settings
    what = ", ".join(filter(None, [problem_title(settings), size_title(settings)]))
    wanted = share(advice, advice.wanted)
    return f"{what}: grid search on {len(settings.grid):,} values, for a gain of {wanted}%"


def basis(advice: Advice) -> str:
    """Where the figures come from, and what a gain is."""
    terms, length = advice.settings.terms, advice.source.full_length
    use = "the fastest" if advice.source.by_time else f"the best at {terms.duration(length or 0)}"
    return f"{sentence(origin(advice))}. A random {terms.parameter} gains 0%, and {use} 100%."


def origin(advice: Advice) -> str:
    how = ", with 95% intervals" if advice.is_measured else " (approximation)"
    return advice.source.label + how


def verdict_text(advice: Advice, row: Row) -> str:
    """For a cell of the table."""
    if row.verdict == "misled":
        return f"misled to {advice.settings.terms.value(row.settles_on)}"
    return _costing(plural(row.runs, "run"), row) if row.works else row.verdict


def explanation(advice: Advice, row: Row) -> str:
    terms, gain = advice.settings.terms, gain_text(advice, row)
    runs = f"{plural(row.runs, 'run')} of each {terms.parameter}"
    return {
        "works": f"works: {_costing(runs, row)} {terms.time}; gain {gain}.",
        "blind": "blind: all costs are equal, or all but.",
        "misled": f"misled to {terms.setting(row.settles_on)}: gain {gain} with {runs}.",
        "noisy": f"too noisy: gain {gain} with {runs}.",
    }[row.verdict]


def conclusions(advice: Advice) -> list[str]:
    if advice.source.refusal:
        return [f"There is no advice: {advice.source.refusal}."]
    settings, terms = advice.settings, advice.settings.terms
    found: list[str] = []

    def way(row: Row) -> str:
        runs = f"{plural(row.runs, 'run')} of each {terms.parameter}"
        return f"{metric_title(settings, row.metric)} at {cutoff_label(row.cutoff)}, with {runs}"

    if best := advice.cheapest:
        found += f"The cheapest way is {way(best)}.", _savings(advice, best)
    else:
        nearest = max(advice.rows, key=lambda row: row.gain)
        more = "Make more runs, or lower" if advice.is_measured else "Lower"
        found.append(
            f"No way gains {share(advice, advice.wanted)}%; the nearest is {way(nearest)}. "
            f"{more} --gain."
        )
    worse = [
        r for r in advice.rows if r.verdict == "misled" and (r.interval or [r.gain])[-1] < -0.03
    ]
    if worse:
        metric, cutoff = metric_title(settings, worse[-1].metric), cutoff_label(worse[-1].cutoff)
        found.append(f"At {cutoff}, {metric} picks worse than chance.")
    elif best and (least := advice.source.least_time):
        # Where the worst values are very slow, a high gain is easy.
        slower = 1 + (1 - best.gain) * advice.source.losses.mean() / least
        remedy = "raise --gain" if slower < 50 else "narrow the grid"
        if slower > 1.5:
            found.append(f"But its answers take {_times(slower)} the best's time; {remedy}.")
    return found


def _times(ratio: float) -> str:
    rough = float(f"{ratio:.2g}")
    return f"{full(rough) if rough < 1e9 else brief(rough)} times"


def _costing(runs: str, row: Row) -> str:
    return f"{runs} cost{'s' * (row.runs == 1)} {brief(row.cost)}"


def _savings(advice: Advice, best: Row) -> str:
    def against(other: Row, name: str) -> str:
        ratio = other.cost / best.cost
        return f"{_times(ratio)} cheaper than {name}" if ratio > 1.1 else f"as dear as {name}"

    parts, others = [], []
    for metric in advice.metrics:
        name = metric_title(advice.settings, metric)
        if metric != best.metric and (other := cheapest_of(advice.by(metric))):
            parts.append(against(other, f"{name}'s cheapest"))
        elif metric != best.metric:
            others.append(f"{name} works at none of these cutoffs")
    length = advice.source.full_length
    if length and best.cutoff >= length:
        others.append("no shorter cutoff pays")
    elif whole := cheapest_of(row for row in advice.rows if row.cutoff == length):
        parts.append(against(whole, "tuning with full-length runs"))
    else:
        others.append("full-length runs fall short" if length else "no cutoff lets all runs finish")
    if len(advice.metrics) == 1:
        others.append(f"{metric_title(advice.settings, 'time')} needs --optimum")
    first = [f"That is {', and '.join(parts)}"] if parts else []
    return sentence("; ".join([*first, *others])) + "."
