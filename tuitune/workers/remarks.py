"""What is learnt of a function or a tuner before a sweep or a survey begins, and is kept."""

from functools import partial
from typing import Any

import numpy as np

from tuitune.ea.external import check_new
from tuitune.ea.run import Tick
from tuitune.hosting.hosts import Hosts
from tuitune.settings.settings import Settings, has_own_problem, makes_trials
from tuitune.store.columns import REMARKS
from tuitune.tuning.doubts import Evidence, can_doubt, doubts
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.sameness import is_noisy, probe
from tuitune.tuning.target import prepare

_PILOT_RUNS = 4
NOISY = "noisy"


def probe_subject(settings: Settings) -> str:
    """All that a probe depends on."""
    name = settings.problem.rpartition(":")[2].lower()
    return f"probe of {name}, n={settings.n}, optimum {settings.optimum}"


def version_subject(settings: Settings) -> str:
    return f"version of {settings.tuner}"


def try_out(planned: list[Settings], tick: Tick) -> tuple[list[Settings], str, dict[str, Any]]:
    """The settings with ioh's optima, and the SQL and rows of the remarks.

    Running each function and tuner first finds their faults before there is a file.
    """
    ready, probes, found = [], {}, []
    with Hosts() as hosts:
        for given in planned:
            check_new(given.problem, given.n)
            settings, runner = prepare(given, hosts, tick)
            ready.append(settings)
            if has_own_problem(settings) and (subject := probe_subject(settings)) not in probes:
                again = partial(probe, settings, runner, tick)
                probes[subject] = NOISY if is_noisy(again) else again()
        for each in {
            settings.tuner: settings for settings in ready if makes_trials(settings)
        }.values():
            tuner = HostedTuner(each, hosts)
            if version := tuner.version(tick):
                found.append((version_subject(each), version))
            tuner.begin()
            tuner.choice(tick)
            tuner.stop()
        if longest := max(filter(can_doubt, ready), key=lambda s: s.cutoff, default=None):
            runner, rng = prepare(longest, hosts, tick)[1], np.random.default_rng(0)
            runs = [
                runner(longest.n, 1.0, longest.cutoff, rng, False, tick) for _ in range(_PILOT_RUNS)
            ]
            found += [("doubt", doubt) for doubt in doubts(longest, Evidence.of(runs))]
    if not (probes or found):
        return ready, "", {}
    return ready, REMARKS, {"remarks": [("subject", "remark"), *probes.items(), *found]}
