"""The app in a pseudo-terminal of 80×24, with default settings."""

import re
import sys
from statistics import quantiles
from time import perf_counter

import psutil

from benchmarks.measure import Row, side_by_side
from tests.support.commands import PROGRAM
from tests.support.reference import ROOT
from tests.support.terminal import Terminal

_BARE_APP = """
from textual.app import App
from textual.widgets import Static

class Bare(App):
    def compose(self):
        yield Static("first frame")

Bare().run()
"""


def _first_frame(text, *command):
    began = perf_counter()
    with Terminal(*command) as terminal:
        while text not in terminal.received:
            assert terminal.read(10), "no frame came"
        return perf_counter() - began


def _live(folder, *flags):
    terminal = Terminal(PROGRAM, "new", "--seed", 1, "--dir", folder, *flags)
    terminal.expect("LIVE")
    terminal.settle(1)
    return terminal


def _steps(terminal, count, quiet):
    """For each step, the milliseconds to its first bytes, and all its kilobytes."""
    for _ in range(count):
        began = perf_counter()
        terminal.send(" ")
        first = terminal.read(10)
        yield 1000 * (perf_counter() - began), (len(first) + len(terminal.settle(quiet))) / 1000


def _ending(folder):
    with Terminal(PROGRAM, "new", "--dir", folder, ignore_hangup=True) as terminal:
        terminal.expect("LIVE")
        terminal.send("p")
        terminal.stall()
        terminal.listen(4)
        began = perf_counter()
        terminal.hang_up()
        terminal.process.wait(10)
        return perf_counter() - began


def _pruned(folder):
    for pruner in ("median", "halving"):
        flags = "--tuner", "random", "--pruner", pruner
        with _live(folder, *flags) as terminal:
            delays, sizes = zip(*_steps(terminal, 40, 0.3), strict=True)
        work = f"Key press to a trial with {pruner}, 95th percentile"
        yield Row(work, quantiles(delays, n=20)[-1], " ms", 50)
        yield Row(
            f"Sent for an animated trial with {pruner}, the most of 40", max(sizes), " kB", 20
        )
        with _live(folder, *flags, "--no-animation") as terminal:
            sizes = [size for _, size in _steps(terminal, 40, 0.3)]
        yield Row("The same with `--no-animation`", max(sizes), " kB", 6)


def rows(folder):
    bare, home, new = side_by_side(
        lambda: _first_frame(b"first frame", sys.executable, "-c", _BARE_APP),
        lambda: _first_frame(b"lo-fitness", PROGRAM, "--dir", folder),
        lambda: _first_frame(b"LIVE", PROGRAM, "new", "--dir", folder),
        rounds=7,
    )
    detail = f"home {home:.2f} s; `new` {new:.2f} s; bare {bare:.2f} s"
    yield Row(
        "First frame, against a bare Textual app", max(home, new) / bare, "×", 2.5, detail=detail
    )

    with _live(folder) as terminal:
        delays, sizes = zip(*_steps(terminal, 40, 0.3), strict=True)
        yield Row(
            "Key press to first changed frame, 95th percentile",
            quantiles(delays, n=20)[-1],
            " ms",
            50,
        )
        yield Row("Sent for an animated comparison, the most of 40", max(sizes), " kB", 20)
        process = psutil.Process(terminal.process.pid)
        process.cpu_percent()
        yield Row("Sent in 10 idle seconds", len(terminal.listen(10)), " bytes", 0)
        yield Row("CPU when idle", process.cpu_percent(), "%", 1)

    with _live(folder, "--no-animation") as terminal:
        sizes = [size for _, size in _steps(terminal, 40, 0.2)]
        yield Row(
            "Sent for a comparison with `--no-animation`, the most of 40", max(sizes), " kB", 6
        )
        for _ in range(600):
            terminal.send(" ")
            terminal.listen(0.005)
        began = perf_counter()
        terminal.settle(0.3)
        lag = perf_counter() - began - 0.3
        made = int(re.search(r"LIVE (\d+)", terminal.text)[1]) - 40
        work = "Output after space is released, held at 200 a second"
        yield Row(work, lag, " s", 1, detail=f"{made} of 600 steps made")
    for work, target, flags in (
        ("an animated trial", 20, ()),
        ("a trial with `--no-animation`", 6, ("--no-animation",)),
    ):
        with _live(folder, "--tuner", "optuna", *flags) as terminal:
            sizes = [size for _, size in _steps(terminal, 40, 0.3)]
        yield Row(f"Sent for {work}, the most of 40", max(sizes), " kB", target)
    yield from _pruned(folder)
    examples = sorted(ROOT.glob("saved_runs/example-*.db"))[:4]
    with Terminal(PROGRAM, "compare", *examples) as terminal:
        terminal.expect("runs spent")
        terminal.settle(1)
        sizes = [size for _, size in _steps(terminal, 40, 0.2)]
    yield Row("Sent for a step of four sessions in `compare`, the most of 40", max(sizes), " kB", 6)
    yield Row("Exit after a stalled link hangs up, SIGHUP ignored", _ending(folder), " s", 2)
