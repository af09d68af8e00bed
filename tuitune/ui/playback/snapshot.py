"""Frozen snapshots of a recording. They are read off the event loop; panels only draw them."""

from dataclasses import dataclass
from functools import cached_property

from tuitune.ea.run import Trace
from tuitune.sessions.comparisons import Outline
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.settings.settings import Settings, fitness_span
from tuitune.tuning.metrics import Pair, Side, pair_winner
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.tuning.verdict import second_opinion, verdict

_HISTORY = 40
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

    @property
    def duration(self) -> int:
        """Iterations until both runs have stopped."""
        return max(run.iterations for run in self.pair)

    @property
    def time_axis(self) -> int:
        cutoff = self.settings.cutoff
        return cutoff if self.duration > 2 * _ZOOM_BELOW * cutoff else max(self.duration, 1)

    @cached_property
    def fitness_axis(self) -> tuple[float, float]:
        floor, optimum = fitness_span(self.settings)
        low = min(float(t.fitness[0]) for t in self.traces.values()) if floor is None else floor
        high = max(run.fitness for run in self.pair)
        if optimum is not None and high - low >= _ZOOM_BELOW * (optimum - low):
            return low, max(optimum, high)
        return low, high if high > low else low + 1


@dataclass(frozen=True)
class Snapshot:
    """The recording as seen from the cursor. At 0 no comparison has been made."""

    settings: Settings
    number: int
    count: int
    path: list[Point]  # up to and including this comparison
    parent: tuple[str, int] | None
    parent_path: list[Point]
    history: list[Outline]  # ends with this comparison
    comparison: Comparison | None = None
    race: Race | None = None
    pair_winners: tuple[Side | None, ...] = ()
    verdict: str = ""
    second_opinion: str = ""

    @property
    def incumbent(self) -> float:
        """After this comparison."""
        return self.path[-1][1]


def read_snapshot(recording: Recording, number: int) -> Snapshot:
    settings = recording.settings
    common = (
        settings,
        number,
        recording.comparison_count,
        recording.steps.path(number),
        recording.parent,
        recording.parent_path() if recording.parent else [],
        recording.comparison_steps.outlines(max(number - _HISTORY + 1, 1), number),
    )
    if number == 0:
        return Snapshot(*common)
    comparison = recording.comparison(number, traces=False)
    return Snapshot(
        *common,
        comparison,
        read_race(recording, number, 0) if comparison.runs else None,
        tuple(map(pair_winner, comparison.runs)),
        verdict(settings, comparison),
        second_opinion(settings, comparison),
    )


def read_race(recording: Recording, number: int, index: int) -> Race:
    return Race(recording.settings, index, recording.comparison_steps.traced_pair(number, index))
