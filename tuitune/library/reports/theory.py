"""Forecasts and bounds as text. "Expected at this n" and "proved for large n" stay apart."""

from collections.abc import Iterator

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
_SHOWN_AS_ZERO = 0.0005


def forecast(
    settings: Settings, comparisons: int, found: Forecast, model: Model
) -> Iterator[Block]:
    terms = settings.terms
    start = "a random start" if settings.start is None else f"{terms.setting(settings.start)}"
    yield Paragraph(", ".join(headline(settings)))
    yield Paragraph(
        f"The {terms.parameter} that ParamRLS returns "
        f"after {plural(comparisons, 'comparison')} from {start}"
    )
    yield _bars(found, terms)
    needed = found.expected_comparisons
    reach = (
        "it may never be reached" if needed is None else f"{brief(round(needed, 1))} comparisons"
    )
    rows = [(f"Best {terms.parameter}", f"{terms.value(found.best_chi)} for this cutoff")]
    if lesson := lesson_of(settings):
        rows.append(("But", lesson))
    if plausible := model.plausible():
        rows.append(("Plausibly the best", value_ranges(plausible, settings)))
    if found.fastest_chi and terms.has_curves:
        rows.append(
            (
                f"Fastest {terms.parameter}",
                f"{terms.value(found.fastest_chi)} has the least mean optimisation time",
            )
        )
    if found.favoured_chi not in (None, found.best_chi):
        rows.append(
            (
                f"Favoured {terms.parameter}",
                f"{terms.value(found.favoured_chi or 0)} is where comparisons lead",
            )
        )
    rows += [
        ("To reach the best", reach),
        ("Budget", f"at most {brief(found.budget)} {terms.time}"),
    ]
    yield from ("", sentence(model.label))
    yield Fields([(f"  {label}", text) for label, text in (*rows, ("Method", found.method))])
    if found.paper_bound:
        factor = found.paper_bound // len(found.chi)
        scope = (
            "d=10, φ=3 and a certified cutoff"
            if factor == 2
            else "a cutoff of a large multiple of n"
        )
        bound = (
            f"at most {factor}dφ = {found.paper_bound:,} expected, by best fitness, with {scope}"
        )
        yield from ("Proved for large n", Fields([("  To reach the best", bound)]))
    yield from ("", "Conclusion, from the survey" if model.is_measured else "Conclusion, at this n")
    yield Fields([(f"  {metric_title(settings, m)}", c) for m, c in found.conclusions.items()])


def _bars(found: Forecast, terms: Terms) -> TextTable:
    size = -(-len(found.chi) // _MAX_BARS)
    groups: list[tuple[list[float], float, bool]] = []
    for k in range(0, len(found.chi), size):
        rates, chance = found.chi[k : k + size], sum(found.p_returned[k : k + size])
        idle = chance < _SHOWN_AS_ZERO and found.best_chi not in rates
        # Rows of 0.0% fold into one.
        if idle and groups and groups[-1][2]:
            before = groups.pop()
            rates, chance = before[0] + rates, before[1] + chance
        groups.append((rates, chance, idle))
    scale = _BAR_WIDTH / max(max(chance for _, chance, _ in groups), 0.2)
    rows = [
        (
            terms.value(rates[0]) + (f" to {terms.value(rates[-1])}" if len(rates) > 1 else ""),
            f"{chance:.1%}",
            "█" * round(chance * scale) + (" best" if found.best_chi in rates else ""),
        )
        for rates, chance, _ in groups
    ]
    return TextTable(rows, ">><")


def too_coarse(found: Certificate, psi: int) -> str | None:
    faults = []
    if found.uncertified:
        rates = ", ".join(map(chi_text, found.uncertified[:6]))
        more = f" and {len(found.uncertified) - 6:,} more" if len(found.uncertified) > 6 else ""
        faults.append(f"a range for χ={rates}{more}")
    if found.certified_beyond is None:
        faults.append("every margin")
    if not faults:
        return None
    advice = f"try --periods {min(100 * psi, MAX_PERIODS):.0e}".replace("e+0", "e").replace("+", "")
    return f"{plural(psi, 'period')}: too coarse to certify {' or '.join(faults)}" + (
        f"; {advice}." if psi < MAX_PERIODS else "."
    )


def bounds(grid: Grid, psi: int, found: Certificate) -> Iterator[Block]:
    digits = max(len(str(psi - 1)), 2)
    yield Paragraph(
        f"Proved for large n: LeadingOnes, d={grid.discretisation}, φ={grid.max_chi}, "
        f"{size_text(psi)} periods in n^2 iterations"
    )
    if found.ranges:
        yield from ("", "The best χ by best fitness, for each range of cutoffs")
        rows = [
            (chi_text(r.chi), f"{r.start:.{digits}f}", f"{r.stop:.{digits}f}") for r in found.ranges
        ]
        yield TextTable([("χ", "from n^2", "to n^2"), *rows], ">>>")
    yield from (
        "",
        "Margins, times 10^5, by the χ ahead. Each holds up to 100,000; - fails.",
    )
    by_ahead: dict[float, list[str]] = {}
    for m in found.margins:
        value = "-" if m.margin is None else f"{m.margin * 1e5:.1f}"
        by_ahead.setdefault(m.ahead, []).append(f"{chi_text(m.behind)}:{value}")
    for ahead, entries in by_ahead.items():
        yield Paragraph("  ".join(entries), f"  {chi_text(ahead)} over  ")
    blind = f"{found.blind_up_to:.{digits}f}n^2"
    yield from ("", f"Optimisation time is blind for cutoffs up to {blind}.")
    if found.certified_beyond is not None:
        best = chi_text(found.certified_beyond)
        yield f"All margins hold: χ={best} is the best for every larger cutoff."
    if advice := too_coarse(found, psi):
        yield Paragraph(advice)


def intervals(
    period: int, psi: int, rows: list[tuple[float, float, float]], found: Certificate
) -> Iterator[Block]:
    cutoff, digits = period / psi, len(str(psi - 1)) + 1
    best = next((r.chi for r in found.ranges if r.start <= cutoff <= r.stop), None)
    if cutoff > found.blind_up_to:
        best = found.certified_beyond
    yield f"Proved for large n: fitness/n on LeadingOnes at a cutoff of {cutoff:.12g}n^2"
    lines = [
        (chi_text(chi), f"{low:.{digits}f}", f"{high:.{digits}f}", "best" if chi == best else "")
        for chi, low, high in rows
    ]
    yield TextTable([("χ", "at least", "at most", ""), *lines], ">>><")
    if best is None:
        yield Paragraph(
            "No χ is certified as the best here: intervals overlap. More --periods may part them."
        )
