"""Everything that one frame of the session screen shows."""

from dataclasses import dataclass

from tuitune.ui.outlook import Outlook
from tuitune.ui.scene import Scene


@dataclass(frozen=True)
class View:
    scene: Scene
    outlook: Outlook
    mode: str  # LIVE, REPLAY or FOLLOW
    clock: float | None = None  # the share of the race that is run; None once it is over
    expected: bool = True  # show expected curves
    landscape: bool = False  # in place of the runs
    playing: bool = False
    notice: str = ""  # in place of the keys

    @property
    def racing(self) -> bool:
        return self.clock is not None

    @property
    def now(self) -> int:
        """The iteration on the clock that both runs share."""
        duration = self.scene.race.duration if self.scene.race else 0
        return duration if self.clock is None else int(self.clock * duration)

    @property
    def incumbent(self) -> float:
        """It changes only once the verdict is out."""
        comparison = self.scene.comparison
        return comparison.incumbent if comparison and self.racing else self.scene.incumbent
