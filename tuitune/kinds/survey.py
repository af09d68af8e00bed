"""A survey."""

from typing import Any

from tuitune.export import records, repeat_figures, tables
from tuitune.kinds.kind import Description, Kind
from tuitune.reports import survey
from tuitune.store.formats import SURVEY
from tuitune.surveys.store import Survey
from tuitune.workers.finish import verify


def _describe(_: Survey, summary: dict[str, Any]) -> Description:
    done, planned = summary["run_count"], summary["runs_planned"]
    state = "survey" if done >= planned else f"survey, {done * 100 // planned}%"
    return Description(state, {"metric": ""}, f"{summary['repeats']:,} runs of each χ")


KIND = Kind(
    SURVEY,
    Survey,
    _describe,
    survey.report,
    records.survey,
    tables.survey,
    repeat_figures.survey,
    verify,
)
