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
from terminal_image import animate, paint

from tuitune import Settings
from tuitune.library.kinds import open_saved
from tuitune.ui.app import TuituneApp
from tuitune.ui.requests import Advise, Compare, Open

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
EXAMPLE = ROOT / "saved_runs" / "example-lo-fitness.db"


def tuitune(*arguments):
    return subprocess.check_output([sys.executable, "-m", "tuitune", *map(str, arguments)])


async def at_rest(pilot):
    await pilot.pause(1)
    while any(not worker.is_finished for worker in pilot.app.workers):
        await pilot.pause(1)


async def screenshot(name, size, first=None, directory=None, keys=()):
    app = TuituneApp(first, directory=directory)
    async with app.run_test(size=size) as pilot:
        await at_rest(pilot)
        await pilot.press(*keys)
        await at_rest(pilot)
        paint(lines_of(app), size[0], IMAGES / f"{name}.png")


def lines_of(app):
    console = Console(color_system="standard", force_terminal=True)
    return [strip.render(console) for strip in app.screen._compositor.render_strips()]


async def race():
    """Two comparisons of the shipped example, with the clock moved by hand."""
    with open_saved(EXAMPLE) as recording:
        arrival = next(c.number for c in recording.comparisons() if c.kept == 1.6)
    app, frames = TuituneApp(Open(EXAMPLE, arrival - 2), animate=False), []
    async with app.run_test(size=(80, 22)) as pilot:
        await pilot.pause(1)
        for _ in range(2):
            await pilot.press("space")
            await pilot.pause(1)
            for clock in (*(k / 14 for k in range(1, 14)), None):
                app.screen.player.show(clock=clock)
                await pilot.pause(0.05)
                frames.append((lines_of(app), 130 if clock else 2500))
    animate(frames, 80, IMAGES / "comparison.gif")


def example():
    """A late comparison that 1.6 wins as the slower starter."""
    recording = open_saved(EXAMPLE)
    steps = [c for c in recording.comparisons() if (c.kept, c.challenger) == (1.6, 1.7)]
    return Open(recording, steps[-1].number)


def recorded(*arguments):
    return Path(json.loads(tuitune(*arguments, "--json"))["path"])


def main(sweep):
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        sweep = sweep or recorded("sweep", "--preset", "paper", "--dir", scratch)
        tuitune("export", sweep, "--output", IMAGES / "paper.png", "--force")
        asyncio.run(screenshot("sweep", (80, 26), Open(sweep)))
        asyncio.run(race())
        asyncio.run(screenshot("advice", (80, 24), Advise(Settings())))
        asyncio.run(screenshot("large", (130, 40), example()))
        both = Compare([EXAMPLE, EXAMPLE.with_name("example-lo-blind.db")])
        asyncio.run(screenshot("compare", (80, 20), both, keys=["g", *"90", "enter"]))
        asyncio.run(
            screenshot("trials", (80, 24), Open(EXAMPLE.with_name("example-irace-blind.db"), 80))
        )
        misled = Open(EXAMPLE.with_name("example-scipy-misled.db"), 15)
        asyncio.run(screenshot("imported", (80, 24), misled))
        pruned = Open(EXAMPLE.with_name("example-lo-pruned.db"), 6)
        asyncio.run(screenshot("pruned", (80, 24), pruned))
        # The home screen should list the examples, and none of your own sessions.
        Path(scratch, "saved_runs").mkdir()
        for path in EXAMPLE.parent.glob("example-*.db"):
            Path(scratch, "saved_runs", path.name).write_bytes(path.read_bytes())
        os.chdir(scratch)
        asyncio.run(screenshot("home", (80, 24), directory="saved_runs"))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else None)
