"""How well the user wants to tune."""

from dataclasses import dataclass
from numbers import Real

from tuitune.errors import SettingsError
from tuitune.experiments.advice.sources import Source
from tuitune.settings import values
from tuitune.text import quoted

_USUAL_SHARE = 0.1  # of a typical regret


@dataclass(frozen=True)
class Goal:
    """What counts as good enough. At most one of `gain` and `within` is given."""

    gain: float | None = None  # a share
    within: float | None = None  # in the result's units, or as a share of the best
    is_relative: bool = False

    @classmethod
    def read(cls, *, gain: object = None, within: object = None) -> "Goal":
        if gain is not None and within is not None:
            raise SettingsError("it excludes --gain; give only one", "within")
        if gain is not None:
            return cls(gain=_read_gain(gain))
        if within is None:
            return cls()
        is_relative = isinstance(within, str) and within.strip().endswith("%")
        typed = str(within).strip().removesuffix("%") if is_relative else within
        distance = values.real("within", typed)
        if distance <= 0:
            allowed = "use a distance from the best that is above 0, such as 0.5 or 2%"
            raise SettingsError(f"{quoted(within)} is not allowed; {allowed}", "within")
        return cls(within=distance / 100 if is_relative else distance, is_relative=is_relative)

    def tolerance(self, source: Source) -> float:
        """Return the largest mean regret that is good enough."""
        if self.gain is not None:
            return (1 - self.gain) * source.random_regret
        if self.within is None:
            return _USUAL_SHARE * source.typical_regret
        if self.is_relative and source.best == 0:
            reason = "the best result is 0, so a percentage of it is too; give a plain number"
            raise SettingsError(reason, "within")
        return self.within * abs(source.best) if self.is_relative else self.within


def _read_gain(raw: object) -> float:
    """Read a percentage. A number from Python may also be the share that the JSON has."""
    typed = raw.strip().removesuffix("%") if isinstance(raw, str) else raw
    number = values.real("gain", typed)
    is_share = isinstance(raw, Real) and number < 1
    percent = 100 * number if is_share else number
    if not 1 < percent <= 99.9:
        allowed = "use a percentage above 1 and up to 99.9, such as 90"
        raise SettingsError(f"{quoted(raw)} is not allowed; {allowed}", "gain")
    return round(percent / 100, 9)
