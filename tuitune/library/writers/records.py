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
from tuitune.theory.samples import Estimate
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison


class Document(NamedTuple):
    """A JSON object with one long list, which is never whole in memory."""

    fields: dict[str, Any]
    key: str | None = None  # the name of the long list, if there is one
    items: Iterable[dict[str, Any]] = ()


def chunks(document: Document) -> Iterator[str]:
    """Yield the document's text piece by piece, with a line for each item of its long list."""
    fields = json.dumps(document.fields)
    if document.key is None:
        yield fields + "\n"
        return
    unclosed = fields.removesuffix("}")
    yield f'{unclosed}, "{document.key}": ['
    for index, item in enumerate(document.items):
        separator = ",\n" if index else "\n"
        yield separator + json.dumps(item)
    yield "\n]}\n"


def session(recording: Recording, traces: bool, progress: Tick, survey: Model | None) -> Document:
    """Return a session with its steps. If there is a survey, the best value is taken from it."""
    settings = recording.settings
    steps = recording.steps
    if survey:
        fields = recording.facts()
        fields["best_chi"] = survey.best(settings.grid)
    else:
        fields = recording.summary()
    made = steps.each(traces, last=fields[f"{steps.NOUN}_count"], progress=progress)
    return Document(fields, key=steps.TABLE, items=(_step(step, settings.terms) for step in made))


def survey(file: Survey, traces: bool, progress: Tick, survey: Model | None) -> Document:
    found = findings_of(file)
    problem = file.settings.the_problem
    results: dict[str, Any] = {
        "best_chi": found.best_chi,
        "plausible_chi": found.plausible,
        "flat": found.model.is_flat if found.model else None,
        "chi": found.values,
        **_curve("mean_fitness", found.objective),
        **_curve("p_solved", found.estimates.solved),
        **_curve("par", found.estimates.par),
    }
    if file.imported:
        results["best_value"] = problem.value(found.best_chi) if found.best_chi else None
        instances = file.imported.runs().instances
        if instances:
            results["instances"] = instances.names
    return Document(file.summary() | results)


def _curve(key: str, estimates: dict[float, Estimate]) -> dict[str, object]:
    """Return two fields: each value's mean, and its interval. Without estimates both are null."""
    if not estimates:
        return {key: None, f"{key}_interval": None}
    return {
        key: [estimate.mean for estimate in estimates.values()],
        f"{key}_interval": [estimate.interval for estimate in estimates.values()],
    }


def sweep(file: Sweep, traces: bool, progress: Tick, survey: Model | None) -> Document:
    summary = file.summary()
    cells = file.cells()
    summary["claims"] = [asdict(claim) for claim in claims(cells)]
    return Document(summary, key="cells", items=map(_cell, cells))


def _step(step: Comparison | Trial, terms: Terms) -> dict[str, Any]:
    if isinstance(step, Trial):
        return _trial(step, terms)
    return {
        "number": step.number,
        "incumbent": step.incumbent,
        "challenger": step.challenger,
        "winner": step.winner,
        "decided_by": step.decided_by,
        "runs": [
            {"incumbent": _run(pair.incumbent, terms), "challenger": _run(pair.challenger, terms)}
            for pair in step.runs
        ],
    }


def _trial(trial: Trial, terms: Terms) -> dict[str, Any]:
    def own(fitness: float) -> float:
        return plain_number(terms.with_own_sign(fitness))

    record = {"number": trial.number, "chi": trial.chi, "cost": trial.cost} | _run(trial.run, terms)
    record |= {"cutoff": trial.cutoff, "repeat": trial.repeat, "pruned": trial.pruned}
    if trial.checkpoints is not None:
        record["checkpoints"] = [own(fitness) for fitness in trial.checkpoints]
        record["would_reach"] = None if trial.would_reach is None else own(trial.would_reach)
    return record


def _run(run: Run, terms: Terms) -> dict[str, Any]:
    record: dict[str, Any] = {
        "fitness": terms.with_own_sign(run.fitness),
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
            "fitness": [
                plain_number(terms.with_own_sign(value)) for value in run.trace.fitness.tolist()
            ],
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
        "mean_loss": summary.mean_regret,
        "mean_loss_interval": summary.regret_interval,
        "mean_iterations": cell.mean_iterations,
        "seeds": cell.seeds,
        "final_chi": cell.final_chi,
        "first_hit": cell.first_hit,
    }
