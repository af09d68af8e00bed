"""What differs between Pythons: how they were built, and how they start a worker."""

import multiprocessing
import os
import resource
from pathlib import Path

import pytest

from tests.support.commands import cli_json, count_in, finished, only_file, refused, spawn, until
from tuitune import FileError, Session, Settings, run_sweep
from tuitune.store import database

POOLED = """
import multiprocessing
from beside import BONUS

def inner(x):
    return int(x.sum()) + BONUS + {more}

def f(x):
    with multiprocessing.get_context("{method}").Pool(1) as pool:
        return pool.apply(inner, (x.copy(),))
"""
SHORT = "-n", 10, "--repeats", 2, "--jobs", 1


def built_without(code, monkeypatch):
    Path("sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))


def test_without_the_locks_name_it_records_and_a_second_recorder_is_refused(folder, monkeypatch):
    built_without("import fcntl\nvars(fcntl).pop('F_OFD_SETLK', None)", monkeypatch)
    first = spawn("run", "--comparisons", "1e9")
    try:
        path = only_file(folder)
        until(lambda: count_in(path))
        code, _, err = finished("resume", path, "--comparisons", 1)
        assert code == 1 and "another process is recording it" in err
    finally:
        first.kill()
        first.communicate()
    assert [finished(command, *SHORT)[0] for command in ("sweep", "survey")] == [0, 0]


def test_a_python_without_sqlite_is_named(monkeypatch):
    built_without("import sys\nsys.modules['_sqlite3'] = None", monkeypatch)
    assert finished("run") == (
        1,
        "",
        "tuitune: this Python was built without _sqlite3; use another\n",
    )


def test_a_start_that_fails_leaves_no_file(folder, monkeypatch):
    def fail(path):
        raise OSError("no claim")

    monkeypatch.setattr(database, "WriteLock", fail)
    for command in (("run",), ("sweep", *SHORT), ("survey", *SHORT)):
        assert "no claim" in refused(*command, code=1)
    with pytest.raises(FileError):
        run_sweep([Settings(n=10)], jobs=1)
    assert not list(folder.iterdir())


def test_a_function_works_with_many_files_open():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2000), limits[1]))
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        Path("f.py").write_text("f = sum")
        summary = cli_json("run", "--problem", "f.py:f", "-n", 10, "--comparisons", 2)
    finally:
        for descriptor in held:
            os.close(descriptor)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert summary["comparison_count"] == 2


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_in_the_api_two_functions_of_one_name_may_start_pools(method):
    sessions = []
    for more in (0, 100):
        (home := Path(f"code {more}")).mkdir()
        (home / "beside.py").write_text("BONUS = 1000")
        (home / "test.py").write_text(POOLED.format(more=more, method=method))
        settings = Settings(problem=f"{home}/test.py:f", n=10, cutoff=1, start=0.2, seed=1)
        sessions.append(Session.start(settings))
    found = [session.step().runs[0].incumbent.fitness for session in sessions]
    for session in sessions:
        session.close()
    assert 1000 <= found[0] == found[1] - 100
