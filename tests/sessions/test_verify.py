import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.support.commands import PROGRAM, cli, cli_json, edit, refused
from tests.support.reference import DATA


@pytest.fixture
def path():
    return cli_json("run", "-n", 100, "--seed", 1, "--comparisons", 40)["path"]


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        ("UPDATE runs SET fitness = 1 WHERE comparison IN (7, 9)", "comparison 7 differs: fitness"),
        ("UPDATE traces SET complete = 0 WHERE comparison = 3", "comparison 3 differs: the trace"),
        ("UPDATE comparisons SET decided_by = 'coin' WHERE number = 5", "5 differs: decided_by"),
        ("UPDATE comparisons SET iterations_so_far = '1' WHERE number = 40", "iterations_so_far"),
        ("UPDATE session SET seed = 2, numpy_version = '1.0'", "made with NumPy '1.0'"),
        ("DELETE FROM comparisons WHERE number = 6", "missing"),
    ],
)
def test_verify_names_the_first_difference(path, sql, named):
    assert cli_json("verify", path)["verified"]
    edit(path, sql)
    assert named in refused("verify", path, code=1)


def spoilings(path, table, where):
    """For each column of the table, SQL that changes it."""
    with closing(sqlite3.connect(path)) as connection:
        columns = connection.execute(f"PRAGMA table_info({table})").fetchall()
    changed = {"TEXT": "ifnull({0}, '') || '1'", "BLOB": "zeroblob(length({0}))"}
    for _, name, kind, *_ in columns:
        value = changed.get(kind, "ifnull({0}, 0) + 1000").format(name)
        yield name, f"UPDATE {table} SET {name} = {value} WHERE {where}"


def unnoticed(path, table, where, *flags):
    """The columns that can be changed without `verify` failing."""
    missed = set()
    for name, sql in spoilings(path, table, where):
        copy = shutil.copy(path, "copy.db")
        edit(copy, sql)
        if cli("verify", copy, *flags, code=None).exit_code != 1:
            missed.add(name)
    return missed


@pytest.mark.parametrize("table", ["comparisons", "runs", "traces"])
def test_every_column_of_a_comparison_is_checked(path, table):
    where = "number = 3" if table == "comparisons" else "comparison = 3 AND side = 'incumbent'"
    assert unnoticed(path, table, where) == set()


def test_of_the_head_only_labels_and_idle_settings_go_unchecked(path):
    labels = {"id", "name", "tuitune_version", "sampler_version", "numpy_version"}
    assert unnoticed(path, "session", "1") - {"created_at"} == labels


@pytest.mark.parametrize(
    "sql",
    [
        "INSERT INTO runs SELECT 99, 1, side, chi, 1, 0, 0, 9 FROM runs WHERE comparison = 3",
        "INSERT INTO runs SELECT 3, 2, side, chi, 1, 0, 0, 9 FROM runs WHERE comparison = 3",
        "DELETE FROM traces WHERE comparison = 3",
        "DELETE FROM comparisons WHERE number = 40",
    ],
    ids=range(4),
)
def test_a_stray_or_missing_row_is_found(path, sql):
    edit(path, sql)
    assert "row" in refused("verify", path, code=1)


def test_a_forks_copy_of_its_parents_path_is_checked(path):
    fork = cli_json("run", "--from", path, "--at", 5, "--comparisons", 2)["path"]
    assert cli_json("verify", fork)["verified"]
    edit(fork, "UPDATE parent_path SET chi = 9 WHERE number = 20")
    assert "parent_path has χ=9" in refused("verify", fork, code=1)


def test_a_sweep_is_checked_in_every_column():
    sweep = cli_json("sweep", "-n", 30, "--seed", 1, "--repeats", 6, "--jobs", 1)["path"]
    assert "6 of 6 sessions came out the same" in cli("verify", sweep).stdout
    assert unnoticed(sweep, "outcomes", "repeat = 4") == set()
    edit(sweep, "UPDATE outcomes SET final_chi = 0.1 + (final_chi = 0.1) WHERE repeat = 2")
    assert "cell 1, repeat 2 differs: final_chi" in refused("verify", sweep, code=1)


def test_several_files_are_each_verified(path, tmp_path):
    (tmp_path / "junk.db").write_text("junk" * 50)
    edit(shutil.copy(path, "bad.db"), "UPDATE runs SET chi = 9")
    names = path, "bad.db", "junk.db", DATA / "format-1-fork.db"
    result = cli("verify", *names, "--json", code=1)
    assert [each["verified"] for each in json.loads(result.stdout)][:3] == [True, False, False]
    assert "bad.db: comparison 1 differs: chi" in result.stderr and "junk.db" in result.stderr
    assert cli("verify", path, path).stdout.count("Verified") == 2


def test_a_failed_check_fails_though_nobody_reads_the_result(path):
    edit(path, "UPDATE runs SET chi = 9")
    script = f"'{PROGRAM}' verify '{path}' --json | true; exit ${{PIPESTATUS[0]}}"
    assert subprocess.run(["bash", "-c", script], capture_output=True, check=False).returncode == 1
