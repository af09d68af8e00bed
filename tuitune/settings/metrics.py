"""The metrics as a setting. `tuning/metrics.py` says how each judges."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Metric:
    name: str
    title: str  # may hold {penalty}
    aliases: tuple[str, ...]
    needs_optimum: bool = False


METRICS = {
    metric.name: metric
    for metric in (
        Metric("fitness", "best fitness", ("f", "best fitness", "ParamRLS-F")),
        Metric(
            "time",
            "PAR{penalty}",
            ("t", "par", "ParamRLS-T", "optimisation time", "optimization time"),
            needs_optimum=True,
        ),
    )
}
# Of a metric that needs the optimum.
NO_SAY = "has no say: this problem's optimum is not known"


def stated_penalty(metric: object) -> str | None:
    """The 10 of PAR10."""
    found = re.fullmatch(r"\s*par[\s_-]?(\d\S*)\s*", str(metric), re.IGNORECASE)
    return found[1] if found else None


def overridden(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` over `base`. The later penalty counts, be it a setting or the 2 of PAR2."""
    merged = {**base, **changes}
    metrics = changes.get("metric")
    if any(map(stated_penalty, metrics if isinstance(metrics, list | tuple) else [metrics])):
        if "penalty" not in changes:
            merged.pop("penalty", None)
    elif "penalty" in changes and stated_penalty(merged.get("metric")):
        merged["metric"] = "time"
    return merged
