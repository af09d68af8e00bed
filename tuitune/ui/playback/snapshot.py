"""Frozen snapshots of a recording. They are read off the event loop; panels only draw them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tuitune.sessions.comparisons import Outline
from tuitune.sessions.pruning_verdicts import rest_of, share_of_cutoff
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.sessions.trial_rows import Standing
from tuitune.sessions.verdicts import second_opinion, verdict
from tuitune.settings.settings import Settings
from tuitune.text import brief
from tuitune.theory.landscape import Bests
from tuitune.tuning.metrics import SIDES, Pair, Side, pair_winner
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.ui.playback.race import Race

_HISTORY_STEPS = 40
TRIED_POINTS = 1500  # the most trials that a plot shows


class Contender(NamedTuple):
    """One side of a race. A trial stands as the "challenger", and its rival as the "incumbent"."""

    title: str
    chi: float  # off the grid, or 0, where it has no value
    badge: str = ""  # once the race is over
    has_won: bool = True  # otherwise its badge says how it was stopped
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
    pruned: list[Point] = field(default_factory=list)  # those of `tried` that were
    rival: Trial | None = None  # the trial that this one races
    answer: float | None = None
    missed: str = ""  # with the answer: whether a pruned run would have won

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
    settings = snapshot.settings
    rival = steps.trial(standing.rival, traces=True) if standing.rival else None
    opponent = rival or trial  # a race needs two runs
    race = Race(
        settings,
        index=0,
        pair=Pair(opponent.run, trial.run),
        own_cutoffs=(opponent.cutoff, trial.cutoff),
        rest=rest_of(settings, trial),
    )
    tried = steps.tried(number, TRIED_POINTS)
    return replace(
        snapshot,
        contenders={
            "incumbent": _rival_contender(settings, rival),
            "challenger": _trial_contender(settings, trial, rival),
        },
        race=race,
        rival=rival,
        trials=steps.read(_history_start(number), number, traces=False),
        tried=tried,
        pruned=steps.pruned_among(tried),
        missed=steps.missed(standing) if snapshot.answer and settings.pruner else "",
    )


def _rival_contender(settings: Settings, rival: Trial | None) -> Contender:
    has_instances = settings.the_problem.instance_count
    title = "tuitune's best so far"
    absent = "This is the first trial, so none leads yet."
    if settings.pruner:
        title = "best on any instance" if has_instances else "best run so far"
    elif has_instances:
        title = "leader here"
        absent = "No other value has a run to pair with this one yet."
    if rival is None:
        return Contender(title, chi=0, absent=absent)
    return Contender(title, rival.chi, caption=f"trial {rival.number:,}")


def _trial_contender(settings: Settings, trial: Trial, rival: Trial | None) -> Contender:
    plain = Contender(f"trial {trial.number:,}", trial.chi, has_won=False)
    if trial.cost is None:
        return plain._replace(badge=f"pruned at {share_of_cutoff(settings, trial.run.iterations)}")
    if trial.cutoff < settings.cutoff:
        return plain._replace(badge=f"cutoff {brief(trial.cutoff)}")
    # Costs at different cutoffs are not comparable.
    rival_cost = rival.cost if rival and rival.cutoff == trial.cutoff else None
    if rival_cost is not None and trial.cost < rival_cost:
        return plain._replace(badge="lower cost", has_won=True)
    return plain
