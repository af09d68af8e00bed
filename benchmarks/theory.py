"""`bounds`, `forecast` and `advise`, start-up included."""

from time import perf_counter

from benchmarks.logs import imported, write_log, write_tasks
from benchmarks.measure import Row, command, side_by_side
from tests.support.commands import PROGRAM
from tests.support.terminal import Terminal
from tuitune import Settings
from tuitune.ea.draws import generator
from tuitune.ea.run import no_tick
from tuitune.experiments.advice.asking import advice_for
from tuitune.experiments.advice.goal import Goal
from tuitune.sessions.target import prepare

_SIZES = (10, 100, 200, 300, 1000, 10**5, 10**8)
_KINDS = (
    ("--problem", "lo", "--cutoff", "0.75n^2"),
    ("--problem", "lo", "--cutoff", "150n"),
    ("--problem", "ridge", "--cutoff", "3n^2"),
    ("--problem", "ridge", "--cutoff", "400n"),
)
_ONES = (
    "onemax",
    "onemax --cutoff 1e18",
    "jump:3",
    "jump:3 --cutoff 1e7 --runs 100",
    "jump:8 --cutoff 1e18",
    "jump:30 --cutoff 1e18",
    "jump:4 --cutoff 1e18 -d 1 --max-chi 30",
)


def rows(folder):
    time, memory = command("bounds")
    yield Row("`bounds`", time, " s", 3)
    yield Row("Memory of `bounds`", memory, " MB", 300)
    finer = command("bounds", "--periods", "1e12")[1]
    yield Row("Memory of `bounds` with 10^12 periods, against 10^6", finer / memory, "×", 1.1)
    slowest, n = max((command("forecast", "-n", n, *kind)[0], n) for n in _SIZES for kind in _KINDS)
    work = (
        f"`forecast` on LeadingOnes and Ridge, the slowest of {len(_SIZES) * len(_KINDS)} settings"
    )
    yield Row(work, slowest, " s", 2, detail=f"n = {n:,}")
    slowest, flags = max(
        (command("forecast", "--problem", *flags.split())[0], flags) for flags in _ONES
    )
    work = f"`forecast` on OneMax and Jump at n = 100, the slowest of {len(_ONES)} settings"
    yield Row(work, slowest, " s", 5, detail=flags)


def advice(folder):
    """Beside each, the sweeps for the same table, reckoned from a sample of their runs."""
    survey = imported(write_log(folder / "log.csv", 100, 100), "--optimum", 3)
    cases = [("--problem", name) for name in ("leadingones", "ridge", "onemax", "jump:3")]
    for flags in (*cases, ("--survey", survey)):
        (took,) = side_by_side(lambda flags=flags: command("advise", *flags)[0], rounds=3)
        is_survey = flags[0] == "--survey"
        settings = Settings(**{flags[0][2:]: flags[1]})
        what = "a survey of 30 values with 100 runs each" if is_survey else flags[1]
        detail = f"its sweeps: about {_sweep_seconds(settings) / 60:,.0f} core minutes"
        yield Row(f"`advise` on {what}", took, " s", 2 if is_survey else 5, detail=detail)
    command("import", write_tasks(folder / "tasks"), "--each", "task", "--dir", folder / "each")
    (took,) = side_by_side(lambda: command("advise", *(folder / "each").glob("*.db"))[0], rounds=3)
    yield Row("`advise` across 25 surveys of 4 values with 8 runs each", took, " s", 5)
    with Terminal(PROGRAM, "--dir", folder / "none") as terminal:
        terminal.expect("lo-fitness")
        terminal.send("a")
        terminal.expect("good enough")
        terminal.settle(1)
        sizes = [terminal.send("\x1b[D") or len(terminal.settle(0.1)) / 1000 for _ in range(12)]
        for keys in ("v", *["\x1b[C"] * 12):
            terminal.send(keys)
            sizes.append(len(terminal.settle(0.1)) / 1000)
    yield Row("Sent for a key on the advice screen, the most of 25", max(sizes), " kB", 6)


def _sweep_seconds(settings):
    """For 1,000 sessions a row, with its runs or 100 at most."""
    found, total = advice_for(settings, None, Goal(), marked=False), 0
    for row in found.rows:
        cell = found.session_settings(row)
        runner, rng = prepare(cell)[1], generator(1)
        began = perf_counter()
        for chi in cell.grid.values() * 3:
            runner(cell.n, chi, cell.cutoff, rng, False, no_tick)
        total += (perf_counter() - began) / 3 * 1000 * min(row.runs, 100)
    return total
