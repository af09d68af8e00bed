"""Keeps two functions, or two tuners, out of one recording. Both are known by what they do."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from typing import NamedTuple

from tuitune.ea.draws import generator
from tuitune.ea.external import OwnProblem
from tuitune.ea.run import Runner, Tick
from tuitune.errors import ProblemError, TuituneError, TunerError
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.settings.settings import Settings, own_code, replace_unchecked
from tuitune.text import clean
from tuitune.tuning.chooser import Answer, Request
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.loop import Loop, Order
from tuitune.tuning.trials import Trial

NOISY = "noisy"  # in place of a probe, for code that does not repeat its results
SOURCE = "source of the function"  # the subject of the remark with the source file's digest
_PROBE_ITERATIONS = 60
_PROBE_TRIALS = 300
_PROBES_TO_AGREE = 3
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
        probes = {self.probe() for _ in range(_PROBES_TO_AGREE)}
        if len(probes) > 1:
            return Identity(self.digest, NOISY)
        return Identity(self.digest, probes.pop())


def loaded_code(settings: Settings, runner: Runner, hosts: Hosts, tick: Tick) -> Iterator[OwnCode]:
    """Yield the user's function and the user's tuner, where the settings name them."""
    if isinstance(runner, OwnProblem):
        probe = partial(_probe_function, settings, runner, tick)
        yield OwnCode(key="problem", name=settings.problem, digest=runner.digest, probe=probe)
    tuner = own_code(settings).get("tuner")
    if tuner:
        digest = HostedTuner(settings.job, hosts).digest(tick)
        probe = partial(_probe_tuner, settings, hosts, tick)
        yield OwnCode(key="tuner", name=tuner, digest=digest, probe=probe)


def probe_keys(key: str, stored: Settings) -> list[str]:
    """Return the subjects under which a file keeps this code's probe, the current one first.

    `key` is "problem" or "tuner". A subject names all that the probe depends on.
    """
    if key == "tuner":
        grid = f"d={stored.discretisation}, up to {stored.max_chi}, from {stored.start}"
        up_to_release_1_3 = f"probe of tuner {stored.tuner}, {grid}, budget {stored.budget}"
        return [
            f"{up_to_release_1_3}, cutoff {stored.cutoff}, by {stored.metric}",
            up_to_release_1_3,
        ]
    name = f"function {stored.problem}"
    name_in_release_1_1 = stored.problem.rpartition(":")[2].lower()
    size = f"n={stored.n}, optimum {stored.optimum}"
    return [f"probe of {name}, {size}", f"probe of {name_in_release_1_1}, {size}"]


def _probe_function(settings: Settings, runner: Runner, tick: Tick) -> str:
    rng = generator(0, stream=settings.stream)
    chi = 1.0
    traced = True
    trace = runner(settings.n, chi, _PROBE_ITERATIONS, rng, traced, tick).trace
    assert trace
    # Another machine may round the last digits differently.
    return _digest((trace.iterations.tolist(), [f"{value:.9g}" for value in trace.fitness]))


def _probe_tuner(settings: Settings, hosts: Hosts, tick: Tick) -> str:
    asked, answer = rehearse(settings, hosts, tick)
    # A fresh run with the session's cutoff counts as its value alone, as in the files that exist.
    plain = [
        each.chi if each == Request(each.chi, settings.cutoff) else tuple(each) for each in asked
    ]
    return _digest((plain, answer))


def rehearse(settings: Settings, hosts: Hosts, tick: Tick) -> tuple[list[Request], float | None]:
    """Run a tuner on made-up costs. Return its requests, and its answer if any."""
    tuner = HostedTuner(replace_unchecked(settings, seed=1).job, hosts)
    asked: list[Request] = []

    def make(order: Order) -> Trial:
        return order.trial(_made_up_cost(settings, order.request.chi, trial=order.number))

    tuner.begin()
    try:
        for trial in islice(Loop(tuner).trials(make, tick), _PROBE_TRIALS):
            asked.append(Request.of(trial))
        last = tuner.choice(tick)
    except TunerError:  # these costs may be the cause
        return asked, None
    if isinstance(last, Answer):
        return asked, last.chi
    tuner.stop()
    return asked, None


def _made_up_cost(settings: Settings, chi: float, *, trial: int) -> float:
    """Return a cost with noise that repeats. Files keep probes made with it, so it must stay."""
    best_position = 0.6 * len(settings.grid)
    noise = trial * 0.618 % 3
    return 1 + abs(settings.grid.z(chi) - best_position) + noise


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def is_noisy(make: Callable[[], object], times: int = 3) -> bool:
    """Say whether the same work gives different results."""
    first = make()
    return any(make() != first for _ in range(times - 1))


def note_noise(code: Mapping[str, str]) -> None:
    what = "values for the same string" if "problem" in code else "choices for the same costs"
    note(
        f"{' or '.join(map(clean, code.values()))} gives different {what}, so a seed does not "
        "repeat its runs and a change of it goes unnoticed"
    )


def changed(code: Mapping[str, str], evidence: str, remedy: str) -> TuituneError:
    """Return the error for code that has changed. `code` names each suspect under its setting."""
    who = " or ".join(f"the {_NOUNS[key]} {clean(name)}" for key, name in code.items())
    error = ProblemError if "problem" in code else TunerError
    return error(
        f"{who} has changed ({evidence}), and a recording never mixes two; restore it, or {remedy}"
    )
