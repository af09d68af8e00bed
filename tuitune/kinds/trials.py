"""A session of any tuner but ParamRLS."""

from typing import Any

from tuitune.export import records, session_figures, tables
from tuitune.kinds.kind import Description, Kind
from tuitune.reports import session
from tuitune.sessions.recording import Recording
from tuitune.sessions.verify import verify
from tuitune.store.formats import TRIALS
from tuitune.text import chi_text, plural


def _describe(_: Recording, summary: dict[str, Any]) -> Description:
    answer, count = summary["final_chi"], summary["trial_count"]
    return Description(f"χ={chi_text(answer)} at {count:,}" if answer else plural(count, "trial"))


KIND = Kind(
    TRIALS,
    Recording,
    _describe,
    session.trials,
    records.trials,
    tables.trials,
    session_figures.trials,
    verify,
)
