"""The JSON that `show`, `sweep` and `export` write."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from tuitune.ea.run import Run, Tick
from tuitune.experiments.surveys.findings import findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.presets import claims
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.sessions.recording import Recording
from tuitune.terms import Terms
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
    steps, fields = recording.steps, recording.facts() if survey else recording.summary()
    fields |= {"best_chi": survey.best(recording.settings.grid)} if survey else {}
    made = steps.each(traces, fields[f"{steps.NOUN}_count"], progress)
    return Document(fields, steps.TABLE, (_step(each, recording.settings.terms) for each in made))


def survey(file: Survey, traces: bool, progress: Tick, survey: Model | None) -> Document:
    found = findings_of(file)
    results: dict[str, Any] = {
        "best_chi": found.best_chi,
        "plausible_chi": found.plausible,
        "flat": found.model.is_flat if found.model else None,
        "chi": found.values,
    }
    for key, curve in (
        ("mean_fitness", found.estimates.fitness),
        ("p_solved", found.estimates.solved),
        ("par", found.estimates.par),
    ):
        results[key] = [each.mean for each in curve.values()] if curve else None
        results[f"{key}_interval"] = [each.interval for each in curve.values()] if curve else None
    if file.imported:
        results["best_value"] = found.best_chi and file.settings.the_problem.value(found.best_chi)
    if (runs := file.settings.the_problem.recorded_runs()) and runs.instances:
        results["instances"] = runs.instances.names
    if file.settings.terms.minimise:
        results["mean_fitness"] = [0 - mean for mean in results["mean_fitness"]]
        spans = results["mean_fitness_interval"]
        results["mean_fitness_interval"] = [span and (0 - span[1], 0 - span[0]) for span in spans]
    return Document(file.summary() | results)


def sweep(file: Sweep, traces: bool, progress: Tick, survey: Model | None) -> Document:
    summary, cells = file.summary(), file.cells()
    summary["claims"] = [asdict(claim) for claim in claims(cells)]
    return Document(summary, "cells", map(_cell, cells))


def _step(step: Comparison | Trial, terms: Terms) -> dict[str, Any]:
    if isinstance(step, Trial):
        return {"number": step.number, "chi": step.chi, "cost": step.cost} | _run(step.run, terms)
    keys = "number", "incumbent", "challenger", "winner", "decided_by"
    runs = [{side: _run(run, terms) for side, run in pair._asdict().items()} for pair in step.runs]
    return {key: getattr(step, key) for key in keys} | {"runs": runs}


def _run(run: Run, terms: Terms) -> dict[str, Any]:
    record: dict[str, Any] = {
        "fitness": terms.shown(run.fitness),
        "last_improvement": run.last_improvement,
        "solved": run.solved,
    }
    if not terms.has_curves:
        record |= {"fitness": None, "iterations": run.iterations}
    if run.instance is not None:
        record["instance"] = run.instance
    if run.trace:
        record["trace"] = {
            "iterations": run.trace.iterations.tolist(),
            "fitness": [plain_number(terms.shown(value)) for value in run.trace.fitness.tolist()],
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
