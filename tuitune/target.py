"""The target algorithm on its own, for any configurator."""

from functools import cached_property

from tuitune.ea.external import check_new
from tuitune.ea.run import Run, no_tick
from tuitune.hosting.hosts import Hosts
from tuitune.settings.settings import MAX_SEED, Settings
from tuitune.settings.values import whole
from tuitune.tuning.target import prepare
from tuitune.tuning.trials import cost_of, seeded_run


class Target:
    """The (1+1) EA on a problem, with a cutoff and a metric. Nothing is recorded."""

    def __init__(self, settings: Settings) -> None:
        check_new(settings.problem, settings.n)
        self.settings, self._runner = prepare(settings, Hosts())

    @property
    def values(self) -> list[float]:
        """The grid."""
        return self.settings.grid.values()

    @cached_property
    def best_chi(self) -> float | None:
        """As expected at this n and cutoff; None where that is not known."""
        # `tuitune cost` starts anew for every run, and does without the theory.
        from tuitune.theory.landscape import best_chi

        return best_chi(self.settings)

    def run(self, chi: float, seed: int) -> Run:
        """The same χ and seed give the same run."""
        return self._run(chi, seed, traced=True)

    def cost(self, chi: float, seed: int) -> float:
        """Of that run, by the settings' metric. Lower is better."""
        return cost_of(self.settings, self._run(chi, seed, traced=False))

    def _run(self, chi: float, seed: int, traced: bool) -> Run:
        value, key = self.settings.grid.read("chi", chi), (whole("seed", seed, 0, MAX_SEED),)
        return seeded_run(self.settings, self._runner, value, key, traced, no_tick)
