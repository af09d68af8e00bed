"""Makes the images in docs/images/ from the real app and the real paper sweep.

`python scripts/make_images.py [FILE]` takes the file of a finished paper sweep, to save time.
"""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from rich.console import Console
from terminal_image import paint

from tuitune.kinds import open_saved
from tuitune.ui.app import TuituneApp

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
EXAMPLE = ROOT / "saved_runs" / "example-lo-fitness.db"


def tuitune(*arguments):
    return subprocess.check_output([sys.executable, "-m", "tuitune", *map(str, arguments)])


async def screenshot(name, size, first=None, directory=None):
    app = TuituneApp(first, directory=directory)
    async with app.run_test(size=size) as pilot:
        await pilot.pause(2)
        console = Console(color_system="standard", force_terminal=True)
        lines = [strip.render(console) for strip in app.screen._compositor.render_strips()]
    paint(lines, size[0], IMAGES / f"{name}.png")


def example():
    """A late comparison that 1.6 wins as the slower starter."""
    recording = open_saved(EXAMPLE)
    steps = [c for c in recording.comparisons() if (c.kept, c.challenger) == (1.6, 1.7)]
    return {"saved": recording, "at": steps[-1].number}


def main(sweep):
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        if sweep is None:
            printed = tuitune("sweep", "--preset", "paper", "--dir", scratch, "--json")
            sweep = Path(json.loads(printed)["path"])
        tuitune("export", sweep, "--output", IMAGES / "paper.png", "--force")
        asyncio.run(screenshot("sweep", (80, 26), {"saved": open_saved(sweep)}))
        asyncio.run(screenshot("session", (80, 24), example()))
        asyncio.run(screenshot("large", (130, 40), example()))
        # The home screen should list the examples, and none of your own sessions.
        Path(scratch, "saved_runs").mkdir()
        for path in EXAMPLE.parent.glob("example-*.db"):
            Path(scratch, "saved_runs", path.name).write_bytes(path.read_bytes())
        os.chdir(scratch)
        asyncio.run(screenshot("home", (80, 24), directory="saved_runs"))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else None)
