"""Optuna with its default sampler, on the position of a value in the grid."""

import zlib
from typing import TYPE_CHECKING

from tuitune.extras import require
from tuitune.tuning.tuners.tuner import Cost, Tuner

if TYPE_CHECKING:
    from optuna import Trial


def version() -> str:
    """Return Optuna's version, with a checksum of how NumPy sorts equal values.

    Its choices depend on that order, which varies with the processor.
    """
    import numpy as np

    arrays_with_ties = [np.arange(size) * 7.0 % 11 for size in (12, 40, 200)]
    order = np.concatenate([np.argsort(array) for array in arrays_with_ties])
    checksum = zlib.crc32(order.astype(np.uint8).tobytes())
    optuna = require("optuna", "--tuner optuna")
    return f"{optuna.__version__} with tie order {checksum:08x}"


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    optuna = require("optuna", "--tuner optuna")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    if start is not None:
        study.enqueue_trial({"z": values.index(start) + 1})

    def objective(trial: "Trial") -> float:
        position = trial.suggest_int("z", 1, len(values))
        report = cost.report(values[position - 1])
        for checkpoint, fitness in enumerate(report.checkpoints, 1):
            trial.report(-fitness, checkpoint)
        if report.cost is None:
            raise optuna.TrialPruned
        return report.cost

    study.optimize(objective, n_trials=budget)
    return values[int(study.best_params["z"]) - 1]


TUNER = Tuner(
    name="optuna",
    title="Optuna",
    about="It models the costs so far, and tries where they look low.",
    tune=tune,
    version=version,
    own_process=True,
    takes_a_pruner=True,
)
