"""Records the example sessions in saved_runs/ again. It needs Optuna and irace."""

import tempfile
from pathlib import Path
from shutil import move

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
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for preset, name, seed, steps in EXAMPLES:
            settings = Settings.from_preset(preset, seed=seed, name=f"example: {name}")
            settings = settings.replace(budget=settings.budget and steps)
            with Session.start(settings, scratch) as session:
                session.run(steps)
            move(session.path, SAVED / f"example-{preset}.db")
