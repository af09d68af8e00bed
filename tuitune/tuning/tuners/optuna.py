"""Optuna with its default sampler, on the position of χ in the grid."""

import zlib
from collections.abc import Callable

import numpy as np

from tuitune.extras import require


def version() -> str:
    """Its choices also depend on how NumPy sorts equal values, which varies with the processor."""
    order = np.concatenate([np.argsort(np.arange(size) * 7.0 % 11) for size in (12, 40, 200)])
    ties = zlib.crc32(order.astype(np.uint8).tobytes())
    return f"{require('optuna', 'optuna', '--tuner optuna').__version__} with tie order {ties:08x}"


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
