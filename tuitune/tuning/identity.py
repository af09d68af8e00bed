"""Keeps two functions out of one recording."""

import hashlib
from collections.abc import Callable

from tuitune.ea.draws import generator
from tuitune.ea.run import Runner, Tick
from tuitune.errors import ProblemError
from tuitune.notes import note
from tuitune.settings.settings import Settings
from tuitune.text import clean

_PROBE_ITERATIONS = 60


def probe(settings: Settings, runner: Runner, tick: Tick) -> str:
    """A digest of one short run. The same function always gives the same one."""
    rng = generator(0, stream=settings.stream)
    trace = runner(settings.n, 1.0, _PROBE_ITERATIONS, rng, True, tick).trace
    assert trace
    # Another machine may round the last digits differently.
    points = trace.iterations.tolist(), [f"{value:.9g}" for value in trace.fitness]
    return hashlib.sha256(repr(points).encode()).hexdigest()[:16]


def is_noisy(make: Callable[[], object], times: int = 3) -> bool:
    """Whether the same work gives different results."""
    first = make()
    return any(make() != first for _ in range(times - 1))


def note_noise(settings: Settings) -> None:
    note(
        f"{clean(settings.problem)} gives different values for the same string, so a seed does "
        "not repeat its runs and a change of it goes unnoticed"
    )


def changed(settings: Settings, evidence: str, remedy: str) -> ProblemError:
    return ProblemError(
        f"the function {clean(settings.problem)} has changed ({evidence}), and a recording never "
        f"mixes two; restore it, or {remedy}"
    )
