"""Nothing is added to a damaged file, such as a copy that was made while it was recorded."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.commands import cli, cli_json, edit, refused
from tests.support.copies import KINDS, adding, two_ages
from tests.support.driving import using
from tuitune import FileError, Recording, Session
from tuitune.library.kinds import open_saved
from tuitune.library.lookup import rename
from tuitune.store.database import Database

HALF_A_PAGE = 4096
ADVICE = "a copy made while it was being recorded; `tuitune export ORIGINAL --output COPY.db`"


def rows_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def only_message(path):
    """All that is said of a damaged file: no word of SQLite's or Python's."""
    return f"tuitune: {path}: the file is damaged; the likely cause is {ADVICE} copies safely"


@pytest.mark.parametrize("kind", KINDS)
def test_a_torn_copy_is_refused_or_goes_on_as_a_whole_one_does(kind):
    ages = two_ages(kind)
    path = ages.path

    def resumed(data):
        path.write_bytes(data)
        return cli("resume", path, *adding(kind), code=None)

    whole = []
    for data in (ages.older, ages.newer):
        assert resumed(data).exit_code == 0
        whole.append(rows_of(path))

    refusals = 0
    for cut in range(HALF_A_PAGE, len(ages.older) + 1, HALF_A_PAGE):
        result = resumed(ages.torn(cut))
        if result.exit_code == 0:
            assert rows_of(path) in whole, cut
        else:
            refusals += 1
            assert (result.exit_code, result.stderr) == (1, only_message(path) + "\n"), cut
            assert path.read_bytes() == ages.torn(cut)
    assert refusals >= 5


def test_a_refused_file_is_let_go_although_the_error_is_kept():
    ages = two_ages("trials")
    ages.path.write_bytes(ages.torn(HALF_A_PAGE))
    errors = []  # as a notebook keeps its last
    for _ in range(2):
        with pytest.raises(FileError, match="the file is damaged") as error:
            Session.resume(ages.path)
        errors.append(error)


# SQLite finds no fault in the pages of these.
LOST_ROWS = [
    ("session", "DELETE FROM runs WHERE comparison = 77 AND side = 'incumbent'"),
    ("session", "DELETE FROM traces WHERE comparison = 77"),
    ("session", "DELETE FROM comparisons WHERE number = 550"),
    ("trials", "DELETE FROM traces WHERE trial = 77"),
    ("trials", "DELETE FROM trials WHERE number = 700"),
    ("sweep", "UPDATE cells SET repeats = 100"),
    ("sweep", "UPDATE outcomes SET final_chi = 'x' WHERE cell = 3 AND repeat = 77"),
    ("survey", "DELETE FROM runs WHERE repeat = 77"),
    ("survey", "UPDATE improvements SET times = x'00' WHERE repeat = 77"),
]


@pytest.mark.parametrize(("kind", "sql"), LOST_ROWS)
def test_rows_that_do_not_fit_together_are_damage(kind, sql):
    path = two_ages(kind).path
    edit(path, sql)
    before = path.read_bytes()
    assert refused("resume", path, *adding(kind), code=1) == only_message(path)
    assert path.read_bytes() == before


def test_runs_without_curves_may_be_an_old_releases_and_get_a_note():
    path = two_ages("survey").path
    edit(path, "DELETE FROM improvements WHERE repeat > 190")
    assert "lacks the curves of some runs" in cli("resume", path, *adding("survey")).stderr


@pytest.mark.parametrize("kind", ["session", "trials", "sweep"])
async def test_nor_do_the_app_and_python_add_to_one(kind):
    path = two_ages(kind).path
    lost = {"session": "traces WHERE comparison", "trials": "traces WHERE trial"}
    if kind == "sweep":
        edit(path, "UPDATE cells SET repeats = CASE number WHEN 1 THEN 299 ELSE 310 END")
    else:
        edit(path, f"DELETE FROM {lost[kind]} = 77")
        with pytest.raises(FileError, match="the file is damaged"):
            Session.resume(path)
    before = path.read_bytes()
    async with using(path) as user:
        await user.press("c")
        assert "the file is damaged; the likely cause" in user.dialog
    assert path.read_bytes() == before


def test_damage_that_no_reader_meets_stops_resuming_renaming_and_verifying():
    path = two_ages("session").path
    data = bytearray(path.read_bytes())
    # The header's list of free pages now begins at a page that is in use.
    data[32:40] = (5).to_bytes(4) + (1).to_bytes(4)
    path.write_bytes(data)
    assert len(cli_json("show", path)["comparisons"]) == 550
    for command in (("resume", path, "--comparisons", 1), ("verify", path)):
        assert refused(*command, code=1) == only_message(path)
    with pytest.raises(FileError, match="the file is damaged"):
        rename(path, "another name")
    assert path.read_bytes() == data


@pytest.mark.parametrize("kind", KINDS)
def test_the_check_reports_its_progress(kind):
    shares = []
    open_saved(two_ages(kind).path, write=True, tick=shares.append).close()
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] <= 1
    assert shares[-1] > 0 or kind == "trials"  # whose 700 are read at once


async def test_a_replay_is_not_kept_waiting_by_a_check(monkeypatch):
    path = two_ages("session").path
    monkeypatch.delattr(Database, "check_structure")
    monkeypatch.delattr(Recording, "_read_all")
    async with using(path, follow=True) as user:
        await user.press("left")
        assert "FOLLOW 549 of 550" in user.text
