"""The commands that compute without simulating."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, flags, output
from tuitune.cli.help import Command
from tuitune.cli.progress import progress
from tuitune.errors import SettingsError
from tuitune.library.reports.blocks import Fields
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS
from tuitune.text import quoted, sentence

if TYPE_CHECKING:
    from tuitune.settings.settings import Settings
    from tuitune.theory.bounds import Certificate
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

    given = arguments.gather(settings) | {"start": None}
    # The grid plays no part, so its default must not rule out a small n.
    chosen, model = _settings_and_model(given, survey, defaults={"max_chi": 1})
    chi_a = read_any_value(chosen, "A", a)
    chi_b = read_any_value(chosen, "B", b)
    found = theory.odds(chosen, chi_a, chi_b, model)
    if as_json:
        output.say_json({"chi_a": chi_a, "chi_b": chi_b} | found._asdict())
        return
    pair = f"{chosen.terms.setting(chi_a)} beats {chosen.terms.setting(chi_b)}"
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

    given = arguments.gather(settings)
    asked = arguments.take_comparisons(given)
    chosen, model = _settings_and_model(given, survey, defaults={})
    limits = [limit for limit in (asked, most_steps(chosen)) if limit is not None]
    comparisons = min(limits, default=DEFAULT_COMPARISONS)
    with progress("Forecasting") as tick:
        found = theory.forecast(chosen, comparisons, model, tick)
    if as_json:
        output.say_json(asdict(found))
    else:
        output.say(theory_report.forecast(chosen, comparisons, found, model))


def _settings_and_model(
    given: dict[str, Any], survey: Path | None, defaults: dict[str, Any]
) -> "tuple[Settings, Model]":
    """Return settings for ParamRLS and their model. The `defaults` apply without a survey."""
    from tuitune.theory.landscape import model_of

    if survey is None:
        chosen = arguments.resolve(defaults | given)
        measured = None
    else:
        from tuitune.cli import opening

        chosen = arguments.resolve(opening.with_surveys_settings(given, survey, runs_code=False))
        measured = opening.measured_model(survey, chosen)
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

    given = arguments.gather(given)
    grid = values.grid_of(given.get("discretisation"), given.get("max_chi"))
    typed_psi = theory.DEFAULT_PERIODS if periods is None else periods
    psi = values.whole("periods", typed_psi, 1, theory.MAX_PERIODS)
    period = None if at is None else _period(at, psi)
    intervals = [] if period is None else theory.intervals(grid, psi, period)
    with progress("Checking margins") as tick:
        found = theory.bounds(grid, psi, tick)
    if as_json:
        output.say_json(_bounds_in_json(found, psi, intervals))
        if advice := theory_report.too_coarse(found, psi):
            output.tell(advice)
    elif period is None:
        output.say(theory_report.bounds(grid, psi, found))
    else:
        output.say(theory_report.intervals(period, psi, intervals, found))


def _bounds_in_json(
    certificate: "Certificate", psi: int, intervals: list[tuple[float, float, float]]
) -> dict[str, object]:
    record: dict[str, object] = {
        "periods": psi,
        "ranges": [
            {"chi": entry.chi, "from": entry.start, "to": entry.stop}
            for entry in certificate.ranges
        ],
        "uncertified": certificate.uncertified,
        "blind_up_to": certificate.blind_up_to,
        "margins": [asdict(margin) for margin in certificate.margins],
        "certified_beyond": certificate.certified_beyond,
    }
    if intervals:
        record["intervals"] = [
            {"chi": chi, "lower": low, "upper": high} for chi, low, high in intervals
        ]
    return record


def _period(cutoff: str, psi: int) -> int:
    """Return the period, of `psi` in n², in which a cutoff of c·n² lies. A bare number is c."""
    from tuitune.settings.formula import evaluate

    allowed = "use a multiple of n^2 from 0 to 1,000, such as 0.5n^2"
    try:
        # Its values at two sizes show whether the formula is a multiple of n².
        at_ten = evaluate(cutoff, 10)
        at_thousand = evaluate(cutoff, 1000)
    except SettingsError as error:
        raise SettingsError(f"{error}; {allowed}", "at") from None
    is_bare = at_ten == at_thousand
    factor = at_ten if is_bare else at_ten.scaleb(-2)
    is_multiple = is_bare or factor == at_thousand.scaleb(-6)
    if not (is_multiple and 0 <= factor <= 1000):
        raise SettingsError(f"{quoted(cutoff)} is not allowed; {allowed}", "at")
    return int(factor * psi)
