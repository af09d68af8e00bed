"""Pruners: a trial with its checkpoints, and sweeps against Optuna's own loop."""

import numpy as np
import optuna

from benchmarks.measure import ROOT, Row, timed
from tuitune import Session, Settings, run_sweep
from tuitune.sessions.trial_runs import checkpoints_of

_SURVEY = ROOT / "saved_runs" / "example-scipy-runs.db"
_SESSIONS = 100
_BUDGET = 30
_OPTUNAS = {
    "median": lambda: optuna.pruners.MedianPruner(n_warmup_steps=1),
    "halving": lambda: optuna.pruners.SuccessiveHalvingPruner(min_resource=1),
}


def _session(settings, folder):
    with Session.start(settings, folder) as session:
        session.run()


def _curves(settings):
    """Each value's runs as errors at the checkpoints. Optuna gets them ready made."""
    runs = settings.imported.runs()
    at_checkpoints = [runs.ends(time, -settings.optimum) for time in checkpoints_of(settings)]
    errors = -np.transpose([ends.fitness for ends in at_checkpoints])
    return [errors[stretch].tolist() for stretch in runs.stretches.values()]


def _study(curves, pruner, seed):
    rng = np.random.default_rng(seed)

    def objective(trial):
        of_a_value = curves[trial.suggest_int("z", 0, len(curves) - 1)]
        curve = of_a_value[rng.integers(len(of_a_value))]
        for checkpoint, error in enumerate(curve[:-1], 1):
            trial.report(error, checkpoint)
            if trial.should_prune():
                raise optuna.TrialPruned
        return curve[-1]

    sampler = optuna.samplers.RandomSampler(seed=seed)
    study = optuna.create_study(sampler=sampler, pruner=_OPTUNAS[pruner]())
    study.optimize(objective, n_trials=_BUDGET)


def rows(folder):
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for problem in ("leadingones", "ridge"):
        settings = Settings(problem=problem, tuner="random", pruner="median", budget=30, seed=1)
        (time,) = timed(lambda settings=settings: _session(settings, folder))
        work = f"A recorded trial with all its checkpoints at n = 10⁷, on {problem}"
        yield Row(work, 1000 * time / 30, " ms", 60)

    for pruner in _OPTUNAS:
        settings = Settings(survey=_SURVEY, tuner="random", pruner=pruner, budget=_BUDGET, seed=1)
        curves = _curves(settings)
        ours, theirs = timed(
            lambda s=settings: run_sweep([s], repeats=_SESSIONS, jobs=1, directory=folder).close(),
            lambda c=curves, p=pruner: [_study(c, p, seed) for seed in range(_SESSIONS)],
        )
        work = f"Speed of a sweep with {pruner}, against Optuna's own loop"
        yield Row(work, theirs / ours, "×", at_least=3, detail=f"{ours:.2f} s; {theirs:.2f} s")

    halving = Settings(survey=_SURVEY, tuner="random", pruner="halving", seed=1)
    few, many = timed(
        *(lambda b=budget: _session(halving.replace(budget=b), folder) for budget in (300, 3000))
    )
    yield Row("3,000 recorded trials with halving, against 300", many / few, "×", 15)
