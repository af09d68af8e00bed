"""The values that the configurator chooses among."""

from dataclasses import dataclass

from tuitune.terms import Terms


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

    def span(self, terms: Terms) -> str:
        return terms.span(self.chi(1), self.max_chi)
