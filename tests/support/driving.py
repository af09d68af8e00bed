"""Drives the real app without a terminal, and reads its screen."""

import asyncio
import os
from contextlib import asynccontextmanager
from pathlib import Path

from tests.support.commands import PATIENCE
from tests.support.reference import ROOT
from tuitune.hosting.site import isolating
from tuitune.library.kinds import open_saved
from tuitune.settings.trust import TrustedCode
from tuitune.ui.app import TuituneApp
from tuitune.ui.playback.background import wait_for_stopped
from tuitune.ui.requests import Compare, Open
from tuitune.ui.screens.dialogs import Dialog

SNAPSHOTS = ROOT / "tests" / "ui" / "snapshots"


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def text(self):
        return "\n".join(s.text.rstrip() for s in self.app.screen._compositor.render_strips())

    async def press(self, *keys):
        """Press keys, and after each wait until the app has nothing left to do."""
        for key in keys:
            await self.pilot.press(key)
            await self.rest()

    async def hurry(self, *keys):
        """Press keys, and do not wait for the work that they start."""
        for key in keys:
            self.app.simulate_key(key)
            await self.pilot.pause(0.01)

    async def type(self, text):
        await self.pilot.press(*text)
        await self.rest()

    async def click(self, text, offset=0):
        """On where the text first stands."""
        y, line = next((y, line) for y, line in enumerate(self.text.splitlines()) if text in line)
        await self.pilot.click(offset=(line.index(text) + offset, y))
        await self.rest()

    @property
    def words(self):
        """The text as one line, without the borders."""
        return " ".join(self.text.replace("│", " ").split())

    @property
    def dialog(self):
        """The words in the dialog's box. Where they wrap may depend on a path's length."""
        lines, box = self.text.splitlines(), self.app.screen.children[0].region
        start, end, left, right = box.y, box.bottom - 1, box.x, box.right - 1
        assert isinstance(self.app.screen, Dialog), f"there is no dialog:\n{self.text}"
        return " ".join(" ".join(line[left + 1 : right] for line in lines[start + 1 : end]).split())

    async def rest(self):
        async with asyncio.timeout(PATIENCE):
            await self.pilot.pause(0.001)
            while any(not worker.is_finished for worker in self.app.workers):
                await asyncio.sleep(0.01)
                if all(worker.is_finished for worker in self.app.workers):
                    await self.pilot.pause(0.001)  # their messages may start others
            await self.pilot.pause(0.001)

    async def see(self, text):
        for _ in range(PATIENCE * 100):
            if text in self.text:
                return
            await asyncio.sleep(0.01)
        raise AssertionError(f"{text!r} never came:\n{self.text}")

    def assert_snapshot(self, name):
        """UPDATE_SNAPSHOTS=1 rewrites the files."""
        path = SNAPSHOTS / f"{name}.txt"
        if os.environ.get("UPDATE_SNAPSHOTS"):
            path.write_text(self.text + "\n", encoding="utf-8")
        assert self.text + "\n" == path.read_text(encoding="utf-8")


@asynccontextmanager
async def using(
    saved=None, size=(80, 24), animate=False, ascii_only=False, problem=None, tuners=(), **opening
):
    """`saved` is a path, an open session, a request to compare, or None for the home screen."""
    if isinstance(saved, os.PathLike | str):
        saved = open_saved(ROOT / saved)
    first = saved if isinstance(saved, Compare | None) else Open(saved, **opening)
    app = TuituneApp(
        first,
        named=TrustedCode((problem,) if problem else (), tuners),
        animate=animate,
        ascii_only=ascii_only,
    )
    with isolating(Path("output.log").absolute()):
        async with app.run_test(size=size) as pilot:
            user = User(pilot)
            await user.rest()
            yield user
    wait_for_stopped(3)
