"""Real processes that are killed, raced, and left without room or rights."""

import json
import random
import resource
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from tests.sessions.test_store import crash_in_mid_write
from tests.support.commands import (
    PATIENCE,
    PROGRAM,
    assert_resumes_unbroken,
    cli_json,
    count_in,
    finished,
    only_file,
    spawn,
    until,
    without_privileges,
)
from tests.support.terminal import Terminal

ENDLESS = ("run", "-n", "1e6", "--comparisons", "1e9")
SIGNALS = [signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT]


@pytest.mark.parametrize(("seed", "number"), list(enumerate(SIGNALS)))
def test_run_survives_a_signal_at_a_random_moment(folder, seed, number):
    with Terminal(PROGRAM, *ENDLESS, "--seed", seed) as terminal:
        path = only_file(folder)
        seen = until(lambda: count_in(path))
        time.sleep(random.Random(seed).uniform(0, 0.3))
        terminal.process.send_signal(number)
        code = terminal.exit_code()
    if number != signal.SIGKILL:
        assert code == 128 + number
        assert f"resume {path}".encode() in terminal.received
        assert b"Traceback" not in terminal.received
    assert count_in(path) >= seen
    assert_resumes_unbroken(path)


@pytest.mark.parametrize("step", ["transact", "Path.rename"])
def test_a_kill_during_creation_leaves_no_session(folder, step):
    script = f"""if True:
        import os, tuitune, tuitune.store.database as database
        database.{step} = lambda *_: os.kill(os.getpid(), 9)
        tuitune.Session.start(tuitune.Settings())"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    assert list(folder.iterdir())
    assert finished("list", "--json") == (0, "[]\n", "")


def test_nohup_run_outlives_its_terminal(folder):
    with Terminal(PROGRAM, *ENDLESS, ignore_hangup=True) as terminal:
        terminal.expect("Tuning  [")
        terminal.hang_up()
        path = only_file(folder)
        for _ in range(4):
            seen = count_in(path)
            until(lambda seen=seen: count_in(path) > seen, "more comparisons")
        assert terminal.process.poll() is None


def test_two_processes_never_interleave(folder):
    path = cli_json("run", "-n", "1e6", "--comparisons", 3)["path"]
    both = [spawn("resume", path, "--comparisons", "1e9") for _ in range(2)]
    try:
        stopped = until(lambda: next((p for p in both if p.poll() is not None), None))
        assert stopped.returncode == 1 and "another process" in stopped.stderr.read()
        until(lambda: count_in(path) > 3)
    finally:
        for process in both:
            process.terminate()
            process.communicate(timeout=PATIENCE)
    assert_resumes_unbroken(only_file(folder))


def room_for(size):
    return partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))


def test_a_full_disk_leaves_the_recording_whole(folder):
    path = cli_json("run", "--comparisons", 20)["path"]
    code, out, err = finished("resume", path, "--comparisons", 1000, preexec_fn=room_for(300_000))
    assert (code, out) == (1, "") and "disk is full" in err.splitlines()[-1]
    assert count_in(path) >= 20
    assert_resumes_unbroken(only_file(folder))


def test_a_full_disk_at_the_start_leaves_nothing(folder):
    code, _, err = finished("run", preexec_fn=room_for(10_000))
    assert code == 1 and "disk may be full" in err and not list(folder.iterdir())


@pytest.mark.parametrize("crashed", [False, True])
def test_a_read_only_folder_can_be_read_and_says_why_it_cannot_be_written(folder, crashed):
    cli_json("run", "-n", 100, "--comparisons", 40)
    path = only_file(folder)
    if crashed:
        crash_in_mid_write(path)
    before = {file: file.read_bytes() for file in folder.iterdir()}
    for file in (*before, folder):
        file.chmod(0o555)
    try:
        code, out, _ = finished("show", "last", "--json", preexec_fn=without_privileges)
        assert (code, len(json.loads(out)["comparisons"])) == (0, 40)
        for command in (["run"], ["resume", "last", "--comparisons", 1]):
            code, _, err = finished(*command, preexec_fn=without_privileges)
            assert code == 1 and "read-only" in err and len(err.splitlines()) == 1
    finally:
        folder.chmod(0o755)
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
