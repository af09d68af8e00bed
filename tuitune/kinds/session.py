"""A session of ParamRLS."""

from typing import Any

from tuitune.export import records, session_figures, tables
from tuitune.kinds.kind import Description, Kind
from tuitune.reports import session
from tuitune.sessions.recording import Recording
from tuitune.sessions.verify import verify
from tuitune.store.formats import SESSION
from tuitune.text import chi_text


def _describe(_: Recording, summary: dict[str, Any]) -> Description:
    return Description(f"χ={chi_text(summary['final_chi'])} at {summary['comparison_count']:,}")


KIND = Kind(
    SESSION,
    Recording,
    _describe,
    session.comparisons,
    records.session,
    tables.session,
    session_figures.session,
    verify,
)
