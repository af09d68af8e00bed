"""Settings in a few words. Each number, cutoff and metric here can be typed back."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from tuitune.settings.settings import Settings, own_code
from tuitune.text import clean, shorten, size_text, told_apart
from tuitune.tuning.metrics import METRICS

_OF_THE_EA = ("n", "discretisation", "max_chi")


def metric_title(settings: Settings, metric: str | None = None) -> str:
    return METRICS[metric or settings.metric].title.format(penalty=settings.penalty)


def problem_title(settings: Settings) -> str:
    return shorten(clean(settings.the_problem.title), 40)


def tuner_title(settings: Settings) -> str:
    return shorten(clean(settings.the_tuner.title), 40)


def leader_title(settings: Settings) -> str:
    """Name the value that leads among a tuner's trials."""
    return "leader" if settings.the_problem.instance_count else "best mean"


def code_labels(key: str, several: Iterable[Settings], width: int = 40) -> dict[str, str]:
    """The shortest labels that tell the problems, or the tuners, apart."""
    by_code = {getattr(settings, key): settings for settings in several}
    choices = []
    for code, settings in by_code.items():
        where, _, name = clean(code).rpartition(":")
        parts = where.replace("\\", "/").removesuffix(".py").split("/")
        places = ["/".join(parts[k:]) for k in reversed(range(len(parts)))]
        own = [name, *(n for place in places for n in (place, f"{place}:{name}")), clean(code)]
        title = (tuner_title if key == "tuner" else problem_title)(settings)
        choices.append(own if key in own_code(settings) else [title, f"{title}*"])
    labels = told_apart(choices, width)
    # A built-in one keeps its title.
    return {
        code: label.removesuffix("*") if ":" not in code else label
        for code, label in zip(by_code, labels, strict=True)
    }


def cutoff_text(settings: Settings) -> str:
    if settings.cutoff % 1:
        return repr(settings.cutoff)
    return settings.cutoff_formula or size_text(int(settings.cutoff))


def size_title(settings: Settings) -> str:
    return f"n={size_text(settings.n)}" if settings.the_problem.has_size else ""


def survey_headline(settings: Settings) -> list[str]:
    """Those that shape the landscape."""
    parts = problem_title(settings), size_title(settings), f"cutoff {cutoff_text(settings)}"
    return list(filter(None, parts))


def headline(settings: Settings) -> list[str]:
    """The settings that matter most."""
    return [
        *([tuner_title(settings)] if settings.tuner != "paramrls" else []),
        *survey_headline(settings),
        metric_title(settings),
        *([f"{settings.runs:,} runs"] if settings.runs > 1 else []),
    ]


def by_key(settings: Settings) -> dict[str, str]:
    """Every setting that can change a result."""
    terms = settings.terms
    start = "random" if settings.start is None else terms.value(settings.start)
    words = {
        "tuner": tuner_title(settings),
        "problem": problem_title(settings),
        "n": size_title(settings),
        "cutoff": f"cutoff {cutoff_text(settings)}",
        "metric": metric_title(settings),
        "runs": f"{settings.runs:,} run" + "s" * (settings.runs > 1),
        "budget": f"budget {settings.budget:,}" if settings.budget else "no budget",
        "discretisation": f"d={settings.discretisation}",
        "max_chi": f"{terms.parameter} up to {settings.max_chi}",
        "optimum": "no optimum" if settings.optimum is None else f"optimum {settings.optimum}",
        "start": f"start {start}",
        "seed": f"seed {settings.seed}",
    }
    idle = () if settings.the_problem.has_size else _OF_THE_EA
    return {key: text for key, text in words.items() if key not in idle}


def unusual(settings: Settings) -> dict[str, str]:
    """The rarer settings that do not have their default."""
    defaults = {"tuner": "paramrls", "budget": settings.the_tuner.budget, "runs": 1}
    defaults |= {"discretisation": 10, "max_chi": 3, "optimum": None}
    keys = [key for key, default in defaults.items() if getattr(settings, key) != default]
    words = by_key(settings) if keys else {}
    return {key: words[key] for key in keys if key in words}


def _worded(several: list[Settings]) -> tuple[list[dict[str, str]], list[str]]:
    """Each in words that tell them apart, and the keys in which they differ."""
    worded = [by_key(settings) for settings in several]
    for key in ("problem", "tuner"):
        if len(labels := code_labels(key, several)) > 1:
            for words, settings in zip(worded, several, strict=True):
                words[key] = labels[getattr(settings, key)]
    surveys = [settings.as_dict().get("survey") for settings in several]
    if len({settings.imported for settings in several}) > 1:
        for words, survey in zip(worded, surveys, strict=True):
            words["problem"] += f" {clean(survey)}" if survey else ""
    return worded, [key for key in worded[0] if len({words[key] for words in worded}) > 1]


def differences(several: list[Settings]) -> tuple[list[str], list[list[str]]]:
    """What all of these share, and for each what sets it apart."""
    worded, varied = _worded(several)
    usual = {"problem", "n", "cutoff", "metric", "seed", *unusual(several[0])}
    shared = [text for key, text in worded[0].items() if key in usual and key not in varied]
    return shared, [[words[key] for key in varied] for words in worded]


def titles(several: list[Settings], without: Collection[str]) -> Iterator[list[str]]:
    """The headline of each, with whatever else sets it apart."""
    worded, varied = _worded(several)
    for words, settings in zip(worded, several, strict=True):
        rare = unusual(settings).keys() & {"tuner", "runs"}
        shown = {"problem", "n", "cutoff", "metric", *varied} - {"tuner", "runs"} | rare
        yield [text for key, text in words.items() if key in shown and key not in without]


def value_ranges(rates: list[float], settings: Settings, most: int = 8) -> str:
    """Such as "0.4, 0.8 to 1.5"."""
    terms = settings.terms
    grid = settings.grid
    stretches = [
        [chi for _, chi in stretch]
        for _, stretch in groupby(enumerate(rates), lambda pair: grid.z(pair[1]) - pair[0])
    ]
    if not settings.the_problem.has_ordered_values:
        more = f" and {len(rates) - most:,} more" if len(rates) > most else ""
        return ", ".join(map(terms.value, rates[:most])) + more
    if len(stretches) > most:
        return f"{len(rates):,} values from {terms.value(rates[0])} to {terms.value(rates[-1])}"
    ends = (dict.fromkeys((stretch[0], stretch[-1])) for stretch in stretches)
    return ", ".join(" to ".join(map(terms.value, pair)) for pair in ends)
