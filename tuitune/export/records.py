"""The JSON that `show`, `sweep` and `export` write."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from tuitune.ea.run import Run, Tick, no_tick
from tuitune.sessions.recording import Recording
from tuitune.sweeps.paper import claims
from tuitune.sweeps.stats import summarise
from tuitune.sweeps.store import CellResult, Sweep
from tuitune.text import plain_number
from tuitune.tuning.tuners.paramrls import Comparison


def json_chunks(
    saved: Recording | Sweep, traces: bool = False, progress: Tick = no_tick
) -> Iterator[str]:
    """One JSON document. It comes in pieces, so a long session is never whole in memory."""
    summary = saved.summary()
    if isinstance(saved, Sweep):
        cells = saved.cells()
        summary["claims"] = [asdict(claim) for claim in claims(cells)]
        key, items = "cells", map(_cell, cells)
    else:
        comparisons = saved.comparisons(
            traces=traces, last=summary["comparison_count"], progress=progress
        )
        key, items = "comparisons", map(_comparison, comparisons)
    yield f'{json.dumps(summary)[:-1]}, "{key}": ['
    for index, item in enumerate(items):
        yield (",\n" if index else "\n") + json.dumps(item)
    yield "\n]}\n"


def _comparison(comparison: Comparison) -> dict[str, Any]:
    return {
        "number": comparison.number,
        "incumbent": comparison.incumbent,
        "challenger": comparison.challenger,
        "winner": comparison.winner,
        "decided_by": comparison.decided_by,
        "runs": [
            {"incumbent": _run(pair.incumbent), "challenger": _run(pair.challenger)}
            for pair in comparison.runs
        ],
    }


def _run(run: Run) -> dict[str, Any]:
    record: dict[str, Any] = {
        "fitness": run.fitness,
        "last_improvement": run.last_improvement,
        "solved": run.solved,
    }
    if run.trace:
        record["trace"] = {
            "iterations": run.trace.iterations.tolist(),
            "fitness": [plain_number(value) for value in run.trace.fitness.tolist()],
            "complete": run.trace.complete,
        }
    return record


def _cell(cell: CellResult) -> dict[str, Any]:
    summary = summarise(cell)
    return {
        "settings": cell.settings.as_dict(),
        "repeats": cell.repeats,
        "comparisons": cell.comparisons,
        "best_chi": cell.best_chi,
        "share_best": summary.share_best,
        "share_best_interval": summary.interval,
        "seeds": cell.seeds,
        "final_chi": cell.final_chi,
        "first_hit": cell.first_hit,
    }
