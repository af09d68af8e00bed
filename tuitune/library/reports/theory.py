"""Forecasts and bounds as text. "Expected at this n" and "proved for large n" stay apart."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from tuitune.library.reports.blocks import Block, Fields, Paragraph, TextTable
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline, metric_title, value_ranges
from tuitune.terms import Terms
from tuitune.text import brief, chi_text, plural, sentence, size_text
from tuitune.theory.bounds import MAX_PERIODS, Certificate
from tuitune.theory.forecast import Forecast
from tuitune.theory.landscape import lesson_of
from tuitune.theory.model import Model
from tuitune.tuning.grid import Grid

_MAX_BARS = 40
_BAR_WIDTH = 42
_LEAST_FULL_BAR = 0.2  # no smaller chance fills the width, so that a flat forecast looks flat
_SHOWN_AS_ZERO = 0.0005
_MOST_VALUES_LISTED = 6


class _Bar(NamedTuple):
    """Neighbouring values, and the chance that one of them is returned."""

    values: list[float]
    chance: float
    is_negligible: bool


def forecast(
    settings: Settings, comparisons: int, found: Forecast, model: Model
) -> Iterator[Block]:
    terms = settings.terms
    start = "a random start" if settings.start is None else terms.setting(settings.start)
    yield Paragraph(", ".join(headline(settings)))
    yield Paragraph(
        f"The {terms.parameter} that ParamRLS returns "
        f"after {plural(comparisons, 'comparison')} from {start}"
    )
    yield _chart(found, terms)
    rows = list(_forecast_rows(settings, found, model))
    yield ""
    yield sentence(model.label)
    yield _indented(rows)
    if found.paper_bound:
        yield "Proved for large n"
        yield _indented([("To reach the best", _bound_text(found.paper_bound, len(found.chi)))])
    yield ""
    yield "Conclusion, from the survey" if model.is_measured else "Conclusion, at this n"
    yield _indented(
        [(metric_title(settings, metric), text) for metric, text in found.conclusions.items()]
    )


def _indented(rows: list[tuple[str, str]]) -> Fields:
    return Fields([(f"  {label}", text) for label, text in rows])


def _forecast_rows(settings: Settings, found: Forecast, model: Model) -> Iterator[tuple[str, str]]:
    terms = settings.terms
    yield f"Best {terms.parameter}", f"{terms.value(found.best_chi)} for this cutoff"
    if lesson := lesson_of(settings):
        yield "But", lesson
    if plausible := model.plausible():
        yield "Plausibly the best", value_ranges(plausible, settings)
    if found.fastest_chi and terms.has_curves:
        fastest = terms.value(found.fastest_chi)
        yield f"Fastest {terms.parameter}", f"{fastest} has the least mean optimisation time"
    if found.favoured_chi is not None and found.favoured_chi != found.best_chi:
        favoured = terms.value(found.favoured_chi)
        yield f"Favoured {terms.parameter}", f"{favoured} is where comparisons lead"
    if found.expected_comparisons is None:
        yield "To reach the best", "it may never be reached"
    else:
        yield "To reach the best", f"{brief(round(found.expected_comparisons, 1))} comparisons"
    yield "Budget", f"at most {brief(found.budget)} {terms.time}"
    yield "Method", found.method


def _bound_text(bound: int, value_count: int) -> str:
    """State the paper's bound on the comparisons, a multiple of the grid's size dφ."""
    factor = bound // value_count
    # The factor tells the paper's two theorems apart.
    scope = (
        "d=10, φ=3 and a certified cutoff" if factor == 2 else "a cutoff of a large multiple of n"
    )
    return f"at most {factor}dφ = {bound:,} expected, by best fitness, with {scope}"


def _chart(found: Forecast, terms: Terms) -> TextTable:
    """Draw each value's chance to be returned."""
    bars = _bars(found)
    highest = max(bar.chance for bar in bars)
    scale = _BAR_WIDTH / max(highest, _LEAST_FULL_BAR)
    rows = []
    for bar in bars:
        label = terms.value(bar.values[0])
        if len(bar.values) > 1:
            label += f" to {terms.value(bar.values[-1])}"
        drawn = "█" * round(bar.chance * scale)
        if found.best_chi in bar.values:
            drawn += " best"
        rows.append((label, f"{bar.chance:.1%}", drawn))
    return TextTable(rows, align=">><")


def _bars(found: Forecast) -> list[_Bar]:
    """Group the values into bars. Neighbouring bars of 0.0% fold into one."""
    size = math.ceil(len(found.chi) / _MAX_BARS)
    bars: list[_Bar] = []
    for start in range(0, len(found.chi), size):
        values = found.chi[start : start + size]
        chance = sum(found.p_returned[start : start + size])
        is_negligible = chance < _SHOWN_AS_ZERO and found.best_chi not in values
        if is_negligible and bars and bars[-1].is_negligible:
            before = bars.pop()
            values = before.values + values
            chance = before.chance + chance
        bars.append(_Bar(values, chance, is_negligible))
    return bars


def too_coarse(found: Certificate, psi: int) -> str | None:
    """Say what `psi` periods were too few to certify, or return None if they were enough."""
    missing = []
    if found.uncertified:
        values = ", ".join(map(chi_text, found.uncertified[:_MOST_VALUES_LISTED]))
        unlisted = len(found.uncertified) - _MOST_VALUES_LISTED
        if unlisted > 0:
            values += f" and {unlisted:,} more"
        missing.append(f"a range for χ={values}")
    if found.certified_beyond is None:
        missing.append("every margin")
    if not missing:
        return None
    text = f"{plural(psi, 'period')}: too coarse to certify {' or '.join(missing)}"
    if psi < MAX_PERIODS:
        finer = min(100 * psi, MAX_PERIODS)
        digit, _, exponent = f"{finer:.0e}".partition("e")
        text += f"; try --periods {digit}e{int(exponent)}"
    return f"{text}."


def bounds(grid: Grid, psi: int, found: Certificate) -> Iterator[Block]:
    """Yield what `psi` periods certify: the best value's ranges of cutoffs, and the margins."""
    digits = max(len(str(psi - 1)), 2)
    yield Paragraph(
        f"Proved for large n: LeadingOnes, d={grid.discretisation}, φ={grid.max_chi}, "
        f"{size_text(psi)} periods in n^2 iterations"
    )
    if found.ranges:
        yield ""
        yield "The best χ by best fitness, for each range of cutoffs"
        rows = [("χ", "from n^2", "to n^2")]
        for span in found.ranges:
            rows.append((chi_text(span.chi), f"{span.start:.{digits}f}", f"{span.stop:.{digits}f}"))
        yield TextTable(rows, align=">>>")
    yield ""
    yield from _margins(found)
    yield ""
    yield f"Optimisation time is blind for cutoffs up to {found.blind_up_to:.{digits}f}n^2."
    if found.certified_beyond is not None:
        best = chi_text(found.certified_beyond)
        yield f"All margins hold: χ={best} is the best for every larger cutoff."
    if advice := too_coarse(found, psi):
        yield Paragraph(advice)


def _margins(found: Certificate) -> Iterator[Block]:
    yield "Margins, times 10^5, by the χ ahead. Each holds up to 100,000; - fails."
    by_ahead: dict[float, list[str]] = {}
    for pair in found.margins:
        margin = "-" if pair.margin is None else f"{pair.margin * 1e5:.1f}"
        by_ahead.setdefault(pair.ahead, []).append(f"{chi_text(pair.behind)}:{margin}")
    for ahead, entries in by_ahead.items():
        yield Paragraph("  ".join(entries), first=f"  {chi_text(ahead)} over  ")


def intervals(
    period: int, psi: int, rows: list[tuple[float, float, float]], found: Certificate
) -> Iterator[Block]:
    """Yield a table of the `rows`: each a value, and the bounds on its fitness in this period."""
    cutoff = period / psi
    digits = len(str(psi - 1)) + 1
    best = _certified_best(found, cutoff)
    yield f"Proved for large n: fitness/n on LeadingOnes at a cutoff of {cutoff:.12g}n^2"
    lines = [("χ", "at least", "at most", "")]
    for chi, low, high in rows:
        mark = "best" if chi == best else ""
        lines.append((chi_text(chi), f"{low:.{digits}f}", f"{high:.{digits}f}", mark))
    yield TextTable(lines, align=">>><")
    if best is None:
        yield Paragraph(
            "No χ is certified as the best here: intervals overlap. More --periods may part them."
        )


def _certified_best(found: Certificate, cutoff: float) -> float | None:
    """Return the value that is proved the best at `cutoff`·n² iterations, if one is."""
    if cutoff > found.blind_up_to:
        return found.certified_beyond
    for span in found.ranges:
        if span.start <= cutoff <= span.stop:
            return span.chi
    return None
