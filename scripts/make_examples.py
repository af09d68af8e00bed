"""Records the example sessions in saved_runs/ again."""

import tempfile
from pathlib import Path
from shutil import move

from tuitune import Session, Settings

SAVED = Path(__file__).parent.parent / "saved_runs"
# The preset, its seed and its comparisons. The last one is what `tuitune replay last` opens.
EXAMPLES = [("small", 2, 30), ("ridge-fitness", 1, 50), ("lo-blind", 7, 50), ("lo-fitness", 7, 50)]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for preset, seed, comparisons in EXAMPLES:
            settings = Settings.from_preset(preset, seed=seed, name="example")
            with Session.start(settings, scratch) as session:
                session.run(comparisons)
            move(session.path, SAVED / f"example-{preset}.db")
