"""Users' functions and tuners, in their own processes."""

from importlib import import_module
from itertools import count
from statistics import quantiles
from time import perf_counter

from benchmarks.measure import Row, seconds, side_by_side
from tests.support.commands import PROGRAM
from tests.support.terminal import Terminal
from tuitune import Session, Settings, Target
from tuitune.hosting.site import isolating
from tuitune.tuning.tuners.tuner import Report

_TUNERS = ("grid", "optuna", "irace", "paramils")


def _session(settings, folder):
    """Seconds to start, and to make its steps."""
    began = perf_counter()
    with Session.start(settings, folder) as session:
        started = perf_counter() - began
        return started, seconds(session.run)


def _isolated(settings, folder):
    with isolating():
        return _session(settings, folder)


def _direct(settings):
    """Seconds from the tuner's first question to its answer."""
    target, seeds, first = Target(settings), count(), []

    def cost(chi):
        if not first:
            first.append(perf_counter())
        return target.cost(chi, next(seeds))

    cost.report = lambda chi: Report(cost=cost(chi), checkpoints=())
    tune = import_module(f"tuitune.tuning.tuners.{settings.tuner}").tune
    tune(cost, target.values, settings.budget, settings.seed, None)
    return perf_counter() - first[0]


def _trial_delays(tuner, folder):
    command = PROGRAM, "new", "--tuner", tuner, "--seed", 1, "--dir", folder, "--no-animation"
    with Terminal(*command) as terminal:
        terminal.expect("LIVE 0 of 0")
        terminal.settle(1)
        for number in range(1, 151):
            began = perf_counter()
            terminal.send(" ")
            terminal.expect(f"LIVE {number} of")
            yield 1000 * (perf_counter() - began)
            terminal.settle(0.1)


def rows(folder):
    (folder / "cheap.py").write_text("def f(x):\n    return x.sum()")
    cheap = Settings(problem=f"{folder}/cheap.py:f", seed=1, start=1)
    for index, (work, unit) in enumerate(
        (
            ("Start of a session on a function, through the child, less in-process", " s"),
            (
                "100 default comparisons on `x.sum()`, through the child against in-process",
                "×",
            ),
        )
    ):
        hosted, here = side_by_side(
            *(lambda f=f, index=index: f(cheap, folder)[index] for f in (_isolated, _session)),
            rounds=11,
        )
        yield Row(work, hosted / here if index else hosted - here, unit)

    for tuner in _TUNERS:
        settings = Settings(tuner=tuner, seed=1)
        hosted, direct = side_by_side(
            lambda s=settings: _isolated(s, folder)[1], lambda s=settings: _direct(s), rounds=11
        )
        work = (
            f"Hosted and recorded session of `{tuner}`, against it driving `Target`; start-up aside"
        )
        yield Row(work, hosted / direct, "×", detail=f"{hosted:.2f} s; {direct:.2f} s")

    delays = {tuner: list(_trial_delays(tuner, folder)) for tuner in _TUNERS}
    detail = "; ".join(
        f"{t}: {max(d):.0f} ms, 95% within {quantiles(d, n=20)[-1]:.0f}" for t, d in delays.items()
    )
    work = "Key to the trial on the screen, the slowest of 150 for each tuner"
    yield Row(work, max(map(max, delays.values())), " ms", 100, detail=detail)
