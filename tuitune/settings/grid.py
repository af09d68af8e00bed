"""The values that the configurator chooses among."""

from dataclasses import dataclass

from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.text import chi_text


@dataclass(frozen=True)
class Grid:
    """χ = z/d for z = 1…φd. Steps are taken on z, so that χ never gathers rounding errors."""

    discretisation: int
    max_chi: int

    def __len__(self) -> int:
        return self.discretisation * self.max_chi

    def __contains__(self, chi: float) -> bool:
        return 1 <= self.z(chi) <= len(self) and self.chi(self.z(chi)) == chi

    def chi(self, z: int) -> float:
        return z / self.discretisation

    def z(self, chi: float) -> int:
        return round(chi * self.discretisation)

    def values(self) -> list[float]:
        return [self.chi(z) for z in range(1, len(self) + 1)]

    def read(self, key: str, raw: object) -> float:
        """The value that `raw` names. A third may be typed as 1/3, 0.333 or 0.3333."""
        typed = values.real(key, raw)
        nearest = self.chi(min(max(self.z(typed), 1), len(self)))
        if abs(typed - nearest) > 1e-9 and typed not in (round(nearest, 3), round(nearest, 4)):
            step = chi_text(self.chi(1))
            raise SettingsError(
                f"{typed:g} is not on the grid; use {step} to {self.max_chi} in steps of {step} "
                f"(the nearest is {chi_text(nearest)})",
                key,
            )
        return nearest


def read_grid(discretisation: object, max_chi: object) -> Grid:
    return Grid(
        values.whole("discretisation", 10 if discretisation is None else discretisation, 1, 1000),
        values.whole("max_chi", 3 if max_chi is None else max_chi, 1, 30),
    )
