"""Other programs that hold a file, and systems that differ from this one."""

import re
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    count_in,
    finished,
    only_file,
    refused,
    spawn,
    until,
)
from tuitune import FileError, Recording, Session, Settings
from tuitune.experiments.workers import pools
from tuitune.notes import notes_to
from tuitune.sessions.head import new_stamp
from tuitune.store import connection, locks


def test_a_wait_is_announced_ends_on_ctrl_c_and_holds_up_no_other_file(folder):
    recorder = spawn("run", "-n", "1e6", "--comparisons", "1e9")
    path = only_file(folder)
    until(lambda: count_in(path))
    other = cli_json("run", "--comparisons", 1)["id"]
    with closing(sqlite3.connect(path, timeout=PATIENCE)) as reader:
        half_read = reader.execute("SELECT * FROM runs")
        half_read.fetchone()
        until(lambda: "waiting for" in recorder.stderr.readline())
        code, out, err = finished("list")
        assert code == 0 and other in out and f"{path}: another program has locked it" in err
        recorder.send_signal(signal.SIGINT)
        _, err = recorder.communicate(timeout=PATIENCE)
    assert recorder.returncode == 130
    assert re.search(r"([\d,]+) comparisons? saved", err)[1] == f"{count_in(path):,}"


def test_a_recorder_waits_for_another_writer_while_other_threads_go_on():
    with Session.start(Settings(n=100)) as held, Session.start(Settings(n=100)) as free:
        announced = threading.Event()
        with (
            ThreadPoolExecutor(1) as thread,
            notes_to(lambda message: announced.set()),
            closing(sqlite3.connect(held.path)) as writer,
        ):
            writer.execute("UPDATE session SET name = 'mine'")
            waiting = thread.submit(held.step)
            assert announced.wait(PATIENCE) and free.step().number == 1 and not waiting.done()
            writer.commit()
            assert waiting.result(PATIENCE).number == 1


def test_a_wait_gives_up_in_the_end_and_the_session_can_go_on():
    with Session.start(Settings(n=100)) as session, closing(sqlite3.connect(session.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with locks.patience(0.05):
            for work in (session.step, lambda: Recording(session.path)):
                with pytest.raises(FileError, match="has locked it"):
                    work()
        other.rollback()
        assert session.step().number == 1


@pytest.mark.parametrize("keep", [0, 50, 20_000])
def test_last_refuses_when_the_newest_file_is_damaged(keep):
    older = cli_json("run", "-n", 50, "--comparisons", 1)["path"]
    newest = Session.start(Settings(n=50))
    newest.close()
    newest.path.write_bytes(newest.path.read_bytes()[:keep])
    assert newest.path.name in refused("resume", "last", "--comparisons", 1, code=1)
    assert count_in(older) == 1
    latest = cli_json("run", "-n", 50, "--comparisons", 1)["id"]
    assert cli_json("show", "last")["id"] == latest


def test_another_programs_database_is_not_the_last(folder):
    ours = cli_json("run", "-n", 50, "--comparisons", 1)["id"]
    with closing(sqlite3.connect(folder / "notes.db")) as foreign:
        foreign.execute("CREATE TABLE notes (x)")
    assert cli_json("show", "last")["id"] == ours


def test_an_old_sqlite_is_named(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    assert "has SQLite 3.7.17, and tuitune needs 3.8.2" in refused("run", code=1)


def test_a_windows_share_has_no_host_in_its_uri():
    assert connection.uri(PureWindowsPath(r"\\server\share\a.db")) == "file:////server/share/a.db"
    assert connection.uri(PureWindowsPath(r"C:\a b.db")) == "file:///C:/a%20b.db"


def test_windows_gets_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(pools, "_pool", lambda jobs: jobs)
    monkeypatch.setattr(pools.sys, "platform", "win32")
    assert [pools.workers(jobs) for jobs in (60, 128)] == [60, 61]


def test_new_ids_never_look_like_numbers():
    assert all(re.fullmatch("[a-f][0-9a-f]{9}", new_stamp(Settings())["id"]) for _ in range(500))


def test_an_empty_folder_is_pointed_out():
    assert "No sessions" in cli("list").stderr
