"""The metrics as a setting. `tuning/metrics.py` says how each judges."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Metric:
    name: str
    title: str  # may hold {penalty}
    aliases: tuple[str, ...]
    needs_optimum: bool = False


METRICS = {
    metric.name: metric
    for metric in (
        Metric("fitness", "best fitness", ("f", "best fitness")),
        Metric("time", "PAR{penalty:g}", ("t", "par"), needs_optimum=True),
    )
}
