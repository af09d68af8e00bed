"""Finding work again. The index is only a cache: whatever happens to it, answers are the same."""

import os
import shutil
import time
from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, edit, finished, refused, spawn
from tests.support.reference import DATA
from tuitune.library import catalogue

SMALL = "-n", 30, "--seed", 1


def record(*flags):
    return cli_json("run", *SMALL, "--comparisons", 2, *flags)


def index_file():
    (path,) = Path(os.environ["XDG_CACHE_HOME"]).glob("tuitune/*")
    return path


def answers():
    found = [
        cli(*words.split()).stdout for words in ("list", "list --json", "show last", "show two")
    ]
    return [*found, cli("list").stderr]


@pytest.fixture
def opened(monkeypatch):
    names, read = [], catalogue.Entry.read
    monkeypatch.setattr(catalogue.Entry, "read", lambda p: names.append(p.name) or read(p))
    return names


@pytest.fixture
def expected(folder):
    """The answers without an index. One is there afterwards."""
    record("--name", "one"), record("--name", "two", "--tuner", "grid")
    for kind in ("sweep", "survey"):
        shutil.copy(DATA / f"format-1-{kind}.db", folder)
    time.sleep(0.1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", "/dev/null")
        found = answers()
    assert answers() == found
    return found


def test_with_an_index_only_a_changed_file_is_opened(expected, opened, folder):
    assert answers() == expected and opened == []
    assert len(list(folder.iterdir())) == 4
    path = Path(cli_json("resume", "one", "--comparisons", 3)["path"])
    assert "at 5" in cli("list").stdout and set(opened) == {path.name}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b'"one"', b'"two"'),
        lambda data: b"0.9" + data[3:].replace(b"LeadingOnes", b"Ridge"),
        lambda data: os.urandom(500),
    ],
    ids=["empty", "cut", "edited", "another-release", "noise"],
)
def test_a_damaged_index_changes_nothing(expected, spoil):
    index_file().write_bytes(spoil(index_file().read_bytes()))
    assert answers() == expected


def test_nor_does_one_that_cannot_be_written(expected):
    (path := index_file()).unlink()
    path.mkdir()
    assert answers() == expected and index_file() == path


def test_a_change_that_keeps_the_size_and_the_time_is_seen(expected, folder):
    path = Path(cli_json("show", "one")["path"])
    before = path.stat()
    edit(path, "UPDATE session SET name = 'uno'")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "uno" in cli("list").stdout
    path.rename(folder / "moved.db")
    assert cli_json("show", "uno")["path"] == str(folder / "moved.db")
    (folder / "moved.db").write_text("junk")
    assert len(cli_json("list")) == 3 and "moved.db" in cli("list").stderr


def test_a_file_that_has_just_changed_is_not_yet_trusted(opened, monkeypatch):
    changed = Path(record()["path"]).stat().st_ctime_ns
    monkeypatch.setattr(catalogue, "time_ns", lambda: changed + 1000)
    cli("list"), cli("list")
    assert len(opened) == 2


def test_processes_share_it(expected):
    index_file().unlink()
    processes = [spawn("list", "--json") for _ in range(4)]
    assert [process.communicate() for process in processes] == [(expected[1], "")] * 4
    assert answers() == expected and index_file()


def test_a_unique_name_names_a_recording():
    ids = {name: record("--name", name)["id"] for name in ("before", "Before", "v1.2 b/c", "x")}
    for name, recording in ids.items():
        assert cli_json("show", name)["id"] == recording
    named_like_an_id = record("--name", ids["x"][:1])["id"]
    assert cli_json("show", ids["x"][:1])["id"] == named_like_an_id
    record("--name", "x")
    assert "matches 2 sessions" in refused("show", "x", code=1)
    assert "there is no session" in refused("show", "after", code=1)


def test_names_are_in_a_comparisons_figure():
    pytest.importorskip("matplotlib")
    record("--name", "before"), record("--name", "after", "--metric", "time")
    cli("export", "before", "after", "-o", "both.svg")
    assert all(t in Path("both.svg").read_text() for t in ("before: best fitness", "after: PAR10"))


@pytest.mark.parametrize(
    "command",
    [
        ("survey", *SMALL, "-d", 1),
        ("sweep", *SMALL, "--metric", "f", "--metric", "t", "--comparisons", 5),
        ("sweep", "--preset", "paper-quick", "--comparisons", 1),
    ],
    ids=["survey", "sweep", "preset"],
)
def test_more_repeats_equal_as_many_made_at_once(command):
    def results(summary):
        return {k: v for k, v in summary.items() if k not in ("id", "path", "created_at")}

    whole = cli_json(*command, "--repeats", 3, "--jobs", 1)
    cli(*command, "--repeats", 2, "--jobs", 1)
    assert results(cli_json("resume", "last", "--repeats", 3, "--jobs", 1)) == results(whole)
    assert "has 3, and can only get more" in refused("resume", "last", "--repeats", 2, code=2)
    assert cli_json("verify", "last")["verified"]


def test_a_survey_gives_the_command_that_adds_the_runs_and_a_session_takes_none():
    assert "--repeats 20" in cli("survey", "-n", 1000, "--repeats", 2, "--seed", 1).stdout
    assert "this is a session" in refused("resume", record()["id"], "--repeats", 9, code=2)


def test_tab_offers_files_and_folders_and_quotes_names():
    def offered(*words):
        line = {"COMP_WORDS": "\n".join(["tuitune", *words]), "COMP_CWORD": str(len(words))}
        return finished(env=os.environ | line | {"_TUITUNE_COMPLETE": "bash_complete"})[1].split(
            "\n"
        )[:-1]

    record("--name", "first try $x")
    Path("lone one.py").touch(), Path("lib").mkdir()
    assert offered("show", "first") == offered("show", r"first\ t") == ["plain,'first try $x'"]
    assert offered("run", "--problem", "l") == [
        "plain,leadingones",
        "plain,lib/",
        "plain,'lone one.py'",
    ]
    assert offered("resume", "x", "--tuner", "lib/") == ["file,lib/"]
    assert offered("export", "x", "--output", "l") == ["file,l"] and offered("--dir", "l") == [
        "dir,l"
    ]
