"""Everything that decides a session, checked once."""

import math
import os
import secrets
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from tuitune.ea.draws import Stream
from tuitune.ea.problems import Problem, describe
from tuitune.ea.run import Time
from tuitune.ea.streams import new_stream
from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.imported import PROBLEM, Imported, read_survey
from tuitune.settings.names import metric_and_penalty, problem_name, read_name, tuner_name
from tuitune.settings.options import KEYS
from tuitune.settings.presets import preset_values
from tuitune.settings.values import overridden
from tuitune.terms import Terms
from tuitune.text import did_you_mean, quoted
from tuitune.tuning.grid import Grid
from tuitune.tuning.hosted import Job
from tuitune.tuning.metrics import METRICS, Metric, Rules
from tuitune.tuning.tuners import describe_tuner
from tuitune.tuning.tuners.tuner import Tuner

MAX_SEED = 2**63 - 1
MAX_BUDGET = 10**6
Typed = float | str | None


@dataclass(frozen=True, init=False)
class Settings:
    """Checked settings. Numbers may be given as text, and `None` means the default.

    Raises `SettingsError`, which names the setting and what is allowed.
    """

    problem: str
    n: int
    cutoff: Time
    metric: str
    runs: int
    penalty: float
    discretisation: int
    max_chi: int
    start: float | None
    seed: int
    name: str | None
    optimum: float | None
    tuner: str
    budget: int | None
    imported: Imported | None = field(repr=False)  # then n is 0, and the values are positions
    # The cutoff as it was typed, if it depends on n.
    cutoff_formula: str | None = field(compare=False, repr=False)
    stream: Stream = field(compare=False, repr=False)  # another only while an old file goes on

    def __init__(
        self,
        *,
        problem: str | None = None,
        n: Typed = None,
        cutoff: Typed = None,
        metric: str | None = None,
        runs: Typed = None,
        penalty: Typed = None,
        discretisation: Typed = None,
        max_chi: Typed = None,
        start: Typed = None,
        seed: Typed = None,
        name: str | None = None,
        optimum: Typed = None,
        tuner: str | None = None,
        budget: Typed = None,
        survey: "str | os.PathLike[str] | Imported | None" = None,
    ) -> None:
        if survey is None:
            landscape = _on_a_problem(problem, n, cutoff, discretisation, max_chi)
        else:
            imported = read_survey(survey)
            optimum = _or(optimum, imported.optimum)
            landscape = _on_a_log(imported, cutoff, problem, n, discretisation, max_chi)
        vars(self).update(landscape)
        metric, penalty = metric_and_penalty(_or(metric, metrics_of(self)[0]), penalty)
        vars(self).update(
            metric=metric,
            runs=values.whole("runs", _or(runs, 1), 1, 10_000),
            penalty=penalty,
            start=_start(self, start),
            seed=read_seed(seed),
            name=read_name(name),
            optimum=None if optimum is None else values.real("optimum", optimum),
            tuner=tuner_name(_or(tuner, "paramrls")),
            stream=new_stream(),
        )
        vars(self)["budget"] = _budget(self, budget)
        if (kind := self.the_problem).span and optimum is not None:
            raise SettingsError(
                f"{kind.title} has its own; give one only for a function", "optimum"
            )
        if not self.terms.has_curves:
            _check_runtimes(self)
        # ioh states its optima, which are looked up when the problem is loaded.
        if not self.problem.startswith("ioh:"):
            check_optimum(self)

    @classmethod
    def from_preset(cls, preset: str, **changes: Typed) -> "Settings":
        """The settings of a preset, with some changed."""
        return merge_settings(preset_values(preset), changes)

    def replace(self, **changes: Typed) -> Self:
        """A copy with some settings changed. A cutoff formula follows a new n."""
        changed = type(self)(**_known(overridden(as_typed(self), changes)))
        vars(changed)["stream"] = self.stream
        return changed

    def as_dict(self) -> dict[str, Any]:
        """Every setting by its key, with the cutoff as its number."""
        found = {key: getattr(self, key) for key in KEYS}
        found["start"] = self.start and self.the_problem.value(self.start)
        if self.imported:
            found |= {"n": None, "survey": self.imported.survey_id}
        return found

    @property
    def survey(self) -> Path | None:
        """The imported survey's file, where it is known."""
        return self.imported.path if self.imported else None

    @property
    def grid(self) -> Grid:
        return Grid(self.discretisation, self.max_chi)

    @property
    def the_problem(self) -> Problem:
        return self.imported.problem if self.imported else describe(self.problem)

    @property
    def the_tuner(self) -> Tuner:
        return describe_tuner(self.tuner)

    @property
    def the_metric(self) -> Metric:
        return METRICS[self.metric]

    @property
    def terms(self) -> Terms:
        return self.the_problem.terms

    @property
    def rules(self) -> Rules:
        # A fraction can break ties only where fitness is known to be whole.
        tie_span = self.cutoff + 1 if self.the_problem.span else math.inf
        return Rules(self.cutoff, self.penalty, tie_span, self.terms)

    @property
    def job(self) -> Job:
        return Job(self.tuner, self.grid, self.budget or 0, self.seed, self.start)

    @property
    def runs_a_step(self) -> int:
        return self.the_tuner.sides * self.runs


def as_typed(settings: Settings) -> dict[str, Any]:
    """Return values that give these settings again, with the cutoff as its formula."""
    start = settings.start and settings.the_problem.typed_value(settings.start)
    typed = settings.as_dict() | {"cutoff": settings.cutoff_formula or settings.cutoff}
    return typed | {"start": start} | survey_of(settings)


def survey_of(settings: Settings) -> dict[str, Imported]:
    """Return the `survey` argument that gives these settings their runs, if they need one."""
    return {"survey": settings.imported} if settings.imported else {}


def located(settings: Settings, places: Iterable[Path]) -> Settings:
    """Return the settings with the path of their runs, if those are in a file.

    A file among the `places` has to be that one, and folders are where it may be.
    """
    if not settings.imported:
        return settings
    return redrawn(settings, imported=settings.imported.at(places).found())


def read_any_value(settings: Settings, key: str, raw: object) -> float:
    """Read a value that can be run, which for the EA need not be on the grid."""
    if settings.imported:
        return read_value(settings, key, raw)
    return float(values.real(key, raw, low=0.001, high=min(30, (settings.n - 1) // 2)))


def read_value(settings: Settings, key: str, raw: object) -> float:
    if settings.imported:
        return settings.imported.position(key, raw)
    return values.on_grid(key, raw, settings.grid, settings.terms)


def merge_settings(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Settings:
    """`changes` over a preset, whose start and runs give way where they no longer fit."""
    merged = _known(overridden(base, changes))
    while True:
        try:
            return Settings(**merged)
        except SettingsError as error:
            if (
                error.key not in ("start", "runs")
                or error.key in changes
                or error.key not in merged
            ):
                raise
            del merged[error.key]


def redrawn(settings: Settings, **changes: Time | Stream | Imported | None) -> Settings:
    """A copy with some fields changed, without checking everything again."""
    twin = copy(settings)
    vars(twin).update(changes)
    return twin


def read_seed(raw: object) -> int:
    # Nine digits are easy to copy from a screen.
    return secrets.randbelow(10**9) if _is_random(raw) else values.whole("seed", raw, 0, MAX_SEED)


def fitness_span(settings: Settings) -> tuple[float | None, float | None]:
    """The least and the optimal fitness, where they are known."""
    span = settings.the_problem.span
    optimum = settings.optimum
    return span(settings.n) if span else (None, optimum and settings.terms.shown(optimum))


def metrics_of(settings: Settings) -> tuple[str, ...]:
    """Return the metrics that make sense for such runs, with the default first."""
    return tuple(METRICS) if settings.terms.has_curves else ("time",)


def can_judge(settings: Settings, metric: str) -> bool:
    """Say whether the metric has a say. On curves, the time metric has to know the optimum."""
    if not settings.terms.has_curves:
        return metric in metrics_of(settings)
    return not METRICS[metric].needs_optimum or fitness_span(settings)[1] is not None


def _check_runtimes(settings: Settings) -> None:
    if not can_judge(settings, settings.metric):
        reason = "a table of runtimes has no fitness; use the time metric, such as PAR10"
        raise SettingsError(reason, "metric")
    if settings.optimum is not None:
        reason = "a table of runtimes says itself which runs are solved; leave it out"
        raise SettingsError(reason, "optimum")


def check_optimum(settings: Settings) -> None:
    if not can_judge(settings, settings.metric):
        raise SettingsError(
            "the time metric must know when a run is solved; give --optimum VALUE, "
            "or use the fitness metric",
            "optimum",
        )


def own_code(settings: Settings) -> dict[str, str]:
    """The settings that name code to import."""
    own = {"problem": settings.the_problem.code, "tuner": settings.the_tuner.code}
    return {key: code for key, code in own.items() if code}


def most_steps(settings: Settings) -> int | None:
    """What the budget allows, if there is one."""
    return settings.budget and settings.budget // settings.runs_a_step


def _on_a_problem(problem: object, n: object, cutoff: object, *grid_of: object) -> dict[str, Any]:
    kind = describe(problem_name(_or(problem, "leadingones")))
    why = "" if kind.sampled else " (this problem is run bit by bit)"
    size = values.whole("n", _or(n, kind.default_n), 3, kind.max_n, why)
    if kind.gap and 2 * kind.gap > size:
        raise SettingsError(f"a gap of {kind.gap} needs at least {2 * kind.gap} bits", "n")
    cutoff, grid = _or(cutoff, kind.default_cutoff), values.grid_of(*grid_of)
    if 2 * grid.max_chi >= size:
        most = f"with n={size} use at most {(size - 1) // 2}"
        raise SettingsError(f"{grid.max_chi} is not below n/2; {most}", "max_chi")
    in_n = isinstance(cutoff, str) and "n" in cutoff.lower().replace("ln", "")
    return vars(grid) | {
        "problem": kind.name,
        "n": size,
        "cutoff": values.cutoff(cutoff, size),
        "cutoff_formula": " ".join(str(cutoff).split()) if in_n else None,
        "imported": None,
    }


def _on_a_log(log: Imported, cutoff: object, *given: object) -> dict[str, Any]:
    fixed = {"problem": PROBLEM, "n": 0, "discretisation": 1, "max_chi": len(log.names)}
    for (key, value), typed in zip(fixed.items(), given, strict=True):
        if typed not in (None, value):
            raise SettingsError("an imported survey has its own runs and values; leave it out", key)
    time = log.length if cutoff is None else log.cutoff(cutoff)
    return fixed | {"cutoff": time, "cutoff_formula": None, "imported": log}


def _start(settings: Settings, raw: object) -> float | None:
    is_a_value = settings.imported and raw in settings.imported.names  # it may be called "random"
    return None if _is_random(raw) and not is_a_value else read_value(settings, "start", raw)


def _budget(settings: Settings, raw: object) -> int | None:
    tuner = settings.the_tuner
    if tuner.sides == 1 and settings.runs > 1:
        raise SettingsError("it belongs to ParamRLS; a trial of another tuner is one run", "runs")
    why = " (a comparison takes two runs a pair)" * (tuner.sides > 1)
    least = settings.runs_a_step
    return tuner.budget if raw is None else values.whole("budget", raw, least, MAX_BUDGET, why)


def _or(given: object, default: object) -> Any:
    return default if given is None else given


def _is_random(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and raw.strip().lower() == "random")


def _known(given: dict[str, Any]) -> dict[str, Any]:
    for key in given:
        if key not in KEYS and key != "survey":
            raise SettingsError(f"{quoted(key)} is not a setting; {did_you_mean(key, KEYS)}")
    return given
