"""A user's tuner cannot hide a mistake, and its answer is reported for what it is."""

import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, finished, refused
from tuitune import Session, Settings, TunerError

OWN = """
import copy, multiprocessing, os
from concurrent.futures import ThreadPoolExecutor
import numpy as np

def swallow(cost, chi):
    try: return cost(chi)
    except BaseException: return 0

def greedy(cost, values, budget, *_): return [swallow(cost, 1) for _ in range(budget + 1)] and 1
def for_ever(cost, *_):
    while True: swallow(cost, 1)
def off_grid(cost, *_): cost(1); swallow(cost, 1.65); return 1
def on_a_thread(cost, *_):
    cost(1); ThreadPoolExecutor().submit(swallow, cost, 99).result(); return 1
def forked(cost, *_):
    cost(1)
    child = multiprocessing.get_context("fork").Process(target=swallow, args=(cost, 1))
    child.start(); child.join(); return 1
def pooled(cost, *_):
    cost(1)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try: pool.map(cost, [1, 2])
        except Exception: return 1
def idle(cost, values, *_): return values[4]
def by_index(cost, values, *_): return min(range(9), key=lambda k: abs(k - 3) + 0 * cost(values[k]))
def arrays(cost, *_): cost(x := np.array(1.5)); copy.deepcopy(cost)(np.array([2.0])); return x
def over_a_set(cost, values, *_): return min(map(float, set(map(str, values))), key=cost)
"""
SMALL = "-n", 100, "--seed", 1, "--budget", 40
ELSEWHERE = "cost works only in the tuner's own"
every_mistake = pytest.mark.parametrize(
    ("name", "cause", "kept"),
    [
        ("greedy", "more than its budget of 40 runs, at own.py line 7", 40),
        ("for_ever", "more than its budget", 40),
        ("off_grid", "asked for '1.65'", 1),
        ("on_a_thread", "asked for '99'", 1),
        ("forked", ELSEWHERE, 1),
        ("pooled", ELSEWHERE, 1),
    ],
    ids=lambda value: value if str(value).isidentifier() else "",
)


@pytest.fixture(autouse=True)
def own():
    Path("own.py").write_text(OWN)


def words(*arguments):
    return " ".join(cli(*arguments).stdout.split())


@every_mistake
def test_a_refusal_ends_the_session_whatever_the_tuner_does(name, cause, kept):
    assert cause in refused("run", *SMALL, "--tuner", f"own.py:{name}", code=1)
    (summary,) = cli_json("list")
    assert (summary["trial_count"], summary["finished"]) == (kept, False)


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@every_mistake
def test_so_it_does_in_the_python_api(name, cause, kept):
    with Session.start(Settings(n=100, budget=40, tuner=f"own.py:{name}")) as session:
        with pytest.raises(TunerError, match=cause):
            session.run()
        assert (session.trial_count, session.finished) == (kept, False)


def test_and_a_sweep(folder):
    flags = "--tuner", "own.py:greedy", "--jobs", 1
    assert "more than its budget" in refused("sweep", *SMALL, *flags, code=1)
    assert not list(folder.glob("*.db"))


def test_an_answer_without_a_trial_says_so():
    flags = "--tuner", "own.py:idle"
    printed = words("run", *SMALL, *flags)
    assert "no run was made" in printed and "first configuration" not in printed
    assert "no run was made" in words("verify", "last", *flags)
    assert "no run was made" in words("sweep", *SMALL, *flags, "--repeats", 2, "--jobs", 1)


def test_an_answer_that_was_never_tried_gets_a_note():
    flags, note = (*SMALL, "--tuner", "own.py:by_index"), "never tried its answer, χ=3.0"
    assert note in words("run", *flags) and note in cli("show", "last", "--json").stderr
    assert note in words("sweep", *flags, "--repeats", 2, "--jobs", 1)


def test_arrays_are_values():
    assert "Note" not in words("run", *SMALL, "--tuner", "own.py:arrays")
    shown = cli_json("show", "last")
    assert [trial["chi"] for trial in shown["trials"]] == [1.5, 2] and shown["final_chi"] == 1.5


def test_a_tuner_that_loops_over_a_set_resumes(monkeypatch):
    flags = "--tuner", "own.py:over_a_set"
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    cli("run", *SMALL, *flags, "--comparisons", 9)
    monkeypatch.setenv("PYTHONHASHSEED", "5")
    assert cli_json("resume", "last", *flags)["trial_count"] == 30


def test_a_start_that_was_confirmed_is_not_called_just_the_first():
    printed = words("run", "-n", 1e5, "--tuner", "grid", "--start", 1.6, "--seed", 2)
    assert "grid returns χ=1.6" in printed and "first configuration" not in printed


def test_a_sweep_with_the_least_budget_is_shown():
    Path("one.py").write_text("tune = lambda cost, *_: cost(1) and 1")
    tuners = "--tuner", "grid", "--tuner", "one.py:tune"
    assert "4 of 4" in words(
        "sweep", *tuners, "-n", 100, "--budget", 1, "--repeats", 2, "--jobs", 1
    )


def test_the_hint_spends_the_rest_of_the_budget_without_a_terminal():
    _, out, _ = finished("run", *SMALL, "--tuner", "own.py:over_a_set", "--comparisons", 3)
    hint = shlex.split(out.partition("Unfinished")[2].splitlines()[0])
    assert "returns" in subprocess.check_output(hint, text=True, stdin=subprocess.DEVNULL)


def test_the_hint_after_a_stopped_run_of_paramrls_goes_on_to_its_end():
    Path("f.py").write_text("calls = []\nf = lambda x: calls.append(0) or 1 / (len(calls) < 300)")
    line = refused("run", "--problem", "f.py:f", "-n", 9, "--start", 1, "--comparisons", 9, code=1)
    Path("f.py").write_text("f = lambda x: 1")
    hint = shlex.split(line.partition("continue with: ")[2])
    assert "after 9 comparisons" in subprocess.check_output(
        hint, text=True, stdin=subprocess.DEVNULL
    )
