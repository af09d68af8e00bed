"""Keeps two functions, or two tuners, out of one recording. Both are known by what they do."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from tuitune.ea.draws import generator
from tuitune.ea.external import OwnProblem
from tuitune.ea.run import Runner, Tick
from tuitune.errors import ProblemError, TuituneError, TunerError
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.settings.settings import Settings, own_code, replace_unchecked
from tuitune.text import clean
from tuitune.tuning.hosted import HostedTuner

NOISY = "noisy"
SOURCE = "source of the function"
_PROBE_ITERATIONS, _PROBE_TRIALS = 60, 300
_NOUNS = {"problem": "function", "tuner": "tuner"}


class Identity(NamedTuple):
    digest: str  # of the source file
    probe: str  # a digest of a short run, or NOISY


class OwnCode(NamedTuple):
    """A user's function or tuner, loaded."""

    key: str  # the setting that names it
    name: str
    digest: str
    probe: Callable[[], str]

    def identity(self) -> Identity:
        probes = {self.probe() for _ in range(3)}
        return Identity(self.digest, probes.pop() if len(probes) == 1 else NOISY)


def loaded_code(settings: Settings, runner: Runner, hosts: Hosts, tick: Tick) -> Iterator[OwnCode]:
    if isinstance(runner, OwnProblem):
        probe = partial(_probe_function, settings, runner, tick)
        yield OwnCode("problem", settings.problem, runner.digest, probe)
    if name := own_code(settings).get("tuner"):
        digest = HostedTuner(settings.job, hosts).digest(tick)
        yield OwnCode("tuner", name, digest, lambda: _digest(rehearse(settings, hosts, tick)))


def probe_keys(key: str, stored: Settings) -> list[str]:
    """Under which a file keeps the probe, naming all that it depends on; and as release 1.1 did."""
    if key == "tuner":
        grid = f"d={stored.discretisation}, up to {stored.max_chi}, from {stored.start}"
        return [f"probe of tuner {stored.tuner}, {grid}, budget {stored.budget}"]
    names = f"function {stored.problem}", stored.problem.rpartition(":")[2].lower()
    return [f"probe of {name}, n={stored.n}, optimum {stored.optimum}" for name in names]


def _probe_function(settings: Settings, runner: Runner, tick: Tick) -> str:
    rng = generator(0, stream=settings.stream)
    trace = runner(settings.n, 1.0, _PROBE_ITERATIONS, rng, True, tick).trace
    assert trace
    # Another machine may round the last digits differently.
    return _digest((trace.iterations.tolist(), [f"{value:.9g}" for value in trace.fitness]))


def rehearse(settings: Settings, hosts: Hosts, tick: Tick) -> tuple[list[float], float | None]:
    """What a tuner asks for and answers on made-up costs, if it gets that far."""
    tuner, grid = HostedTuner(replace_unchecked(settings, seed=1).job, hosts), settings.grid
    asked: list[float] = []
    tuner.begin()
    try:
        while not (choice := tuner.choice(tick)).is_answer:
            if len(asked) == _PROBE_TRIALS:
                tuner.stop()
                return asked, None
            asked.append(choice.chi)
            tuner.tell(1 + abs(grid.z(choice.chi) - 0.6 * len(grid)) + len(asked) * 0.618 % 3)
    except TunerError:  # these costs may be the cause
        return asked, None
    return asked, choice.chi


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def is_noisy(make: Callable[[], object], times: int = 3) -> bool:
    """Whether the same work gives different results."""
    first = make()
    return any(make() != first for _ in range(times - 1))


def note_noise(code: Mapping[str, str]) -> None:
    what = "values for the same string" if "problem" in code else "choices for the same costs"
    note(
        f"{' or '.join(map(clean, code.values()))} gives different {what}, so a seed does not "
        "repeat its runs and a change of it goes unnoticed"
    )


def changed(code: Mapping[str, str], evidence: str, remedy: str) -> TuituneError:
    """`code` has the suspects, by their settings."""
    who = " or ".join(f"the {_NOUNS[key]} {clean(name)}" for key, name in code.items())
    return (ProblemError if "problem" in code else TunerError)(
        f"{who} has changed ({evidence}), and a recording never mixes two; restore it, or {remedy}"
    )
