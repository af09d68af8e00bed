"""Optuna with its default sampler, on the position of χ in the grid."""

from collections.abc import Callable

from tuitune.extras import require


def version() -> str:
    return str(require("optuna", "optuna", "--tuner optuna").__version__)


def tune(
    cost: Callable[[float], float], values: list[float], budget: int, seed: int, start: float | None
) -> float:
    optuna = require("optuna", "optuna", "--tuner optuna")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    if start is not None:
        study.enqueue_trial({"z": values.index(start) + 1})
    study.optimize(lambda trial: cost(values[trial.suggest_int("z", 1, len(values)) - 1]), budget)
    return values[int(study.best_params["z"]) - 1]
