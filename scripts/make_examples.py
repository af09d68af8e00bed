"""Records the example sessions in saved_runs/ again. It needs Optuna, irace and SciPy."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from shutil import move

import log_differential_evolution

from tuitune import Session, Settings

SAVED = Path(__file__).parent.parent / "saved_runs"
# The preset, its name, seed and steps. The last one is what `tuitune replay last` opens.
EXAMPLES = [
    ("irace-blind", "its start", 7, 80),
    ("optuna", "closes in", 7, 80),
    ("small", "small", 2, 30),
    ("ridge-fitness", "Ridge", 1, 50),
    ("lo-blind", "blind", 7, 50),
    ("lo-fitness", "climbs", 7, 50),
    ("lo-pruned", "pruned", 3, 30),
]


def imported(scratch):
    """A log as a survey, and a session whose short cutoff picks the wrong value."""
    log_differential_evolution.main(log := f"{scratch}/SciPy DE.csv")
    flags = "--optimum", "0.01", "--dir", scratch, "--json"
    printed = subprocess.check_output([sys.executable, "-m", "tuitune", "import", log, *flags])
    survey = move(json.loads(printed)["path"], SAVED / "example-scipy-runs.db")
    settings = Settings(survey=survey, cutoff=200, runs=3, start=44, seed=7)
    with Session.start(settings.replace(name="example: misled"), scratch) as session:
        session.run(15)
    move(session.path, SAVED / "example-scipy-misled.db")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for preset, name, seed, steps in EXAMPLES:
            if preset == "lo-blind":  # so that it is on the home screen's first page
                imported(scratch)
            settings = Settings.from_preset(preset, seed=seed, name=f"example: {name}")
            settings = settings.replace(budget=settings.budget and steps)
            with Session.start(settings, scratch) as session:
                session.run(steps)
            move(session.path, SAVED / f"example-{preset}.db")
