"""Recording, and reading large files and folders."""

import os
import shutil
import subprocess
import sys
from itertools import cycle
from pathlib import Path
from statistics import quantiles
from time import perf_counter

import psutil

from benchmarks.measure import Row, command, side_by_side, timed
from tests.support.commands import PROGRAM
from tests.support.terminal import Terminal
from tuitune import Session, Settings
from tuitune.sessions.target import initial_incumbent, make_comparison, prepare
from tuitune.settings.presets import PRESETS


def recorded(settings, comparisons, folder):
    with Session.start(settings, folder) as session:
        session.run(comparisons)
    return session.path


def bare(settings, comparisons, traced):
    runner, chi = prepare(settings)[1], initial_incumbent(settings)
    for number in range(1, comparisons + 1):
        chi = make_comparison(settings, runner, number, chi, traced=traced).kept


def _recording_cost(settings, folder):
    count = max(1000 // settings.runs, 10)
    recording, without = timed(
        lambda: recorded(settings, count, folder).unlink(),
        lambda: bare(settings, count, traced=True),
        rounds=9,
    )
    return recording / without


def _open_and_jump(path, count):
    began = perf_counter()
    with Terminal(PROGRAM, "replay", path) as terminal:
        terminal.expect("REPLAY 1 of")
        terminal.send("g")
        terminal.expect("Go to comparison")
        terminal.send(f"{count // 2}\r")
        terminal.expect(f"REPLAY {count // 2:,} of")
        return perf_counter() - began, psutil.Process(terminal.process.pid).memory_info().rss


def _home_screen(folder, whole):
    """Seconds until the first recordings are listed, or all."""
    began = perf_counter()
    with Terminal(PROGRAM, "--dir", folder) as terminal:
        terminal.expect("LeadingOnes 10^7")
        while whole and "read so far" in terminal.text:
            terminal.read(0.1)
        return perf_counter() - began


def _keys_while_loading(folder):
    """Milliseconds from each key until the cursor has moved."""
    _forget()
    with Terminal(PROGRAM, "--dir", folder) as terminal:
        terminal.expect("read so far")
        for key, line in cycle((("\x1b[B", "> lo-blind"), ("\x1b[A", "> lo-fitness"))):
            if "read so far" not in terminal.text:
                return
            began = perf_counter()
            terminal.send(key)
            terminal.expect(line)
            yield 1000 * (perf_counter() - began)
            terminal.listen(0.03)


def _forget():
    shutil.rmtree(os.environ["XDG_CACHE_HOME"], ignore_errors=True)


def _cold(measure):
    return lambda: _forget() or measure()


def library(folder):
    # A short name keeps the heading of the list whole.
    os.chdir(folder)
    one, many = Path("one"), Path("many")
    first = recorded(Settings(seed=1), 20, one)
    many.mkdir()

    def listing(home=many):
        return command("list", "--dir", home)[0]

    def home_screen():
        return _home_screen(many, True)

    for count in (1000, 10_000):
        for index in range(len(list(many.iterdir())), count):
            shutil.copy(first, many / f"{index}.db")
        for what, measure in (("`list`", listing), ("Home screen", home_screen)):
            (took,) = side_by_side(_cold(measure), rounds=3)
            yield Row(f"{what}, {count:,} sessions and no index", took, " s")
        listing(), listing(one)
        if count == 1000:
            long, short = side_by_side(listing, lambda: listing(one))
            yield Row(
                "`list` of 1,000 sessions, against one",
                long / short,
                "×",
                1.5,
                detail=f"{long:.2f} s",
            )
            yield Row(
                "Home screen, until 1,000 sessions are listed", *side_by_side(home_screen), " s", 1
            )
            with Terminal(PROGRAM, "--dir", many) as terminal:
                terminal.settle(2)
                (process := psutil.Process(terminal.process.pid)).cpu_percent()
                work = "Home screen on 1,000 unchanged files: sent in 20 seconds"
                yield Row(work, len(terminal.listen(20)), " bytes", 0)
                yield Row("The same: CPU", process.cpu_percent(), "%", 1)
    long, home = side_by_side(listing, home_screen)
    yield Row("`list` of 10,000 sessions", long, " s", 1.5)
    yield Row("Home screen, until 10,000 sessions are listed", home, " s", 2)
    (home,) = side_by_side(_cold(lambda: _home_screen(many, False)))
    yield Row("The same without an index, until the first screenful", home, " s", 1)
    delays = list(_keys_while_loading(many))
    detail = f"{len(delays)} keys; the slowest {max(delays):.0f} ms"
    work = "Key to moved cursor while those load, 95th percentile"
    yield Row(work, quantiles(delays, n=20)[-1], " ms", 50, detail=detail)
    os.chdir(Path(__file__).parent.parent)


def rows(folder):
    default = Settings(seed=1)
    presets = {name: Settings.from_preset(name, seed=1) for name in PRESETS}
    ratios = {
        name: _recording_cost(s, folder) for name, s in presets.items() if s.tuner == "paramrls"
    }
    worst = max(ratios, key=ratios.get)
    work = "Recording against the bare comparisons, on the worst preset of ParamRLS"
    detail = f"`{worst}`; `lo-fitness`: {ratios['lo-fitness']:.2f}×"
    yield Row(work, ratios[worst], "×", detail=detail)

    extreme = Settings(seed=1, n=10**8, cutoff=10**18, max_chi=30, start=20)
    usual, worst = (recorded(s, 500, folder).stat().st_size / 500e3 for s in (default, extreme))
    detail = f"default settings: {usual:.2f} kB"
    yield Row("Disk for a pair of runs, at a cutoff of 10^18", worst, " kB", 4, detail=detail)

    files = {count: recorded(Settings(seed=1, n=1000), count, folder) for count in (100, 100_000)}
    for index, what in enumerate(("time", "memory")):
        short, long = side_by_side(
            *(lambda c=c, index=index: _open_and_jump(files[c], c)[index] for c in files)
        )
        work = f"Open 100,000 comparisons and jump to the middle, against 100: {what}"
        yield Row(work, long / short, "×", 1.5)

    imports = [sys.executable, "-X", "importtime", "-m", "tuitune", "--help"]
    loaded = subprocess.run(imports, capture_output=True, text=True, check=True).stderr
    yield Row(
        "Of Textual and NumPy, loaded by `--help`",
        sum(m in loaded for m in ("textual", "numpy")),
        "",
        0,
    )
