"""Reads the settings that are words: a problem, a tuner, a metric and a label."""

import re
from collections.abc import Mapping

from tuitune.ea.problems import MAX_GAP, PROBLEMS
from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.values import stated_penalty
from tuitune.text import quoted
from tuitune.tuning.metrics import METRICS
from tuitune.tuning.tuners import TUNERS

_MAX_NAME = 200


def metric_and_penalty(metric: object, penalty: object) -> tuple[str, float]:
    factor = values.real("penalty", 10 if penalty is None else penalty, 1, 1000)
    if (stated := stated_penalty(metric)) is None:
        aliases = {key: entry.aliases for key, entry in METRICS.items()}
        return values.choice("metric", metric, aliases, ", or such as PAR10"), factor
    named = values.real("metric", stated, 1, 1000)
    if penalty is not None and named != factor:
        raise SettingsError(
            f"{quoted(metric)} means a penalty of {named}, not {factor}; give only one", "penalty"
        )
    return "time", named


def problem_name(raw: object) -> str:
    # A function's name does not begin with a digit, so jump:f is still a module's.
    if jump := re.fullmatch(r"\s*jump[\s:_]*([-+]?\d[\d.,e]*)?\s*", str(raw), re.IGNORECASE):
        if jump[1] is None:
            raise SettingsError("Jump needs its gap, as in jump:3", "problem")
        return f"jump:{values.whole('problem', jump[1], 1, MAX_GAP, ' as the gap of jump:K')}"
    aliases = {name: problem.aliases for name, problem in PROBLEMS.items()}
    name = _name_or_code(
        "problem", raw, aliases, "jump:K, file.py:function, module:function or ioh:NAME"
    )
    return f"ioh:{name[4:]}" if name.lower().rpartition(":")[0] == "ioh" else name


def tuner_name(raw: object) -> str:
    return _name_or_code(
        "tuner", raw, dict.fromkeys(TUNERS, ()), "file.py:function or module:function"
    )


def _name_or_code(key: str, raw: object, names: Mapping[str, tuple[str, ...]], others: str) -> str:
    where, colon, function = str(raw).strip().rpartition(":")
    if not colon or not isinstance(raw, str):
        return values.choice(key, raw, names, f", {others}")
    if not where or not function or len(raw) > 1000 or not raw.strip().isprintable():
        raise SettingsError(f"{quoted(raw)} is not allowed; use {others}", key)
    return f"{where}:{function}"


def read_name(raw: object) -> str | None:
    # Bytes that the locale could not decode arrive as surrogates, which SQLite refuses.
    name = "" if raw is None else str(raw).encode(errors="replace").decode()
    if len(name) > _MAX_NAME:
        raise SettingsError(f"it has {len(name):,} characters; use at most {_MAX_NAME}", "name")
    return name or None
