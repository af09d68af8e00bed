import random
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.support.commands import assert_resumes_unbroken, cli, cli_json, count_in, edit, refused
from tests.support.reference import DATA, ROOT
from tuitune import FileError, Recording, Run, Session, Settings, SettingsError, Trace
from tuitune.sessions import run_rows as runs
from tuitune.sessions.target import initial_incumbent, make_comparison, prepare
from tuitune.store import write_lock


@pytest.fixture
def path():
    with Session.start(Settings(n=100, seed=1)) as session:
        session.run(40)
    return session.path


def random_settings(rng):
    problem = rng.choice(["lo", "ridge", "lo", "ridge", "onemax"])
    n = 20 if problem == "onemax" else rng.choice([3, 8, 61, 1000, 10**5, 10**8])
    return Settings(
        problem=problem,
        n=n,
        cutoff=rng.choice([1, 77, "n^2"] + ([] if problem == "onemax" else [10**18])),
        metric=rng.choice(["fitness", "time"]),
        runs=rng.choice([1, 1, 3]),
        penalty=rng.choice([1, 2.5, 1000]),
        discretisation=rng.choice([1, 3, 1000]),
        max_chi=rng.randint(1, min(30, (n - 1) // 2)),
        seed=rng.choice([0, 2**63 - 1, rng.getrandbits(63)]),
        name=rng.choice([None, "12", "'); DROP TABLE runs; --", "a[/b]\x1b[2J\0 日本"]),
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_session_comes_back_whole_however_it_was_cut_up(seed):
    rng = random.Random(seed)
    settings, runner = prepare(random_settings(rng))
    with Session.start(settings) as session:
        session.run(rng.randrange(4))
    for _ in range(3):
        with Session.resume(session.path) as session:
            session.step()
            session.run(rng.randrange(4))
    with Recording(session.path) as recording:
        expected, chi = [], initial_incumbent(settings)
        for number in range(1, recording.comparison_count + 1):
            expected.append(make_comparison(settings, runner, number, chi))
            chi = expected[-1].kept
        assert list(recording.comparisons(traces=True)) == expected
        assert (recording.settings, recording.final_chi) == (settings, chi)
        assert recording.summary()["iterations"] == sum(step.iterations for step in expected)


def test_any_traces_survive_packing():
    rng, traces = np.random.default_rng(1), []
    for _ in range(500):
        count = rng.integers(1, 145)
        times = np.append(0, rng.integers(1, 2 ** rng.integers(1, 53) + 1, count - 1).cumsum())
        values = rng.integers(1, 2 ** rng.integers(1, 50) + 1, count).cumsum()
        values = values * rng.choice([1, 0.37]) - rng.choice([0, 1000])
        traces.append(Trace(times, values, bool(rng.integers(2))))
    packed = [runs.trace_values(Run(0, 0, False, 0, trace)) for trace in traces]
    rows = [dict(zip(runs.TRACE_COLUMNS, values, strict=True)) for values in packed]
    assert [runs.trace_from(row, Settings()) for row in rows] == traces


def test_format_1_can_be_continued(tmp_path):
    copy = shutil.copy(DATA / "format-1-session.db", tmp_path)
    assert cli_json("resume", copy, "--comparisons", 3)["comparison_count"] == 15


def test_the_examples_open_and_are_small():
    *examples, session, survey, small = sorted((ROOT / "saved_runs").glob("example-*.db"))
    examples.append(small)
    assert session.stat().st_size + survey.stat().st_size < 500_000
    shown = cli_json("show", session)
    assert (shown["final_value"], cli_json("show", survey)["best_value"]) == (8, 44)
    shown = [cli_json("show", path) for path in examples]
    assert [len(s.get("trials") or s["comparisons"]) for s in shown] == [80, 50, 50, 30, 80, 50, 30]
    assert len({s["settings"]["name"] for s in shown}) == 7
    sizes = {path.stem: path.stat().st_size for path in examples}
    assert sizes.pop("example-lo-pruned") < 150_000 and sum(sizes.values()) < 10**6


def truncated(path, keep):
    path.write_bytes(path.read_bytes()[:keep])


def foreign(path):
    path.unlink()
    edit(path, "PRAGMA journal_mode = WAL; CREATE TABLE other (x);")


BAD_FILES = {
    "missing": (lambda p: p.unlink(), "no such file"),
    "empty": (lambda p: truncated(p, 0), "empty"),
    "cut-in-header": (lambda p: truncated(p, 50), "truncated"),
    "cut-in-half": (lambda p: truncated(p, 4 * 8192), "truncated"),
    "cut-in-last-page": (lambda p: truncated(p, -100), "truncated"),
    "text": (lambda p: p.write_text("hello\n" * 100), "not a tuitune file"),
    "foreign": (foreign, "not a tuitune file"),
    "newer": (lambda p: edit(p, "PRAGMA user_version = 9"), "newer format 9"),
    "no-table": (lambda p: edit(p, "DROP TABLE traces"), "damaged"),
    "no-row": (lambda p: edit(p, "DELETE FROM session"), "damaged"),
    "bad-setting": (lambda p: edit(p, "UPDATE session SET n = 1e30"), "damaged"),
    "bad-text": (lambda p: edit(p, "UPDATE comparisons SET winner = char(27) || '[2J'"), "damaged"),
}
READERS = [
    ("show",),
    ("replay",),
    ("verify",),
    ("resume", "--comparisons", 1),
    ("export", "-o", "x.csv"),
]


@pytest.mark.parametrize(("spoil", "cause"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_is_named_and_left_alone(path, folder, spoil, cause):
    spoil(path)
    before = {file: file.read_bytes() for file in folder.iterdir()}
    for command, *flags in READERS:
        line = refused(command, path, *flags, code=1)
        assert cause in line and path.name in line and line.isprintable()
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
    good = cli_json("run", "-n", 50, "--comparisons", 1)
    assert cli_json("list") == [good]


def test_random_damage_gives_a_file_error_or_nothing(path):
    rng, whole, noticed = random.Random(3), path.read_bytes(), 0
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(rng.choice([1, 20, 200])):
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        try:
            with Recording(path) as recording:
                recording.summary(), recording.steps.path(40)
                list(recording.comparisons(traces=True))
        except FileError as error:
            noticed += 1
            assert str(error).isprintable()
    assert noticed > 30


def crash_in_mid_write(path):
    script = f"""if True:
        import os, sqlite3
        connection = sqlite3.connect({str(path)!r})
        connection.executescript('''PRAGMA cache_size = 1; BEGIN; DELETE FROM runs;
            UPDATE traces SET fitness = randomblob(9000);''')
        os._exit(1)"""
    before = path.read_bytes()
    subprocess.run([sys.executable, "-c", script], check=False)
    assert path.read_bytes() != before and path.with_name(f"{path.name}-journal").exists()


def test_a_reader_recovers_from_a_crash_in_mid_write(path):
    with Recording(path) as follower:
        before = list(follower.comparisons(traces=True))
        crash_in_mid_write(path)
        assert list(follower.comparisons(traces=True)) == before
    crash_in_mid_write(path)
    assert count_in(path) == 40
    assert_resumes_unbroken(path)


@pytest.mark.parametrize("beside", [False, True], ids=["in-the-file", "beside-it"])
def test_a_second_recorder_is_turned_away(path, folder, monkeypatch, beside):
    monkeypatch.setattr(write_lock, "_BESIDE_THE_FILE", beside)
    with Session.resume(path):
        assert "is still recording it" in refused("resume", path, "--comparisons", 1, code=1)
    assert cli_json("resume", path, "--comparisons", 1)["comparison_count"] == 41
    assert list(folder.iterdir()) == [path]


@pytest.mark.parametrize("in_a_cycle", [False, True])
def test_a_dropped_session_can_be_resumed(path, in_a_cycle):
    dropped = Session.resume(path)
    dropped.itself = dropped if in_a_cycle else None
    dropped.step()
    del dropped
    assert_resumes_unbroken(path)


def test_a_recorder_that_is_just_ending_is_waited_for(path, monkeypatch):
    ending = Session.resume(path)
    monkeypatch.setattr(write_lock.time, "sleep", lambda seconds: ending.close())
    assert cli_json("resume", path, "--comparisons", 1)["comparison_count"] == 41


def test_without_locks_the_later_recorder_stops(path, monkeypatch):
    monkeypatch.setattr(write_lock, "_lock", lambda *_: True)
    with Session.resume(path) as first, Session.resume(path) as second:
        first.run(3)
        for _ in range(2):
            with pytest.raises(FileError, match="another process has continued"):
                second.step()
        with pytest.raises(FileError, match="another process has continued"):
            first.run(
                9, progress=lambda done: done == 1 and cli("resume", path, "--comparisons", 2)
            )
    assert_resumes_unbroken(path)


def test_a_cancelled_run_keeps_whole_comparisons(path):
    def cancel(done):
        if done > 0.52:
            raise KeyboardInterrupt

    with Session.resume(path) as session:
        with pytest.raises(KeyboardInterrupt):
            session.run(10, progress=cancel)
        assert session.comparison_count == 45
        assert session.step().number == 46
    assert_resumes_unbroken(path)


@pytest.mark.parametrize("at", [1.5, -1, 4, "soon", True, float("nan")])
def test_a_fork_needs_a_step_that_there_is(at):
    with Session.start(Settings(n=100)) as session:
        session.run(3)
        with pytest.raises(SettingsError, match=r"^at: "):
            Session.fork(session, at=at)
        with Session.fork(session, at=2.0) as fork:
            assert fork.parent == (session.id, 2)
