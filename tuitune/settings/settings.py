"""Everything that decides a session, checked once."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

from tuitune.ea.draws import Stream
from tuitune.ea.problems import Problem, describe
from tuitune.ea.run import Time
from tuitune.ea.streams import new_stream
from tuitune.errors import SettingsError
from tuitune.imported.description import Imported, read_survey
from tuitune.settings import parsing, values
from tuitune.settings.names import metric_and_penalty, read_name, tuner_name
from tuitune.settings.of_a_log import position_in
from tuitune.settings.options import KEYS, PRUNER_KEYS
from tuitune.settings.parsing import Typed, or_default
from tuitune.settings.presets import preset_values
from tuitune.settings.pruning import read_pruner, read_warm_up
from tuitune.settings.values import overridden
from tuitune.terms import Terms
from tuitune.text import did_you_mean, quoted
from tuitune.tuning.chooser import Job
from tuitune.tuning.grid import Grid
from tuitune.tuning.metrics import FITNESS, METRICS, TIME, Metric, Rules
from tuitune.tuning.tuners import describe_tuner
from tuitune.tuning.tuners.tuner import Tuner

MAX_RUNS_A_SIDE = 10_000
_LEAST_CHI = 0.001
Checked = TypeVar("Checked", bound="Settings")


@dataclass(frozen=True, kw_only=True)
class _Record:
    """The fields of `Settings`, once they are checked."""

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
    pruner: str | None
    warm_up: Time | None  # the time of a checkpoint, if there is a pruner
    imported: Imported | None = field(repr=False)  # then n is 0, and the values are positions
    # The cutoff as it was typed, if it depends on n.
    cutoff_formula: str | None = field(compare=False, repr=False)
    warm_up_formula: str | None = field(compare=False, repr=False)  # as it was typed, if it was
    # Which random numbers the seed gives. It is the usual one, unless an old file goes on.
    stream: Stream = field(compare=False, repr=False)


@dataclass(frozen=True, init=False)
class Settings(_Record):
    """Checked settings. Numbers may be given as text, and `None` means the default.

    Raises `SettingsError`, which names the setting and what is allowed.
    """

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
        pruner: str | None = None,
        warm_up: Typed = None,
        survey: "str | os.PathLike[str] | Imported | None" = None,
    ) -> None:
        if survey is None:
            subject = parsing.subject_of_the_ea(
                problem=problem, n=n, cutoff=cutoff, discretisation=discretisation, max_chi=max_chi
            )
        else:
            log = read_survey(survey)
            optimum = or_default(optimum, log.optimum)
            subject = parsing.subject_of_a_log(
                log,
                problem=problem,
                n=n,
                cutoff=cutoff,
                discretisation=discretisation,
                max_chi=max_chi,
            )
        tuner = tuner_name(or_default(tuner, "paramrls"))
        the_tuner = describe_tuner(tuner)
        allows_fitness = subject.problem.terms.has_curves and not the_tuner.needs_time_metric
        usual_metric = FITNESS if allows_fitness else TIME
        metric, factor = metric_and_penalty(or_default(metric, usual_metric.name), penalty)
        run_count = values.whole("runs", or_default(runs, 1), low=1, high=MAX_RUNS_A_SIDE)
        pruner = read_pruner(pruner, subject, the_tuner, metric)
        its_warm_up = read_warm_up(warm_up, subject, pruner)
        super().__init__(
            problem=subject.problem.name,
            n=subject.n,
            cutoff=subject.cutoff,
            cutoff_formula=subject.cutoff_formula,
            discretisation=subject.grid.discretisation,
            max_chi=subject.grid.max_chi,
            imported=subject.imported,
            metric=metric,
            penalty=factor,
            runs=run_count,
            start=parsing.read_start(start, subject),
            seed=parsing.read_seed(seed),
            name=read_name(name),
            optimum=None if optimum is None else values.real("optimum", optimum),
            tuner=tuner,
            budget=parsing.read_budget(budget, the_tuner, run_count),
            pruner=pruner,
            warm_up=its_warm_up.time,
            warm_up_formula=its_warm_up.formula,
            stream=new_stream(),
        )
        _check_metric_and_optimum(self)

    @classmethod
    def from_preset(cls, preset: str, **changes: Typed) -> "Settings":
        """Return the settings of a preset, with some changed."""
        return merge_settings(preset_values(preset), changes)

    def replace(self, **changes: Typed) -> Self:
        """Return a copy with some settings changed. A cutoff formula follows a new n."""
        changed = type(self)(**_changed(as_typed(self), changes))
        return replace_unchecked(changed, stream=self.stream)

    def as_dict(self) -> dict[str, Any]:
        """Return every setting by its key, with the cutoff as its number."""
        found = {key: getattr(self, key) for key in KEYS}
        if self.start:
            found["start"] = self.the_problem.value(self.start)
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
        # The tie-break adds less than 1 to a cost, which is safe only if fitness is whole. That is
        # known of the problems that have a `span`.
        tie_span = self.cutoff + 1 if self.the_problem.span else math.inf
        return Rules(cutoff=self.cutoff, penalty=self.penalty, tie_span=tie_span, terms=self.terms)

    @property
    def job(self) -> Job:
        return Job(
            tuner=self.tuner,
            grid=self.grid,
            budget=self.budget or 0,
            seed=self.seed,
            start=self.start,
            cutoff=self.cutoff,
            has_whole_times=self.the_problem.has_whole_times,
            is_by_time=self.metric == TIME.name,
        )

    @property
    def runs_a_step(self) -> int:
        return self.the_tuner.sides * self.runs


def as_typed(settings: Settings) -> dict[str, Any]:
    """Return values that give these settings again, with formulas as they were typed."""
    typed = settings.as_dict()
    if settings.cutoff_formula:
        typed["cutoff"] = settings.cutoff_formula
    typed["warm_up"] = settings.warm_up_formula
    if settings.start:
        typed["start"] = settings.the_problem.typed_value(settings.start)
    return typed | survey_of(settings)


def survey_of(settings: Settings) -> dict[str, Imported]:
    """Return the `survey` argument that gives these settings their runs, if they need one."""
    return {"survey": settings.imported} if settings.imported else {}


def located(settings: Settings, places: Iterable[Path]) -> Settings:
    """Return the settings with the path of their runs, if those are in a file.

    A file among the `places` has to be that one, and folders are where it may be.
    """
    if not settings.imported:
        return settings
    return replace_unchecked(settings, imported=settings.imported.at(places).found())


def read_any_value(settings: Settings, key: str, raw: object) -> float:
    """Read a value that can be run, which for the EA need not be on the grid."""
    if settings.imported:
        return read_value(settings, key, raw)
    largest = min(values.LARGEST_CHI, (settings.n - 1) // 2)
    return float(values.real(key, raw, low=_LEAST_CHI, high=largest))


def read_value(settings: Settings, key: str, raw: object) -> float:
    """Read one of the values that the tuner chooses among."""
    if settings.imported:
        return position_in(settings.imported, key, raw)
    return values.on_grid(key, raw, settings.grid, settings.terms)


def merge_settings(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Settings:
    """Apply the changes to a preset, whose start and runs are dropped if they no longer fit."""
    merged = _changed(base, changes)
    droppable = [key for key in ("start", "runs") if key not in changes]
    while True:
        try:
            return Settings(**merged)
        except SettingsError as error:
            if error.key not in droppable or error.key not in merged:
                raise
            del merged[error.key]


def _changed(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return `base` with the changes. Its pruner goes if they bring a tuner that cannot use one."""
    if "tuner" in changes:
        tuner = describe_tuner(tuner_name(or_default(changes["tuner"], "paramrls")))
        if not tuner.takes_a_pruner:
            base = {key: value for key, value in base.items() if key not in PRUNER_KEYS}
    merged = overridden(base, changes)
    _check_keys(merged)
    return merged


def replace_unchecked(settings: Checked, **changes: Time | Stream | Imported | None) -> Checked:
    """Return a copy with some fields changed. The caller knows that they need no checks."""
    twin = object.__new__(type(settings))
    fields: dict[str, Any] = vars(settings) | changes
    _Record.__init__(twin, **fields)
    return twin


def fitness_span(settings: Settings) -> tuple[float | None, float | None]:
    """Return the least and the optimal fitness, each None if it is not known."""
    if span := settings.the_problem.span:
        return span(settings.n)
    if settings.optimum is None:
        return None, None
    return None, settings.terms.with_own_sign(settings.optimum)


def metrics_of(settings: Settings) -> tuple[str, ...]:
    """Return the metrics that make sense for such runs, with the default first."""
    return tuple(METRICS) if settings.terms.has_curves else ("time",)


def can_judge(settings: Settings, metric: str) -> bool:
    """Say whether the metric has a say. On curves, the time metric has to know the optimum."""
    if not settings.terms.has_curves:
        return metric in metrics_of(settings)
    if not METRICS[metric].needs_optimum:
        return True
    _, optimum = fitness_span(settings)
    return optimum is not None


def _check_metric_and_optimum(settings: Settings) -> None:
    problem = settings.the_problem
    has_optimum = settings.optimum is not None
    if problem.span and has_optimum:
        raise SettingsError(f"{problem.title} has its own; give one only for a function", "optimum")
    if not problem.terms.has_curves and settings.metric != TIME.name:
        reason = "a table of runtimes has no fitness; use the time metric, such as PAR10"
        raise SettingsError(reason, "metric")
    if settings.the_tuner.needs_time_metric and settings.metric != TIME.name:
        reason = f"{settings.the_tuner.title} judges runs by their time; use a metric such as PAR10"
        raise SettingsError(reason, "metric")
    if not problem.terms.has_curves and has_optimum:
        reason = "a table of runtimes says itself which runs are solved; leave it out"
        raise SettingsError(reason, "optimum")
    # ioh states its optima, which are looked up when the problem is loaded.
    if not settings.problem.startswith("ioh:"):
        check_optimum(settings)


def check_optimum(settings: Settings) -> None:
    if not can_judge(settings, settings.metric):
        other = "another tuner" if settings.the_tuner.needs_time_metric else "the fitness metric"
        raise SettingsError(
            f"the time metric must know when a run is solved; give --optimum VALUE, or use {other}",
            "optimum",
        )


def own_code(settings: Settings) -> dict[str, str]:
    """Return the user's code that has to be imported, under the keys "problem" and "tuner"."""
    own = {"problem": settings.the_problem.code, "tuner": settings.the_tuner.code}
    return {key: code for key, code in own.items() if code}


def most_steps(settings: Settings) -> int | None:
    """Return how many steps the budget allows, or None if there is no budget."""
    if settings.budget is None:
        return None
    return settings.budget // settings.runs_a_step


def _check_keys(given: Iterable[str]) -> None:
    for key in given:
        if key not in KEYS and key != "survey":
            raise SettingsError(f"{quoted(key)} is not a setting; {did_you_mean(key, KEYS)}")
