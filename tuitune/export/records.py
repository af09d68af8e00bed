"""The JSON that `show`, `sweep` and `export` write."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from tuitune.ea.run import Run, Tick
from tuitune.sessions.recording import Recording
from tuitune.surveys.findings import findings_of
from tuitune.surveys.store import Survey
from tuitune.sweeps.presets import claims
from tuitune.sweeps.stats import summarise
from tuitune.sweeps.store import CellResult, Sweep
from tuitune.text import plain_number
from tuitune.theory.model import Model
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison


class Document(NamedTuple):
    """A JSON object with one long list, which is never whole in memory."""

    fields: dict[str, Any]
    key: str | None = None
    items: Iterable[dict[str, Any]] = ()


def chunks(document: Document) -> Iterator[str]:
    if document.key is None:
        yield json.dumps(document.fields) + "\n"
        return
    yield f'{json.dumps(document.fields)[:-1]}, "{document.key}": ['
    for index, item in enumerate(document.items):
        yield (",\n" if index else "\n") + json.dumps(item)
    yield "\n]}\n"


def session(recording: Recording, traces: bool, progress: Tick, survey: Model | None) -> Document:
    summary = _judged(recording, survey)
    steps = recording.comparison_steps.each(traces, summary["comparison_count"], progress)
    return Document(summary, "comparisons", map(_comparison, steps))


def trials(recording: Recording, traces: bool, progress: Tick, survey: Model | None) -> Document:
    summary = _judged(recording, survey)
    steps = recording.trial_steps.each(traces, summary["trial_count"], progress)
    return Document(summary, "trials", map(_trial, steps))


def survey(file: Survey, traces: bool, progress: Tick, survey: Model | None) -> Document:
    found = findings_of(file)
    results: dict[str, Any] = {
        "best_chi": found.best_chi,
        "plausible_chi": found.plausible,
        "flat": found.model.is_flat if found.model else None,
        "chi": list(found.fitness),
    }
    for key, curve in (
        ("mean_fitness", found.fitness),
        ("p_solved", found.solved),
        ("par", found.par),
    ):
        results[key] = [each.mean for each in curve.values()] if curve else None
        results[f"{key}_interval"] = [each.interval for each in curve.values()] if curve else None
    return Document(file.summary() | results)


def sweep(file: Sweep, traces: bool, progress: Tick, survey: Model | None) -> Document:
    summary, cells = file.summary(), file.cells()
    summary["claims"] = [asdict(claim) for claim in claims(cells)]
    return Document(summary, "cells", map(_cell, cells))


def _judged(recording: Recording, survey: Model | None) -> dict[str, Any]:
    if survey is None:
        return recording.summary()
    return recording.facts() | {"best_chi": survey.best(recording.settings.grid)}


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


def _trial(trial: Trial) -> dict[str, Any]:
    return {"number": trial.number, "chi": trial.chi, "cost": trial.cost} | _run(trial.run)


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
        "basis": cell.basis if cell.best_chi else None,
        "loss_in": cell.loss_in,
        "mean_loss": summary.mean_loss,
        "mean_loss_interval": summary.loss_interval,
        "seeds": cell.seeds,
        "final_chi": cell.final_chi,
        "first_hit": cell.first_hit,
    }
