"""Everything that one frame of the session screen shows."""

from dataclasses import dataclass

from tuitune.ea.run import Time
from tuitune.terms import Terms
from tuitune.ui.playback.expectations import Expectations
from tuitune.ui.playback.snapshot import Snapshot


@dataclass(frozen=True)
class Frame:
    snapshot: Snapshot
    expectations: Expectations
    mode: str  # LIVE, REPLAY or FOLLOW
    clock: float | None = None  # the share of the race that is run; None once it is over
    expected: bool = True  # show expected curves
    landscape: bool = False  # in place of the runs
    playing: bool = False
    notice: str = ""  # in place of the keys

    @property
    def terms(self) -> Terms:
        return self.snapshot.settings.terms

    @property
    def racing(self) -> bool:
        return self.clock is not None

    @property
    def now(self) -> Time:
        """The time on the clock that both runs share."""
        duration = self.snapshot.race.duration if self.snapshot.race else 0
        if self.clock is None:
            return duration
        time = self.clock * duration
        return int(time) if self.snapshot.settings.the_problem.has_whole_times else time

    @property
    def held(self) -> float:
        """The value that the tuner holds. It changes only once the verdict is out."""
        return self.snapshot.before if self.racing else self.snapshot.held
