"""Ctrl+C on every line in turn. It uses only the public API, so it can be run on any release."""

import sys
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

import pytest
import sqlite_utils

import tuitune
from tuitune import Recording, Session, Settings, Sweep, run_sweep

WATCHED = tuple(str(Path(package.__file__).parent) for package in (tuitune, sqlite_utils))
# These only compute, and hold most of the lines.
PURE = ("/ea/", "/theory/", "/settings/", "/text.py", "/tuning/")


@cache
def is_watched(name):
    return name.startswith(WATCHED) and not any(part in name for part in PURE)


@contextmanager
def interrupted_at(line, after=""):
    """Raise KeyboardInterrupt on that line of those run, counted from a call of `after`."""
    seen = {"lines": 0, "counting": not after, "raised": False}

    def trace(frame, event, _):
        if not is_watched(frame.f_code.co_filename):
            return None
        seen["counting"] |= frame.f_code.co_name in after
        seen["lines"] += event == "line" and seen["counting"]
        if seen["lines"] == line and not seen["raised"]:
            seen["raised"] = True
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        with suppress(KeyboardInterrupt):
            yield seen
    finally:
        sys.settrace(None)


def steps_of(recording):
    return list(recording.comparisons(traces=True))


@pytest.mark.parametrize("work", [Session.step, lambda s: s.run(2)], ids=["step", "run"])
def test_a_session_carries_on_after_an_interrupt_on_any_line(work):
    settings = Settings(n=100, seed=1, start=15, max_chi=30, discretisation=1000)
    with Session.start(settings) as session:
        session.step()
        for line in count(1):
            with interrupted_at(line) as seen:
                work(session)
            counted = session.comparison_count
            assert session.step().number == counted + 1
            with Recording(session.path) as other:
                assert other.comparison_count == counted + 1, f"line {line}"
            if not seen["raised"]:
                break
        assert line > 100
        with Session.start(settings) as unbroken:
            unbroken.run(session.comparison_count)
            assert steps_of(session) == steps_of(unbroken)


def test_trials_carry_on_after_an_interrupt_on_any_line():
    settings = Settings(n=8, max_chi=1, seed=1, tuner="grid", budget=3)
    with Session.start(settings) as unbroken:
        unbroken.run()
        expected = list(unbroken.trials(traces=True)), unbroken.final_chi
    for line in count(1):
        with Session.start(settings) as session:
            session.run(2)
            with interrupted_at(line) as seen:
                session.step()
            session.run()
            assert (list(session.trials(traces=True)), session.final_chi) == expected, (
                f"line {line}"
            )
        if not seen["raised"]:
            break
    assert line > 100


def test_a_sweep_keeps_what_it_finished_after_an_interrupt_on_any_line(folder):
    from tests.support.commands import cli_json

    def sweep(directory):
        cells = [Settings(n=10**6, seed=1, discretisation=1)]
        return run_sweep(cells, repeats=2, comparisons=1, jobs=1, directory=directory)

    with sweep(folder / "whole") as whole:
        expected = whole.cells()[0].final_chi, whole.cells()[0].seeds
    kept = []
    for line in count(1):
        with interrupted_at(line, after=("save", "_save")) as seen:
            sweep(folder / str(line)).close()
        (path,) = (folder / str(line)).glob("*.db")
        with Sweep(path) as broken:
            kept.append(broken.summary()["session_count"])
        (cell,) = cli_json("resume", path, "--jobs", 1)["cells"]
        assert (cell["final_chi"], cell["seeds"]) == expected, f"line {line}"
        if not seen["raised"]:
            break
    assert line > 50 and set(kept) == {2}
