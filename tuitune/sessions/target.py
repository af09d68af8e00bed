"""The algorithm that is tuned: its runs, as the steps of a session and on their own."""

import struct
from functools import cached_property

from tuitune.ea import external
from tuitune.ea.draws import Generator, generator
from tuitune.ea.run import Run, Runner, Tick, no_tick, thinned
from tuitune.hosting.site import Hosts
from tuitune.imported.runner import Drawn
from tuitune.sessions.pairing import for_a_pair, for_a_turn
from tuitune.settings import values
from tuitune.settings.parsing import MAX_SEED
from tuitune.settings.settings import Settings, check_optimum, fitness_span, read_value
from tuitune.terms import EA
from tuitune.tuning.chooser import Chooser
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.metrics import Metric, Pair
from tuitune.tuning.tuners.paramrls import Comparison, compare


def prepare(
    settings: Settings, hosts: Hosts | None = None, tick: Tick = no_tick
) -> tuple[Settings, Runner]:
    """Return these trusted settings with ioh's optimum added, and the runner for them."""
    problem = settings.the_problem
    if problem.runner:
        return settings, problem.runner
    if settings.imported:
        runs = settings.imported.runs()
        _, optimum = fitness_span(settings)
        drawn = Drawn(
            runs=runs,
            cutoff=settings.cutoff,
            ends=runs.ends(settings.cutoff, optimum=optimum),
            has_whole_times=problem.has_whole_times,
        )
        return settings, drawn
    runner = external.load(settings.problem, settings.n, settings.optimum, hosts or Hosts(), tick)
    settings = settings.replace(optimum=runner.optimum)
    check_optimum(settings)
    return settings, runner


def hosted(settings: Settings, hosts: Hosts) -> HostedTuner | None:
    """Return a tuner that makes trials, so that its version can be asked. ParamRLS gives None."""
    return HostedTuner(settings.job, hosts) if settings.the_tuner.step == "trial" else None


def chooser_of(settings: Settings, hosts: Hosts) -> Chooser:
    """Return a tuner that makes trials, ready to begin."""
    own = settings.the_tuner.chooser
    return own(settings.job) if own else HostedTuner(settings.job, hosts)


def initial_incumbent(settings: Settings) -> float:
    """Return the value that ParamRLS starts from: the given one, or one that the seed draws."""
    grid = settings.grid
    if settings.start:
        return settings.start
    rng = generator(settings.seed, key=(0,))
    return grid.chi(int(rng.integers(1, len(grid) + 1)))


def make_comparison(
    settings: Settings,
    runner: Runner,
    number: int,
    incumbent: float,
    *,
    traced: bool = True,
    tick: Tick = no_tick,
    metric: Metric | None = None,
) -> Comparison:
    """Make comparison `number`, counted from 1.

    Each has a generator of its own, so resuming needs no state.
    """
    rng = generator(settings.seed, key=(number,), stream=settings.stream)

    def run(on_instance: Runner, chi: float, earlier_runs: int) -> Run:
        def within(done: float) -> None:
            tick((earlier_runs + done) / (2 * settings.runs))

        within(0)
        return thinned(on_instance(settings.n, chi, settings.cutoff, rng, traced, within))

    def race(incumbent_chi: float, challenger_chi: float) -> tuple[Pair, ...]:
        pairs = []
        for index in range(settings.runs):
            on_instance = for_a_pair(runner, rng)
            incumbent_run = run(on_instance, incumbent_chi, earlier_runs=2 * index)
            challenger_run = run(on_instance, challenger_chi, earlier_runs=2 * index + 1)
            pairs.append(Pair(incumbent_run, challenger_run))
        return tuple(pairs)

    return compare(
        number=number,
        incumbent=incumbent,
        grid=settings.grid,
        race=race,
        metric=metric or settings.the_metric,
        rules=settings.rules,
        rng=rng,
    )


def seeded_run(
    settings: Settings, runner: Runner, chi: float, key: tuple[int, ...], traced: bool, tick: Tick
) -> Run:
    """Make the run that `key` determines: a seed, and then the run's place under that seed."""
    rng = seeded_generator(settings, chi, key)
    return runner(settings.n, chi, settings.cutoff, rng, traced, tick)


def seeded_generator(settings: Settings, chi: float, key: tuple[int, ...]) -> Generator:
    """Return the generator of a run.

    Its draws depend on the value too, since irace gives all its candidates the same seed.
    """
    seed, *place = key
    chi_as_two_integers = struct.unpack("<II", struct.pack("<d", chi))
    return generator(seed, key=(*chi_as_two_integers, *place), stream=settings.stream)


class Target:
    """The (1+1) EA on a problem, or an imported survey, with a cutoff and a metric."""

    def __init__(self, settings: Settings) -> None:
        external.check_new(settings.problem, settings.n)
        self.settings, self._runner = prepare(settings)

    @property
    def values(self) -> list[float]:
        """The grid. On imported runs, these are the positions of the log's values, from 1."""
        return self.settings.grid.values()

    def value_of(self, chi: float) -> float | str:
        """Return the log's own value at a position. For the EA, that is chi itself."""
        return self.settings.the_problem.value(values.on_grid("chi", chi, self.settings.grid, EA))

    def chi_of(self, value: float | str) -> float:
        """Return the position of one of the log's own values, as `run` and `cost` take it."""
        return read_value(self.settings, "value", value)

    @cached_property
    def best_chi(self) -> float | None:
        """The value that is expected to be best at this n and cutoff, or None if it is unknown."""
        # `tuitune cost` starts anew for every run, and does without the theory.
        from tuitune.theory.landscape import best_chi

        return best_chi(self.settings)

    def run(self, chi: float | str, seed: int) -> Run:
        """Return the run for this value and seed. The seed alone decides its instance."""
        return self._run(chi, seed, traced=True)

    def cost(self, chi: float | str, seed: int) -> float:
        """Return the cost of that same run, by the settings' metric. Lower is better."""
        run = self._run(chi, seed, traced=False)
        return self.settings.the_metric.cost(run, self.settings.rules)

    def _run(self, chi: float | str, seed: int, traced: bool) -> Run:
        seed = values.whole("seed", seed, 0, MAX_SEED)
        value = values.on_grid("chi", chi, self.settings.grid, EA)
        runner = for_a_turn(self._runner, seed=seed, turn=0)
        run = seeded_run(self.settings, runner, value, key=(seed,), traced=traced, tick=no_tick)
        return thinned(run)
