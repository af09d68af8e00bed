"""Makes one trial: a run to the cutoff, to the tuner's own cutoff, or until it is pruned."""

from tuitune.ea.checkpoints import CheckedRun, RunInStretches, WholeRun, checkpoint_times
from tuitune.ea.run import Run, Runner, Tick, Time, cut, thinned
from tuitune.imported.runner import Drawn
from tuitune.sessions.pairing import for_a_turn
from tuitune.sessions.target import seeded_generator, seeded_run
from tuitune.settings.settings import Settings, replace_unchecked
from tuitune.tuning.loop import Order
from tuitune.tuning.pruners import PRUNERS
from tuitune.tuning.pruners.pruner import Line, Pruner
from tuitune.tuning.trials import Pruning, Trial


def checkpoints_of(settings: Settings) -> tuple[Time, ...]:
    """Return the time of each checkpoint."""
    return checkpoint_times(settings.cutoff, are_whole=settings.the_problem.has_whole_times)


def new_pruner(settings: Settings) -> Pruner | None:
    if settings.pruner is None:
        return None
    times = checkpoints_of(settings)
    warm_up = times.index(settings.warm_up) + 1
    return PRUNERS[settings.pruner](looks=range(warm_up, len(times)))


def at_cutoff(settings: Settings, cutoff: Time) -> Settings:
    """Return the settings by which a trial with this cutoff of its own is run and judged."""
    return settings if cutoff == settings.cutoff else replace_unchecked(settings, cutoff=cutoff)


def make_trial(
    settings: Settings, runner: Runner, order: Order, *, traced: bool, tick: Tick
) -> Trial:
    """Make the trial. Only if it is `traced` is a pruned run drawn to its end."""
    request = order.request
    runner = for_a_turn(runner, seed=settings.seed, turn=order.turn)
    own = at_cutoff(settings, request.cutoff)
    fresh = settings.seed, order.number
    if order.line is not None:
        checked = _checked_run(settings, runner, request.chi, fresh, traced=traced, tick=tick)
        return _under_a_pruner(settings, order, checked, order.line, to_the_end=traced)
    if request.repeat is None:
        run = seeded_run(own, runner, request.chi, fresh, traced=traced, tick=tick)
    else:
        # With one seed, a shorter run is not the beginning of a longer one. So it is drawn whole.
        key = settings.seed, 0, request.repeat
        whole = seeded_run(settings, runner, request.chi, key, traced=True, tick=tick)
        run = cut(whole, request.cutoff, _worst(runner))
    return order.trial(own.the_metric.cost(run, own.rules), thinned(run))


def _checked_run(
    settings: Settings,
    runner: Runner,
    chi: float,
    key: tuple[int, ...],
    *,
    traced: bool,
    tick: Tick,
) -> CheckedRun:
    times = checkpoints_of(settings)
    runner_from = settings.the_problem.runner_from
    if runner_from is None:
        run = seeded_run(settings, runner, chi, key, traced=True, tick=tick)
        return WholeRun(run, times, _worst(runner))
    rng = seeded_generator(settings, chi, key)

    def stretch(length: Time, fitness: int | None) -> Run:
        return runner_from(fitness)(settings.n, chi, length, rng, traced, tick)

    return RunInStretches(stretch, times)


def _worst(runner: Runner) -> float | None:
    """Return the fitness of a logged run before its first row. A run of the EA has no such time."""
    return runner.runs.worst if isinstance(runner, Drawn) else None


def _under_a_pruner(
    settings: Settings, order: Order, checked: CheckedRun, line: Line, *, to_the_end: bool
) -> Trial:
    last = len(checkpoints_of(settings))
    stop = _where_pruned(checked, line) or last
    run = checked.until(stop)
    pruning = Pruning(line=line, fitness=tuple(checked.fitness_until(stop)))
    if stop == last:
        return order.trial(settings.the_metric.cost(run, settings.rules), thinned(run), pruning)
    if to_the_end:
        pruning = pruning._replace(
            rest=tuple(checked.fitness_until(last)[stop:]),
            time_saved=checked.until(last).iterations - run.iterations,
        )
    return order.trial(cost=None, run=thinned(run), pruning=pruning)


def _where_pruned(checked: CheckedRun, line: Line) -> int | None:
    """Return the first checkpoint at which the run is behind the line, unless it is solved then."""
    for threshold in line:
        if checked.fitness_at(threshold.checkpoint) < threshold.fitness:
            return None if checked.is_solved_at(threshold.checkpoint) else threshold.checkpoint
    return None
