"""SMAC's facade for algorithm configuration, on the position of a value in the grid."""

import os
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any

from tuitune.errors import TuituneError
from tuitune.extras import require
from tuitune.tuning.tuners.tuner import Cost, Tuner

_LIBRARIES = "ConfigSpace", "scikit-learn", "NumPy", "SciPy"


def version() -> str:
    """Return SMAC's version, with all else that its choices depend on.

    Other libraries make its draws and its model, and the hashes of strings order a set.
    """
    from importlib import metadata

    smac = require("smac", "--tuner smac")
    if not os.environ.get("PYTHONHASHSEED", "").isdigit():
        raise TuituneError(
            "SMAC repeats its choices only with a fixed hash seed, and TUITUNE_SAMPLER=1 leaves "
            "that to you. Unset it, or set PYTHONHASHSEED=0"
        )
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    string_hash = hash("z") % 2**32
    return f"{smac.version} with {libraries}, string hash {string_hash:08x}"


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    require("smac", "--tuner smac")
    from joblib import parallel_config
    from smac.main.exceptions import ConfigurationSpaceExhaustedException
    from smac.runhistory import TrialValue

    if len(values) == 1:  # ConfigSpace has no such range
        cost(values[0])
        return values[0]
    # SMAC would start in the middle, the best value on LeadingOnes, and so seem to find it.
    first = int(Random(seed).random() * len(values)) if start is None else values.index(start)
    # Its forest would start a thread for every core, which only slows so small a model.
    with warnings.catch_warnings(action="ignore"), parallel_config("sequential"):
        facade = _facade(size=len(values), default=first + 1, budget=budget, seed=seed)
        # It stops early when it finds no new value to try.
        with suppress(ConfigurationSpaceExhaustedException, StopIteration):
            for _ in range(budget):
                trial = facade.ask()
                chi = values[trial.config["z"] - 1]
                facade.tell(trial, TrialValue(cost(chi)), save=False)
    incumbent = facade.intensifier.get_incumbent()
    return values[int(incumbent["z"]) - 1]


def _facade(size: int, default: int, budget: int, seed: int) -> Any:
    """Set SMAC up to choose a position from 1 to `size`, beginning with `default`."""
    import logging

    from ConfigSpace import ConfigurationSpace, Integer
    from smac import AlgorithmConfigurationFacade, Scenario

    logging.getLogger("smac").setLevel(logging.CRITICAL)
    space = ConfigurationSpace({"z": Integer("z", (1, size), default=default)})
    # SMAC resumes whatever it finds in its folder, so it gets an empty one. Once it is set up,
    # it writes only if told to save.
    with tempfile.TemporaryDirectory(prefix="tuitune-") as folder:
        scenario = Scenario(space, output_directory=Path(folder), n_trials=budget, seed=seed)
        return AlgorithmConfigurationFacade(scenario, logging_level=False)


TUNER = Tuner(
    name="smac",
    title="SMAC",
    about="It models the costs so far, and races new values against its best.",
    tune=tune,
    version=version,
    own_process=True,
    slow=True,
)
