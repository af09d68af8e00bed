"""Runs the command line, in this process or as the installed program."""

import ctypes
import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
from click.testing import CliRunner

from tuitune import Recording, Session
from tuitune.cli.main import tuitune

PROGRAM = str(Path(sys.executable).with_name("tuitune"))
# Only a bound for a test that has gone wrong; speed is the benchmark's business.
PATIENCE = 40


def cli(*arguments, code=0):
    result = CliRunner().invoke(tuitune, [str(a) for a in arguments], catch_exceptions=False)
    assert code in (None, result.exit_code), result.output
    return result


def cli_json(*arguments):
    return json.loads(cli(*arguments, "--json").stdout)


def refused(*arguments, code):
    """The one line with which the command fails."""
    result = cli(*arguments, code=code)
    assert result.stdout == ""
    # On a busy machine the work is slow enough to be announced first.
    (line,) = (line for line in result.stderr.splitlines() if not line.startswith("Recording in"))
    return line


def spawn(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([PROGRAM, *map(str, arguments)], stdin=subprocess.DEVNULL, **options)


def finished(*arguments, **options):
    """The installed program's exit code, stdout and stderr."""
    process = spawn(*arguments, **options)
    out, err = process.communicate(timeout=PATIENCE)
    return process.returncode, out, err


def until(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def has_ended(process):
    """Of a psutil process. A zombie's other threads may still be closing its files."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def only_file(folder):
    (path,) = until(lambda: list(folder.glob("*.db")), "a file")
    return path


def count_in(path):
    with Recording(path) as recording:
        return recording.comparison_count


def assert_resumes_unbroken(path):
    """Continue the file, and compare all of it with a session that nothing interrupted."""
    with Session.resume(path) as broken:
        broken.run(5)
        with Session.start(broken.settings, path.parent / "unbroken") as whole:
            whole.run(broken.comparison_count)
            assert list(broken.comparisons(traces=True)) == list(whole.comparisons(traces=True))
            assert broken.comparison_steps.tally() == whole.comparison_steps.tally()


def without_privileges():
    """For `preexec_fn`: make file permissions count, also for root."""
    if os.geteuid() == 0:
        drop_from_bounding_set, override_permissions = 24, 1
        assert ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0) == 0


def edit(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(f"PRAGMA ignore_check_constraints = ON; {sql}")
