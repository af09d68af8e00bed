"""Frozen snapshots of a recording. They are read off the event loop; panels only draw them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Run, Time, Trace
from tuitune.sessions.comparisons import Outline
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.sessions.trials import Standing
from tuitune.sessions.verdicts import second_opinion, verdict
from tuitune.settings.settings import Settings, fitness_span
from tuitune.theory.landscape import Bests
from tuitune.tuning.metrics import SIDES, Pair, Side, pair_winner
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.ui.playback.scales import Scale, logarithmic, with_a_gap

_HISTORY_STEPS = 40
TRIED_POINTS = 1500  # the most trials that a plot shows
# An axis zooms in when the runs would fill less than this share of it.
_ZOOM_BELOW = 0.3


@dataclass(frozen=True)
class Race:
    """One pair of runs, and the axes that both share. The objective has its own sign here."""

    settings: Settings
    index: int
    pair: Pair

    @cached_property
    def traces(self) -> dict[Side, Trace]:
        incumbent, challenger = (run.trace for run in self.pair)
        assert incumbent and challenger
        return {"incumbent": incumbent, "challenger": challenger}

    def run(self, side: Side) -> Run:
        return self.pair.incumbent if side == "incumbent" else self.pair.challenger

    @property
    def duration(self) -> Time:
        """The time until both runs have stopped."""
        return max(run.iterations for run in self.pair)

    @property
    def time_axis(self) -> Time:
        """The end of the time axis: the cutoff, unless both runs stop long before it."""
        cutoff = self.settings.cutoff
        if self.duration > 2 * _ZOOM_BELOW * cutoff:
            return cutoff
        return self.duration or min(cutoff, 1)

    @cached_property
    def logarithmic(self) -> Scale | None:
        terms = self.settings.terms
        points = np.concatenate([trace.fitness for trace in self.traces.values()])
        return logarithmic(terms, terms.with_own_sign(points))

    @cached_property
    def local_optimum(self) -> float | None:
        """The fitness of Jump's local optimum, if a run gets that far."""
        gap = self.settings.the_problem.gap
        _, optimum = fitness_span(self.settings)
        if not (gap and optimum and gap > 1):
            return None
        local = optimum - gap
        reached = max(run.fitness for run in self.pair)
        return local if reached >= local else None

    @property
    def scale(self) -> Scale:
        if self.local_optimum:
            low, optimum = self.objective_axis
            return with_a_gap(low, self.local_optimum, optimum)
        return self.logarithmic or np.asarray

    def objective(self, side: Side, times: Floats) -> Floats:
        """Return a run's objective at these times.

        Between the stored points of a long run it is interpolated, but never across Jump's gap.
        """
        fitness = self.traces[side].at(times)
        if self.local_optimum:
            before_the_jump = times < self.run(side).last_improvement
            fitness = np.where(before_the_jump, np.minimum(fitness, self.local_optimum), fitness)
        return np.asarray(self.settings.terms.with_own_sign(fitness))

    @cached_property
    def objective_axis(self) -> tuple[float, float]:
        """The bottom and the top of the objective's axis."""
        terms = self.settings.terms
        low, high = terms.own_interval(*self._fitness_range())
        if high > low:
            return low, high
        # Neither run has gained anything, but the axis needs a length.
        if terms.may_span_decades and low:
            return low, low + abs(low) / 10
        return low, low + 1

    def _fitness_range(self) -> tuple[float, float]:
        """Return the worst and the best fitness to show: the optimum, unless it is far off."""
        floor, optimum = fitness_span(self.settings)
        starts = [float(trace.fitness[0]) for trace in self.traces.values()]
        if self.local_optimum and optimum:
            return min(*starts, self.local_optimum - 1), optimum

        worst = min(starts) if floor is None else floor
        best = max(run.fitness for run in self.pair)
        if optimum is not None and not self.logarithmic:
            fills_enough = best - worst >= _ZOOM_BELOW * (optimum - worst)
            if fills_enough:
                return worst, max(optimum, best)
        return worst, best


class Contender(NamedTuple):
    """One side of a race. A trial stands as the "challenger", and its rival as the "incumbent"."""

    title: str
    chi: float  # off the grid, or 0, where it has no value
    badge: str = ""  # once the race is over
    caption: str = ""  # in place of the unit of time
    absent: str = ""  # why it has no run


@dataclass(frozen=True)
class Snapshot:
    """The recording as seen from the cursor. At 0 no step has been made."""

    settings: Settings
    noun: str  # for a step: "comparison" or "trial"
    number: int
    count: int
    finished: bool
    path: list[Point]  # up to and including this step
    before: float  # the value that stood before it
    parent: tuple[str, int] | None  # a fork's parent, and the step at which it left that
    parent_path: list[Point]
    warnings: list[str]
    bests: Bests | None  # as the file has them
    lesson: str | None  # if the best at the cutoff is not the best at full length
    contenders: dict[Side, Contender] = field(default_factory=dict)
    race: Race | None = None
    # Of ParamRLS. The history ends with this comparison.
    comparison: Comparison | None = None
    history: list[Outline] = field(default_factory=list)
    pair_winners: tuple[Side | None, ...] = ()
    verdict: str = ""
    second_opinion: str = ""
    # Of other tuners. The trials end with this one, and the answer is there only after the last.
    trials: list[Standing] = field(default_factory=list)
    tried: list[Point] = field(default_factory=list)
    answer: float | None = None

    @property
    def held(self) -> float:
        """The value held after this step: the incumbent, or the one with the best mean cost."""
        return self.path[-1][1]


def read_snapshot(recording: Recording, number: int) -> Snapshot:
    steps = recording.steps
    finished = recording.finished  # before the count, which another process may still raise
    start = Snapshot(
        settings=recording.settings,
        noun=steps.NOUN,
        number=number,
        count=steps.count(),
        finished=finished,
        path=steps.path(number),
        before=steps.chi_after(max(number - 1, 0)),
        parent=recording.parent,
        parent_path=recording.parent_path() if recording.parent else [],
        warnings=recording.warnings() if number else [],
        bests=recording.bests,
        lesson=recording.lesson(),
    )
    if steps.NOUN == "trial":
        return _with_trial(start, recording)
    return _with_comparison(start, recording) if number else start


def read_race(recording: Recording, number: int, index: int) -> Race:
    return Race(recording.settings, index, recording.comparison_steps.traced_pair(number, index))


def _history_start(number: int) -> int:
    return max(number - _HISTORY_STEPS + 1, 1)


def _with_comparison(snapshot: Snapshot, recording: Recording) -> Snapshot:
    settings = snapshot.settings
    number = snapshot.number
    comparison = recording.comparison(number, traces=False)
    return replace(
        snapshot,
        contenders={side: _contender(settings, comparison, side) for side in SIDES},
        race=read_race(recording, number, index=0) if comparison.runs else None,
        comparison=comparison,
        history=recording.comparison_steps.outlines(_history_start(number), number),
        pair_winners=tuple(map(pair_winner, comparison.runs)),
        verdict=verdict(settings, comparison),
        second_opinion=second_opinion(settings, comparison),
    )


def _contender(settings: Settings, comparison: Comparison, side: Side) -> Contender:
    badge = ""
    if comparison.winner == side:
        badge = {"coin": "won the toss", "off_grid": "stays"}.get(comparison.decided_by, "winner")
    return Contender(
        title=side,
        chi=comparison.incumbent if side == "incumbent" else comparison.challenger,
        badge=badge,
        absent="" if comparison.runs else _why_no_run(settings, side),
    )


def _why_no_run(settings: Settings, side: Side) -> str:
    if side == "incumbent":
        return "No runs are needed."
    lowest = settings.terms.value(settings.grid.chi(1))
    highest = settings.terms.value(settings.grid.max_chi)
    return f"Off the grid, which goes from {lowest} to {highest}. It loses without a run."


def _with_trial(snapshot: Snapshot, recording: Recording) -> Snapshot:
    steps = recording.trial_steps
    number = snapshot.number
    if snapshot.finished and number == snapshot.count:
        answer = steps.answer()
        snapshot = replace(snapshot, answer=answer, verdict=steps.answer_text(answer or 0))
    if not number:
        return snapshot

    (standing,) = steps.read(number, number, traces=True)
    trial = standing.trial
    if trial.run.instance is None:
        title = "tuitune's best so far"
        absent = "This is the first trial, so none leads yet."
    else:
        title = "leader here"
        absent = "No other value has had this instance yet."
    if standing.rival:
        rival = steps.read(standing.rival, standing.rival, traces=True)[0].trial
        left = Contender(title, rival.chi, caption=f"trial {rival.number:,}")
    else:
        rival = trial  # a race needs two runs
        left = Contender(title, chi=0, absent=absent)
    badge = "lower cost" if trial.cost < rival.cost else ""
    right = Contender(f"trial {number:,}", trial.chi, badge=badge)
    return replace(
        snapshot,
        contenders={"incumbent": left, "challenger": right},
        race=Race(snapshot.settings, index=0, pair=Pair(rival.run, trial.run)),
        trials=steps.read(_history_start(number), number, traces=False),
        tried=steps.tried(number, TRIED_POINTS),
    )
