"""Step an algorithm configurator, one comparison or trial at a time.

The names below are the public API, as docs/python.md describes it. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tuitune.errors import FileError, ProblemError, SettingsError, TuituneError, TunerError
from tuitune.version import __version__

if TYPE_CHECKING:
    from tuitune.ea.run import Run, Trace
    from tuitune.experiments.advice.asking import advise
    from tuitune.experiments.sweeps.create import run_sweep
    from tuitune.experiments.sweeps.sweep import CellResult, Sweep
    from tuitune.importing.pipeline import import_runs
    from tuitune.sessions.recording import Recording
    from tuitune.sessions.session import Session
    from tuitune.sessions.target import Target
    from tuitune.settings.settings import Settings
    from tuitune.tuning.metrics import Pair
    from tuitune.tuning.trials import Trial
    from tuitune.tuning.tuners.paramrls import Comparison

__all__ = [
    "CellResult",
    "Comparison",
    "FileError",
    "Pair",
    "ProblemError",
    "Recording",
    "Run",
    "Session",
    "Settings",
    "SettingsError",
    "Sweep",
    "Target",
    "Trace",
    "Trial",
    "TuituneError",
    "TunerError",
    "__version__",
    "advise",
    "import_runs",
    "run_sweep",
]

# Imported on first use, so that `tuitune --help` does not wait for NumPy.
_HOMES = {
    "CellResult": "experiments.sweeps.sweep",
    "Comparison": "tuning.tuners.paramrls",
    "Pair": "tuning.metrics",
    "Recording": "sessions.recording",
    "Run": "ea.run",
    "Session": "sessions.session",
    "Settings": "settings.settings",
    "Sweep": "experiments.sweeps.sweep",
    "Target": "sessions.target",
    "Trace": "ea.run",
    "Trial": "tuning.trials",
    "advise": "experiments.advice.asking",
    "import_runs": "importing.pipeline",
    "run_sweep": "experiments.sweeps.create",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuitune' has no attribute {name!r}")
    return getattr(import_module(f"tuitune.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
