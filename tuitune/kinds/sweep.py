"""A sweep."""

from typing import Any

from tuitune.export import records, repeat_figures, tables
from tuitune.kinds.kind import Description, Kind
from tuitune.reports import sweep
from tuitune.store.formats import SWEEP
from tuitune.sweeps.plan import varied
from tuitune.sweeps.store import Sweep
from tuitune.workers.finish import verify


def _all_settings(file: Sweep) -> list[Any]:
    return [cell.settings for cell in file.plan()]


def _describe(file: Sweep, summary: dict[str, Any]) -> Description:
    done, planned = summary["session_count"], summary["sessions_planned"]
    state = f"sweep of {done:,}" if done >= planned else f"sweep, {done * 100 // planned}%"
    return Description(state, varied(_all_settings(file)))


KIND = Kind(
    SWEEP,
    Sweep,
    _describe,
    sweep.report,
    records.sweep,
    tables.sweep,
    repeat_figures.sweep,
    verify,
    _all_settings,
)
