"""Settings in a few words. Each number, cutoff and metric here can be typed back."""

from collections.abc import Collection, Iterable, Iterator

from tuitune.settings.settings import Settings, own_code
from tuitune.settings.values import DEFAULT_DISCRETISATION, DEFAULT_MAX_CHI
from tuitune.text import clean, plural, shorten, size_text, told_apart
from tuitune.tuning.grid import Grid
from tuitune.tuning.metrics import METRICS

_OF_THE_EA = ("n", "discretisation", "max_chi")
_TITLE_WIDTH = 40


def metric_title(settings: Settings, metric: str | None = None) -> str:
    return METRICS[metric or settings.metric].title.format(penalty=settings.penalty)


def problem_title(settings: Settings) -> str:
    return shorten(clean(settings.the_problem.title), _TITLE_WIDTH)


def tuner_title(settings: Settings) -> str:
    return shorten(clean(settings.the_tuner.title), _TITLE_WIDTH)


def pruner_title(settings: Settings) -> str:
    """Name the pruner, with its warm-up if one was typed."""
    if settings.pruner is None:
        return "no pruner"
    if settings.warm_up_formula is None:
        return settings.pruner
    return f"{settings.pruner} from {shorten(clean(settings.warm_up_formula), _TITLE_WIDTH)}"


def leader_title(settings: Settings) -> str:
    """Name the value that leads among a tuner's trials."""
    if settings.pruner:
        return "best run"
    return "leader" if settings.the_problem.instance_count else "best mean"


def code_labels(key: str, several: Iterable[Settings], width: int = _TITLE_WIDTH) -> dict[str, str]:
    """Return the shortest labels that tell the problems, or the tuners, apart."""
    title_of = tuner_title if key == "tuner" else problem_title
    by_code = {getattr(settings, key): settings for settings in several}
    choices = []
    for code, settings in by_code.items():
        if key in own_code(settings):
            choices.append(_names_for_code(clean(code)))
        else:
            # The starred title stands in where a user's function has the same name.
            title = title_of(settings)
            choices.append([title, f"{title}*"])

    labels = {}
    for code, label in zip(by_code, told_apart(choices, width), strict=True):
        # A built-in one keeps its title.
        labels[code] = label if ":" in code else label.removesuffix("*")
    return labels


def _names_for_code(code: str) -> list[str]:
    """Return ever fuller names: for a/b.py:f, they are f, b, b:f, a/b, a/b:f and a/b.py:f."""
    where, _, function = code.rpartition(":")
    parts = where.replace("\\", "/").removesuffix(".py").split("/")
    names = [function]
    for first in reversed(range(len(parts))):
        place = "/".join(parts[first:])
        names += [place, f"{place}:{function}"]
    return [*names, code]


def cutoff_text(settings: Settings) -> str:
    if settings.cutoff % 1 != 0:
        return repr(settings.cutoff)
    return settings.cutoff_formula or size_text(int(settings.cutoff))


def size_title(settings: Settings) -> str:
    return f"n={size_text(settings.n)}" if settings.the_problem.has_size else ""


def survey_headline(settings: Settings) -> list[str]:
    """Return the problem, its size if it has one, and the cutoff, in words."""
    parts = problem_title(settings), size_title(settings), f"cutoff {cutoff_text(settings)}"
    return [part for part in parts if part]


def headline(settings: Settings) -> list[str]:
    """Return the settings that matter most, in words."""
    parts = []
    if settings.tuner != "paramrls":
        parts.append(tuner_title(settings))
    if settings.pruner:
        parts.append(pruner_title(settings))
    parts += survey_headline(settings)
    parts.append(metric_title(settings))
    if settings.runs > 1:
        parts.append(f"{settings.runs:,} runs")
    return parts


def by_key(settings: Settings) -> dict[str, str]:
    """Return every setting that can change a result, in words."""
    terms = settings.terms
    start = "random" if settings.start is None else terms.value(settings.start)
    words = {
        "tuner": tuner_title(settings),
        "pruner": pruner_title(settings),
        "problem": problem_title(settings),
        "n": size_title(settings),
        "cutoff": f"cutoff {cutoff_text(settings)}",
        "metric": metric_title(settings),
        "runs": plural(settings.runs, "run"),
        "budget": f"budget {settings.budget:,}" if settings.budget else "no budget",
        "discretisation": f"d={settings.discretisation}",
        "max_chi": f"{terms.parameter} up to {settings.max_chi}",
        "optimum": "no optimum" if settings.optimum is None else f"optimum {settings.optimum}",
        "start": f"start {start}",
        "seed": f"seed {settings.seed}",
    }
    if settings.the_problem.has_size:
        return words
    return {key: text for key, text in words.items() if key not in _OF_THE_EA}


def unusual(settings: Settings) -> dict[str, str]:
    """Return those of the rarer settings that do not have their default, in words."""
    defaults = {
        "tuner": "paramrls",
        "pruner": None,
        "budget": settings.the_tuner.budget,
        "runs": 1,
        "discretisation": DEFAULT_DISCRETISATION,
        "max_chi": DEFAULT_MAX_CHI,
        "optimum": None,
    }
    keys = [key for key, default in defaults.items() if getattr(settings, key) != default]
    if not keys:
        return {}
    words = by_key(settings)
    return {key: words[key] for key in keys if key in words}


def _worded_apart(several: list[Settings]) -> list[dict[str, str]]:
    """Return `by_key` of each, with labels that tell problems, tuners and surveys apart."""
    worded = [by_key(settings) for settings in several]
    for key in ("problem", "tuner"):
        labels = code_labels(key, several)
        if len(labels) > 1:
            for words, settings in zip(worded, several, strict=True):
                words[key] = labels[getattr(settings, key)]
    if len({settings.imported for settings in several}) > 1:
        for words, settings in zip(worded, several, strict=True):
            if survey_id := settings.as_dict().get("survey"):
                words["problem"] += f" {clean(survey_id)}"
    return worded


def _varied_keys(worded: list[dict[str, str]]) -> list[str]:
    return [key for key in worded[0] if len({words[key] for words in worded}) > 1]


def differences(several: list[Settings]) -> tuple[list[str], list[list[str]]]:
    """Return the words that all of these share, and for each the words that set it apart."""
    worded = _worded_apart(several)
    varied = _varied_keys(worded)
    shown = {"problem", "n", "cutoff", "metric", "seed", *unusual(several[0])}
    shared = [text for key, text in worded[0].items() if key in shown and key not in varied]
    own = [[words[key] for key in varied] for words in worded]
    return shared, own


def titles(several: list[Settings], without: Collection[str]) -> Iterator[list[str]]:
    """Yield the headline of each, with whatever else sets it apart, less the keys `without`."""
    worded = _worded_apart(several)
    varied = _varied_keys(worded)
    only_if_unusual = {"tuner", "pruner", "runs"}
    always = {"problem", "n", "cutoff", "metric", *varied} - only_if_unusual
    for words, settings in zip(worded, several, strict=True):
        shown = always | only_if_unusual.intersection(unusual(settings))
        yield [text for key, text in words.items() if key in shown and key not in without]


def value_ranges(rates: list[float], settings: Settings, most: int = 8) -> str:
    """Spell values with neighbours joined, as in "0.4, 0.8 to 1.5", in up to `most` items."""
    spell = settings.terms.value
    if not settings.the_problem.has_ordered_values:
        text = ", ".join(spell(chi) for chi in rates[:most])
        if len(rates) > most:
            text += f" and {len(rates) - most:,} more"
        return text

    stretches = _stretches(rates, settings.grid)
    if len(stretches) > most:
        return f"{len(rates):,} values from {spell(rates[0])} to {spell(rates[-1])}"
    items = []
    for stretch in stretches:
        if len(stretch) == 1:
            items.append(spell(stretch[0]))
        else:
            items.append(f"{spell(stretch[0])} to {spell(stretch[-1])}")
    return ", ".join(items)


def _stretches(rates: list[float], grid: Grid) -> list[list[float]]:
    """Split the values wherever one does not follow the last on the grid."""
    stretches: list[list[float]] = []
    for chi in rates:
        if stretches and grid.z(chi) == grid.z(stretches[-1][-1]) + 1:
            stretches[-1].append(chi)
        else:
            stretches.append([chi])
    return stretches
