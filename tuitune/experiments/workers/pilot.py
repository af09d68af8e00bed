"""What is learnt of a function or a tuner before a sweep or a survey begins, and is kept."""

from typing import Any

import numpy as np

from tuitune.ea.external import check_new
from tuitune.ea.run import Runner, Tick
from tuitune.hosting.site import Hosts
from tuitune.sessions.contents import REMARKS
from tuitune.sessions.identity import SOURCE, loaded_code, probe_keys, rehearse
from tuitune.sessions.mistakes import Evidence, answer_warning, can_be_mistaken, run_warnings
from tuitune.sessions.target import chooser_of, hosted, prepare
from tuitune.settings.settings import Settings, own_code
from tuitune.text import clean

_PILOT_RUNS = 4


def version_subject(settings: Settings) -> str:
    """Return the subject of the remark in which a file keeps the tuner's version."""
    return f"version of {settings.tuner}"


def try_out(planned: list[Settings], tick: Tick) -> tuple[list[Settings], str, dict[str, Any]]:
    """Run each function and tuner briefly, to find their faults before there is a file.

    Return the settings with ioh's optima, and the SQL and the rows for the file's remarks.
    """
    ready = []
    remarks: dict[str, str] = {}  # by their subjects
    warnings: list[str] = []
    tried_tuners = set()
    with Hosts() as hosts:
        for given in planned:
            check_new(given.problem, given.n)
            settings, runner = prepare(given, hosts, tick)
            ready.append(settings)
            tuner = probe_keys("tuner", settings)[-1]  # another cutoff needs no other try
            if tuner not in tried_tuners:
                tried_tuners.add(tuner)
                version, warning = _try_tuner(settings, hosts, tick)
                if version:
                    remarks[version_subject(settings)] = version
                if warning and warning not in warnings:
                    warnings.append(warning)
            _add_probes(remarks, settings, runner, hosts, tick)
        warnings += _try_function(ready, hosts, tick)

    rows = list(remarks.items())
    rows += [("doubt", warning) for warning in warnings]
    if not rows:
        return ready, "", {}
    return ready, REMARKS, {"remarks": [("subject", "remark"), *rows]}


def _add_probes(
    remarks: dict[str, str], settings: Settings, runner: Runner, hosts: Hosts, tick: Tick
) -> None:
    """Add to the remarks how to know the user's code, unless they say so already."""
    if all(probe_keys(key, settings)[0] in remarks for key in own_code(settings)):
        return
    for code in loaded_code(settings, runner, hosts, tick):
        subject = probe_keys(code.key, settings)[0]
        if subject not in remarks:
            remarks[subject] = code.identity().probe
        if code.key == "problem":
            remarks[SOURCE] = code.digest


def _try_function(ready: list[Settings], hosts: Hosts, tick: Tick) -> list[str]:
    """Make a few runs on a user's function at the longest cutoff, and return any warnings."""
    doubtful = [settings for settings in ready if can_be_mistaken(settings)]
    if not doubtful:
        return []
    longest = max(doubtful, key=lambda settings: settings.cutoff)
    _, runner = prepare(longest, hosts, tick)
    rng = np.random.default_rng(0)
    chi = 1.0
    traced = False
    runs = [
        runner(longest.n, chi, int(longest.cutoff), rng, traced, tick) for _ in range(_PILOT_RUNS)
    ]
    return run_warnings(longest, Evidence.of(runs))


def _try_tuner(settings: Settings, hosts: Hosts, tick: Tick) -> tuple[str | None, str | None]:
    """Start the tuner. Return its version if it is built in, and any warning about a user's own."""
    tuner = hosted(settings, hosts)
    if not tuner:
        return None, None
    version = tuner.version(tick)
    chooser = chooser_of(settings, hosts)
    chooser.begin()
    chooser.choice(tick)
    chooser.stop()
    if version:
        return version, None
    return None, _rehearsal_warning(settings, hosts, tick)


def _rehearsal_warning(settings: Settings, hosts: Hosts, tick: Tick) -> str | None:
    """Say what is wrong with the answer that a user's tuner gives on made-up costs, if anything."""
    asked, answer = rehearse(settings, hosts, tick)
    if not answer:
        return None
    setting = settings.terms.setting(answer)
    tried_it = any(request.chi == answer for request in asked)
    warning = answer_warning(setting, tried_any=bool(asked), tried_it=tried_it)
    if not warning:
        return None
    return f"in a trial run of {clean(settings.tuner)}, {warning}"
