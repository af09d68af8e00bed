"""Optuna with its default sampler, on the position of a value in the grid."""

import zlib

from tuitune.extras import require
from tuitune.tuning.tuners.tuner import Cost, Tuner


def version() -> str:
    """Its choices also depend on how NumPy sorts equal values, which varies with the processor."""
    import numpy as np

    order = np.concatenate([np.argsort(np.arange(size) * 7.0 % 11) for size in (12, 40, 200)])
    ties = zlib.crc32(order.astype(np.uint8).tobytes())
    return f"{require('optuna', '--tuner optuna').__version__} with tie order {ties:08x}"


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    optuna = require("optuna", "--tuner optuna")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    if start is not None:
        study.enqueue_trial({"z": values.index(start) + 1})
    study.optimize(lambda trial: cost(values[trial.suggest_int("z", 1, len(values)) - 1]), budget)
    return values[int(study.best_params["z"]) - 1]


_ABOUT = "It models the costs so far, and tries where they look low."
TUNER = Tuner("optuna", "Optuna", _ABOUT, tune, version, own_process=True)
