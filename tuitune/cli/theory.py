"""The commands that compute without simulating."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, output
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.library.reports.blocks import Fields
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS
from tuitune.text import quoted, sentence

if TYPE_CHECKING:
    from tuitune.settings.settings import Settings
    from tuitune.theory.model import Model


@click.command(cls=Command)
@click.argument("a")
@click.argument("b")
@flags.settings()
@flags.survey
@flags.folder
@flags.printing
def odds(a: str, b: str, survey: Path | None, as_json: bool, **settings: Any) -> None:
    """Print the chance that chi = A beats chi = B in ParamRLS."""
    from tuitune.settings.settings import read_any_value
    from tuitune.settings.titles import headline
    from tuitune.theory import odds as theory

    # The grid plays no part, so its default must not rule out a small n.
    chosen, model = _paramrls(flags.gather(settings) | {"start": None}, survey, {"max_chi": 1})
    chi_a, chi_b = read_any_value(chosen, "A", a), read_any_value(chosen, "B", b)
    found = theory.odds(chosen, chi_a, chi_b, model)
    if as_json:
        output.say_json({"chi_a": chi_a, "chi_b": chi_b} | found._asdict())
        return
    pair = " beats ".join(map(chosen.terms.setting, (chi_a, chi_b)))
    chance = f"{pair} with probability {found.p_a_wins:.3f}"
    label = "Measured" if model.is_measured else sentence(model.label)
    rows = [("Settings", ", ".join(headline(chosen))), (label, chance), ("Method", found.method)]
    output.say([Fields(rows)])


@click.command(cls=Command)
@flags.settings()
@flags.comparisons()
@flags.survey
@flags.folder
@flags.printing
def forecast(survey: Path | None, as_json: bool, **settings: Any) -> None:
    """Print what ParamRLS will return, without running it."""
    from tuitune.library.reports import theory as theory_report
    from tuitune.settings.settings import most_steps
    from tuitune.theory import forecast as theory

    given = flags.gather(settings)
    comparisons = flags.take_comparisons(given)
    chosen, model = _paramrls(given, survey, {})
    if comparisons is None or chosen.budget:
        limits = comparisons, most_steps(chosen)
        comparisons = min(
            (limit for limit in limits if limit is not None), default=DEFAULT_COMPARISONS
        )
    with progress("Forecasting") as tick:
        found = theory.forecast(chosen, comparisons, model, tick)
    if as_json:
        output.say_json(asdict(found))
    else:
        output.say(theory_report.forecast(chosen, comparisons, found, model))


def _paramrls(
    given: dict[str, Any], survey: Path | None, defaults: dict[str, Any]
) -> "tuple[Settings, Model]":
    from tuitune.theory.landscape import model_of

    if survey is None:
        chosen, measured = flags.resolve(defaults | given), None
    else:
        from tuitune.cli import opening

        chosen = flags.resolve(opening.with_surveys_settings(given, survey, runs_code=False))
        measured = opening.measured(survey, chosen)
    if not chosen.the_tuner.has_theory:
        raise SettingsError(
            "odds and forecasts are about ParamRLS; `tuitune sweep` measures what others return",
            "tuner",
        )
    return chosen, model_of(chosen, measured)


@click.command(cls=Command)
@flags.setting_flags(("discretisation", "max_chi"))
@click.option("--periods", metavar="PSI", help="Periods in n^2 iterations. Default: 10^6.")
@click.option("--at", metavar="CUTOFF", help="Print each chi's fitness interval, say at 0.5n^2.")
@flags.printing
def bounds(
    periods: str | None,
    at: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Print certified cutoff ranges and margins for LeadingOnes."""
    from tuitune.library.reports import theory as theory_report
    from tuitune.theory import bounds as theory

    given = flags.gather(given)
    grid = values.grid_of(given.get("discretisation"), given.get("max_chi"))
    psi = theory.DEFAULT_PERIODS if periods is None else periods
    psi = values.whole("periods", psi, 1, theory.MAX_PERIODS)
    period = None if at is None else _period(at, psi)
    intervals = [] if period is None else theory.intervals(grid, psi, period)
    with progress("Checking margins") as tick:
        found = theory.bounds(grid, psi, tick)
    if as_json:
        record = {
            "periods": psi,
            "ranges": [{"chi": r.chi, "from": r.start, "to": r.stop} for r in found.ranges],
            "uncertified": found.uncertified,
            "blind_up_to": found.blind_up_to,
            "margins": [asdict(margin) for margin in found.margins],
            "certified_beyond": found.certified_beyond,
        }
        rows = [{"chi": chi, "lower": low, "upper": high} for chi, low, high in intervals]
        output.say_json(record | ({"intervals": rows} if rows else {}))
        if advice := theory_report.too_coarse(found, psi):
            output.tell(advice)
    elif period is None:
        output.say(theory_report.bounds(grid, psi, found))
    else:
        output.say(theory_report.intervals(period, psi, intervals, found))


def _period(cutoff: str, psi: int) -> int:
    """The period in which a cutoff of c·n² lies. A bare number is c."""
    from tuitune.settings.formula import evaluate

    allowed = "use a multiple of n^2 from 0 to 1,000, such as 0.5n^2"
    try:
        small, large = (evaluate(cutoff, n) for n in (10, 1000))
    except SettingsError as error:
        raise SettingsError(f"{error}; {allowed}", "at") from None
    factor = small if small == large else small.scaleb(-2)
    if (small != large and factor != large.scaleb(-6)) or not 0 <= factor <= 1000:
        raise SettingsError(f"{quoted(cutoff)} is not allowed; {allowed}", "at")
    return int(factor * psi)
