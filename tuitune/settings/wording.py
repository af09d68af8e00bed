"""Settings in a few words. Each number, cutoff and metric here can be typed back."""

from itertools import groupby

from tuitune.ea.problems import describe
from tuitune.settings.grid import Grid
from tuitune.settings.metrics import METRICS
from tuitune.settings.settings import Settings, makes_trials
from tuitune.settings.tuners import DEFAULT_BUDGET, PARAMRLS, describe_tuner
from tuitune.text import chi_text, clean, shorten, size_text


def metric_title(settings: Settings, metric: str | None = None) -> str:
    return METRICS[metric or settings.metric].title.format(penalty=settings.penalty)


def problem_title(settings: Settings) -> str:
    return shorten(clean(describe(settings.problem).title), 40)


def tuner_title(settings: Settings) -> str:
    return shorten(clean(describe_tuner(settings.tuner).title), 40)


def cutoff_text(settings: Settings) -> str:
    return settings.cutoff_formula or size_text(settings.cutoff)


def survey_headline(settings: Settings) -> list[str]:
    """Those that shape the landscape."""
    return [
        problem_title(settings),
        f"n={size_text(settings.n)}",
        f"cutoff {cutoff_text(settings)}",
    ]


def headline(settings: Settings) -> list[str]:
    """The settings that matter most."""
    return [
        *([tuner_title(settings)] if makes_trials(settings) else []),
        *survey_headline(settings),
        metric_title(settings),
        *([f"{settings.runs:,} runs"] if settings.runs > 1 else []),
    ]


def by_key(settings: Settings) -> dict[str, str]:
    """Every setting that can change a result."""
    start = "random" if settings.start is None else chi_text(settings.start)
    return {
        "tuner": tuner_title(settings),
        "problem": problem_title(settings),
        "n": f"n={size_text(settings.n)}",
        "cutoff": f"cutoff {cutoff_text(settings)}",
        "metric": metric_title(settings),
        "runs": f"{settings.runs:,} run" + "s" * (settings.runs > 1),
        "budget": f"budget {settings.budget:,}" if settings.budget else "no budget",
        "discretisation": f"d={settings.discretisation}",
        "max_chi": f"χ up to {settings.max_chi}",
        "optimum": "no optimum" if settings.optimum is None else f"optimum {settings.optimum}",
        "start": f"start {start}",
        "seed": f"seed {settings.seed}",
    }


def unusual(settings: Settings) -> dict[str, str]:
    """The rarer settings that do not have their default."""
    budget = DEFAULT_BUDGET if makes_trials(settings) else None
    defaults = {"tuner": PARAMRLS, "budget": budget, "runs": 1, "discretisation": 10}
    defaults |= {"max_chi": 3, "optimum": None}
    keys = [key for key, default in defaults.items() if getattr(settings, key) != default]
    return {key: by_key(settings)[key] for key in keys}


def differences(several: list[Settings]) -> tuple[list[str], list[list[str]]]:
    """What all of these share, and for each what sets it apart."""
    worded = [by_key(settings) for settings in several]
    varied = [key for key in worded[0] if len({words[key] for words in worded}) > 1]
    usual = {"problem", "n", "cutoff", "metric", "seed", *unusual(several[0])}
    shared = [text for key, text in worded[0].items() if key in usual and key not in varied]
    return shared, [[words[key] for key in varied] for words in worded]


def chi_ranges(rates: list[float], grid: Grid, most: int = 8) -> str:
    """Such as "0.4, 0.8 to 1.5"."""
    stretches = [
        [chi for _, chi in stretch]
        for _, stretch in groupby(enumerate(rates), lambda pair: grid.z(pair[1]) - pair[0])
    ]
    if len(stretches) > most:
        return f"{len(rates):,} values from {chi_text(rates[0])} to {chi_text(rates[-1])}"
    ends = (dict.fromkeys((stretch[0], stretch[-1])) for stretch in stretches)
    return ", ".join(" to ".join(map(chi_text, pair)) for pair in ends)
