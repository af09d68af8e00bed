"""What is learnt of a function or a tuner before a sweep or a survey begins, and is kept."""

from typing import Any

import numpy as np

from tuitune.ea.external import check_new
from tuitune.ea.run import Tick
from tuitune.hosting.site import Hosts
from tuitune.sessions.contents import REMARKS
from tuitune.sessions.identity import SOURCE, loaded_code, probe_keys, rehearse
from tuitune.sessions.mistakes import Evidence, answer_warning, can_be_mistaken, run_warnings
from tuitune.sessions.target import hosted, prepare
from tuitune.settings.settings import Settings, own_code
from tuitune.text import clean

_PILOT_RUNS = 4


def version_subject(settings: Settings) -> str:
    return f"version of {settings.tuner}"


def try_out(planned: list[Settings], tick: Tick) -> tuple[list[Settings], str, dict[str, Any]]:
    """The settings with ioh's optima, and the SQL and rows of the remarks.

    Running each function and tuner first finds their faults before there is a file.
    """
    found: dict[str, str] = {}
    ready, warnings, begun = [], [], set()
    with Hosts() as hosts:
        for given in planned:
            check_new(given.problem, given.n)
            settings, runner = prepare(given, hosts, tick)
            ready.append(settings)
            if (what := probe_keys("tuner", settings)[0]) not in begun:
                begun.add(what)
                version, warning = _try_tuner(settings, hosts, tick)
                found |= {version_subject(settings): version} if version else {}
                warnings += [warning] if warning and warning not in warnings else []
            if all(probe_keys(key, settings)[0] in found for key in own_code(settings)):
                continue
            for code in loaded_code(settings, runner, hosts, tick):
                if (subject := probe_keys(code.key, settings)[0]) not in found:
                    found[subject] = code.identity().probe
                found |= {SOURCE: code.digest} if code.key == "problem" else {}
        if longest := max(filter(can_be_mistaken, ready), key=lambda s: s.cutoff, default=None):
            runner, rng = prepare(longest, hosts, tick)[1], np.random.default_rng(0)
            runs = [
                runner(longest.n, 1.0, int(longest.cutoff), rng, False, tick)
                for _ in range(_PILOT_RUNS)
            ]
            warnings += run_warnings(longest, Evidence.of(runs))
    rows = [*found.items(), *(("doubt", warning) for warning in warnings)]
    return (
        (ready, REMARKS, {"remarks": [("subject", "remark"), *rows]}) if rows else (ready, "", {})
    )


def _try_tuner(settings: Settings, hosts: Hosts, tick: Tick) -> tuple[str | None, str | None]:
    """The version of a built-in one, or a warning about a user's own."""
    if not (tuner := hosted(settings, hosts)):
        return None, None
    version = tuner.version(tick)
    tuner.begin()
    tuner.choice(tick)
    tuner.stop()
    if version:
        return version, None
    asked, answer = rehearse(settings, hosts, tick)
    warning = answer and answer_warning(
        settings.terms.setting(answer), bool(asked), answer in asked
    )
    return None, f"in a trial run of {clean(settings.tuner)}, {warning}" if warning else None
