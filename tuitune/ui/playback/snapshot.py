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

_HISTORY = 40
_TRIED = 1500
# An axis zooms in when the runs would fill less than this share of it.
_ZOOM_BELOW = 0.3


@dataclass(frozen=True)
class Race:
    """One pair of runs, and the axes that both share."""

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
        """Until both runs have stopped."""
        return max(run.iterations for run in self.pair)

    @property
    def time_axis(self) -> Time:
        cutoff = self.settings.cutoff
        return (
            cutoff if self.duration > 2 * _ZOOM_BELOW * cutoff else self.duration or min(cutoff, 1)
        )

    @cached_property
    def logarithmic(self) -> Scale | None:
        points = np.concatenate([trace.fitness for trace in self.traces.values()])
        return logarithmic(self.settings.terms, points)

    @cached_property
    def local_optimum(self) -> float | None:
        """Jump's, if a run gets that far."""
        gap, optimum = self.settings.the_problem.gap, fitness_span(self.settings)[1]
        if not (gap and optimum and gap > 1):
            return None
        return optimum - gap if max(run.fitness for run in self.pair) >= optimum - gap else None

    @property
    def scale(self) -> Scale:
        if self.local_optimum:
            return with_a_gap(self.fitness_axis[0], self.local_optimum, self.fitness_axis[1])
        return self.logarithmic or np.asarray

    def fitness(self, side: Side, times: Floats) -> Floats:
        """Between the stored points of a long run it is interpolated, but never across the gap."""
        found, run = self.traces[side].at(times), getattr(self.pair, side)
        if not self.local_optimum:
            return found
        return np.where(times < run.last_improvement, np.minimum(found, self.local_optimum), found)

    @cached_property
    def fitness_axis(self) -> tuple[float, float]:
        floor, optimum = fitness_span(self.settings)
        low = min(float(t.fitness[0]) for t in self.traces.values()) if floor is None else floor
        high = max(run.fitness for run in self.pair)
        if self.local_optimum and optimum:
            starts = (float(trace.fitness[0]) for trace in self.traces.values())
            return min(*starts, self.local_optimum - 1), optimum
        if (
            optimum is not None
            and not self.logarithmic
            and high - low >= _ZOOM_BELOW * (optimum - low)
        ):
            return low, max(optimum, high)
        if high > low:
            return low, high
        return low, low + (abs(low) / 10 if self.settings.terms.may_span_decades and low else 1)


class Contender(NamedTuple):
    """One of the two panes. For a trial, the "incumbent" is the rival and the "challenger" it."""

    title: str
    chi: float  # off the grid, or 0, where it has no value
    badge: str = ""  # once the race is over
    caption: str = ""  # in place of the unit of time
    absent: str = ""  # why it has no run


@dataclass(frozen=True)
class Snapshot:
    """The recording as seen from the cursor. At 0 no step has been made."""

    settings: Settings
    noun: str
    number: int
    count: int
    finished: bool
    path: list[Point]  # up to and including this step
    before: float  # the value that stood before it
    parent: tuple[str, int] | None
    parent_path: list[Point]
    warnings: list[str]
    bests: Bests | None  # as the file has them
    lesson: str | None  # if those differ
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
        """After this step: the incumbent, or the value with the best mean cost."""
        return self.path[-1][1]


def read_snapshot(recording: Recording, number: int) -> Snapshot:
    steps, finished = recording.steps, recording.finished
    start = Snapshot(
        recording.settings,
        steps.NOUN,
        number,
        steps.count(),
        finished,
        steps.path(number),
        steps.chi_after(max(number - 1, 0)),
        recording.parent,
        recording.parent_path() if recording.parent else [],
        recording.warnings() if number else [],
        recording.bests,
        recording.lesson(),
    )
    if steps.NOUN == "trial":
        return _with_trial(start, recording)
    return _with_comparison(start, recording) if number else start


def read_race(recording: Recording, number: int, index: int) -> Race:
    return Race(recording.settings, index, recording.comparison_steps.traced_pair(number, index))


def _with_comparison(snapshot: Snapshot, recording: Recording) -> Snapshot:
    terms = snapshot.settings.terms
    settings, number, grid = snapshot.settings, snapshot.number, snapshot.settings.grid
    comparison = recording.comparison(number, traces=False)
    won = {"coin": "won the toss", "off_grid": "stays"}.get(comparison.decided_by, "winner")
    limits = f"{terms.value(grid.chi(1))} to {terms.value(grid.max_chi)}"
    excuses = (
        "No runs are needed.",
        f"Off the grid, which goes from {limits}. It loses without a run.",
    )
    contenders = {
        side: Contender(
            side,
            chi,
            won if comparison.winner == side else "",
            absent="" if comparison.runs else excuse,
        )
        for side, chi, excuse in zip(
            SIDES, (comparison.incumbent, comparison.challenger), excuses, strict=True
        )
    }
    return replace(
        snapshot,
        contenders=contenders,
        race=read_race(recording, number, 0) if comparison.runs else None,
        comparison=comparison,
        history=recording.comparison_steps.outlines(max(number - _HISTORY + 1, 1), number),
        pair_winners=tuple(map(pair_winner, comparison.runs)),
        verdict=verdict(settings, comparison),
        second_opinion=second_opinion(settings, comparison),
    )


def _with_trial(snapshot: Snapshot, recording: Recording) -> Snapshot:
    steps, number = recording.trial_steps, snapshot.number
    if snapshot.finished and number == snapshot.count:
        answer = steps.answer()
        snapshot = replace(snapshot, answer=answer, verdict=steps.answer_text(answer or 0))
    if not number:
        return snapshot
    (now,) = steps.read(number, number, traces=True)
    trial = rival = now.trial
    title, absent = "tuitune's best so far", "This is the first trial, so none leads yet."
    if trial.run.instance is not None:
        title, absent = "leader here", "No other value has had this instance yet."
    left = Contender(title, 0, absent=absent)
    if now.rival:
        rival = steps.read(now.rival, now.rival, traces=True)[0].trial
        left = Contender(title, rival.chi, caption=f"trial {rival.number:,}")
    right = Contender(f"trial {number:,}", trial.chi)
    if trial.cost != rival.cost:
        right = right._replace(badge="lower cost" if trial.cost < rival.cost else "")
    return replace(
        snapshot,
        contenders={"incumbent": left, "challenger": right},
        race=Race(snapshot.settings, 0, Pair(rival.run, trial.run)),
        trials=steps.read(max(number - _HISTORY + 1, 1), number, traces=False),
        tried=steps.tried(number, _TRIED),
    )
