"""The values that the configurator chooses among."""

from dataclasses import dataclass

from tuitune.terms import Terms


@dataclass(frozen=True)
class Grid:
    """The values χ = z/d for z = 1…φd, where d is the discretisation and φ is `max_chi`.

    Steps are taken on the position z, so that χ never gathers rounding errors.
    """

    discretisation: int
    max_chi: int

    def __len__(self) -> int:
        return self.discretisation * self.max_chi

    def __contains__(self, chi: float) -> bool:
        return 1 <= self.z(chi) <= len(self) and self.chi(self.z(chi)) == chi

    def chi(self, z: int) -> float:
        return z / self.discretisation

    def z(self, chi: float) -> int:
        """Return the position nearest to χ, which may lie beyond the grid."""
        return round(chi * self.discretisation)

    def values(self) -> list[float]:
        return [self.chi(z) for z in range(1, len(self) + 1)]

    def span(self, terms: Terms) -> str:
        """Describe the range of the values in words."""
        return terms.span(self.chi(1), self.max_chi)
