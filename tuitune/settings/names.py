"""Reads the settings that are words: a problem, a tuner, a metric and a label."""

import re
from collections.abc import Mapping

from tuitune.ea.problems import MAX_GAP, PROBLEMS
from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.values import stated_penalty
from tuitune.text import quoted
from tuitune.tuning.metrics import METRICS
from tuitune.tuning.pruners import NO_PRUNER, PRUNERS
from tuitune.tuning.tuners import TUNERS

_MAX_NAME = 200
_MAX_CODE = 1000  # characters in a `where:function`
_DEFAULT_PENALTY = 10
_MAX_PENALTY = 1000
# A function's name does not begin with a digit, so jump:f is still a module's.
_JUMP = r"\s*jump[\s:_]*(?P<gap>[-+]?\d[\d.,e]*)?\s*"


def metric_and_penalty(metric: object, penalty: object) -> tuple[str, float]:
    """Return the metric's name and the penalty, which a metric such as PAR2 states itself."""
    typed_penalty = _DEFAULT_PENALTY if penalty is None else penalty
    factor = values.real("penalty", typed_penalty, low=1, high=_MAX_PENALTY)
    stated = stated_penalty(metric)
    if stated is None:
        aliases = {key: entry.aliases for key, entry in METRICS.items()}
        return values.choice("metric", metric, aliases, also=", or such as PAR10"), factor

    stated_factor = values.real("metric", stated, low=1, high=_MAX_PENALTY)
    if penalty is not None and stated_factor != factor:
        reason = f"{quoted(metric)} means a penalty of {stated_factor}, not {factor}; give only one"
        raise SettingsError(reason, "penalty")
    return "time", stated_factor


def problem_name(raw: object) -> str:
    """Return the problem's name as a file stores it."""
    if jump := re.fullmatch(_JUMP, str(raw), re.IGNORECASE):
        if jump["gap"] is None:
            raise SettingsError("Jump needs its gap, as in jump:3", "problem")
        gap = values.whole("problem", jump["gap"], low=1, high=MAX_GAP, why=" as the gap of jump:K")
        return f"jump:{gap}"

    aliases = {name: problem.aliases for name, problem in PROBLEMS.items()}
    others = "jump:K, file.py:function, module:function or ioh:NAME"
    name = _name_or_code("problem", raw, aliases, others)
    where, _, function = name.rpartition(":")
    return f"ioh:{function}" if where.lower() == "ioh" else name


def tuner_name(raw: object) -> str:
    no_aliases = dict.fromkeys(TUNERS, ())
    return _name_or_code("tuner", raw, no_aliases, others="file.py:function or module:function")


def pruner_name(raw: object) -> str | None:
    """Return the pruner's name, or None for no pruner."""
    no_aliases = dict.fromkeys([*PRUNERS, NO_PRUNER], ())
    name = values.choice("pruner", NO_PRUNER if raw is None else raw, no_aliases)
    return None if name == NO_PRUNER else name


def _name_or_code(key: str, raw: object, names: Mapping[str, tuple[str, ...]], others: str) -> str:
    """Read one of the names, or a `where:function`. A refusal lists `others` as allowed too."""
    where, colon, function = str(raw).strip().rpartition(":")
    if not colon or not isinstance(raw, str):
        return values.choice(key, raw, names, also=f", {others}")
    if not where or not function or len(raw) > _MAX_CODE or not raw.strip().isprintable():
        raise SettingsError(f"{quoted(raw)} is not allowed; use {others}", key)
    return f"{where}:{function}"


def read_name(raw: object) -> str | None:
    # Bytes that the locale could not decode arrive as surrogates, which SQLite refuses.
    name = "" if raw is None else str(raw).encode(errors="replace").decode()
    if len(name) > _MAX_NAME:
        raise SettingsError(f"it has {len(name):,} characters; use at most {_MAX_NAME}", "name")
    return name or None
