import csv
import json
import sys
from pathlib import Path

import pytest

from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    count_in,
    only_file,
    refused,
    spawn,
    until,
)
from tests.support.reference import DATA
from tuitune import Recording

SESSION, FORK, SWEEP = (DATA / f"format-1-{kind}.db" for kind in ("session", "fork", "sweep"))


def table(session, *flags):
    cli("export", session, "--output", "out.csv", "--force", *flags)
    with Path("out.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def all_runs(path):
    with Recording(path) as recording:
        return [
            (chi, run)
            for step in recording.comparisons(traces=True)
            for pair in step.runs
            for chi, run in zip((step.incumbent, step.challenger), pair, strict=True)
        ]


def test_csv_has_a_row_a_run_or_a_row_a_point():
    runs = all_runs(FORK)
    rows = [(float(r["chi"]), int(r["fitness"]), int(r["iterations"])) for r in table(FORK)]
    assert rows == [(chi, run.fitness, run.iterations) for chi, run in runs]
    points = [(int(r["iteration"]), int(r["fitness"])) for r in table(FORK, "--traces")]
    assert points == [
        p for _, r in runs for p in zip(r.trace.iterations, r.trace.fitness, strict=True)
    ]


def test_a_sweeps_csv_has_a_row_a_session():
    returned = [chi for cell in cli_json("show", SWEEP)["cells"] for chi in cell["final_chi"]]
    assert [float(row["final_chi"]) for row in table(SWEEP)] == returned


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @A1", "' @A1"),
        ("-2", "'-2"),
        ("\t=1", "?=1"),
        ("a;+1", "a;'+1"),
        ('a,"b', 'a,"b'),
    ],
)
def test_users_text_cannot_become_a_formula(name, cell):
    cli("run", f"--name={name}", "--start", 1, "--comparisons", 1)
    assert table("last")[0]["name"] == cell


def test_json_is_what_show_prints():
    cli("export", FORK, "--format", "JSON", "--output", "out")
    assert json.loads(Path("out").read_text()) == cli_json("show", FORK)


def test_sqlite_copies_a_live_file_consistently(folder):
    recorder = spawn("run", "-n", "1e8", "--comparisons", "1e9")
    try:
        seen = until(lambda: count_in(only_file(folder)))
        cli("export", "last", "--format", "sqlite", "--output", "copy.db")
        assert recorder.poll() is None
    finally:
        recorder.terminate()
        recorder.communicate(timeout=PATIENCE)
    verdict = cli_json("verify", "copy.db")
    assert verdict["verified"] and verdict["comparison_count"] >= seen


def test_ioh_counts_the_initial_point_as_evaluation_1():
    cli("export", FORK, "--format", "ioh", "--output", "ioh")
    runs = all_runs(FORK)
    assert {f.name for f in Path("ioh").iterdir()} == {f"chi_{chi}" for chi, _ in runs}
    chi = runs[0][0]
    own = [run for rate, run in runs if rate == chi]
    index = json.loads(Path(f"ioh/chi_{chi}/IOHprofiler_f2_LeadingOnes.json").read_text())
    (scenario,) = index["scenarios"]
    assert [(entry["evals"], entry["best"]) for entry in scenario["runs"]] == [
        (run.iterations + 1, {"evals": run.last_improvement + 1, "y": run.fitness, "x": []})
        for run in own
    ]
    blocks = Path(f"ioh/chi_{chi}", scenario["path"]).read_text().split("evaluations raw_y\n")[1:]
    for block, run in zip(blocks, own, strict=True):
        lines = block.splitlines()
        assert lines[0] == f"1 {run.trace.fitness[0]:.0f}"
        assert lines[-1] == f"{run.iterations + 1} {run.fitness}"


def test_a_size_that_iohinspector_cannot_read_is_pointed_out():
    assert "65,535" in cli("export", SESSION, "--format", "ioh", "-o", "large").stderr
    assert not cli("export", FORK, "--format", "ioh", "-o", "small").stderr


def test_forcing_ioh_replaces_the_earlier_export_and_nothing_else():
    cli("export", FORK, "--format", "ioh", "--output", "ioh")
    Path("ioh/notes.txt").write_text("mine")
    cli("run", "--problem", "ridge", "--start", 1, "--comparisons", 1)
    cli("export", "last", "--format", "ioh", "--output", "ioh", "--force")
    assert {f.name for f in Path("ioh").glob("*/*.json")} == {"IOHprofiler_f1001_Ridge.json"}
    assert len(list(Path("ioh").iterdir())) == 3 and Path("ioh/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("saved", "flags", "name", "mark"),
    [
        (SESSION, ["--at", 12], "a.png", b"\x89PNG"),
        (FORK, ["--at", 1], "a.svg", b"challenger's lead"),
        (FORK, [], "a.svg", b"parent "),
        (SWEEP, [], "a.pdf", b"%PDF"),
    ],
    ids=range(4),
)
def test_figures(saved, flags, name, mark):
    pytest.importorskip("matplotlib")
    cli("export", saved, "--output", name, *flags)
    assert mark in Path(name).read_bytes()


def test_a_missing_matplotlib_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "-m pip install matplotlib" in refused("export", SESSION, "-o", "a.png", code=1)
    assert not list(Path().iterdir())


def test_nothing_is_overwritten_without_force_and_never_the_recording():
    path = cli_json("run", "--comparisons", 1)["path"]
    Path("out.csv").write_text("mine")
    assert "--force" in refused("export", path, "-o", "out.csv", code=1)
    assert Path("out.csv").read_text() == "mine"
    assert "recording itself" in refused("export", path, "-o", path, "--force", code=1)
    assert "not a file" in refused("export", path, "-o", ".", "--format", "csv", "--force", code=1)
    assert "cannot write" in refused("export", path, "-o", "nowhere/out.csv", code=1)


@pytest.mark.parametrize(
    ("saved", "flags", "cause"),
    [
        (SWEEP, "-o x --format ioh", "stores no runs"),
        (SESSION, "-o x.png --at 99", "use 1 to 12"),
        (SESSION, "-o x.csv --at 1", "only png"),
        (SESSION, "-o x.txt", "give --format"),
        (SESSION, "-o - --format png", "standard output"),
    ],
    ids=range(5),
)
def test_a_request_that_makes_no_sense_is_refused(saved, flags, cause):
    assert cause in refused("export", saved, *flags.split(), code=2)


def test_several_recordings_make_one_table_or_one_array():
    cli("export", SESSION, FORK, SWEEP, "-o", "all.csv")
    with Path("all.csv").open(newline="", encoding="utf-8") as file:
        rows = [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]
    alone = [row for path in (SESSION, FORK, SWEEP) for row in table(path)]
    assert rows == [{key: cell for key, cell in row.items() if cell} for row in alone]
    both = json.loads(cli("export", FORK, SWEEP, "--format", "json", "-o", "-").stdout)
    assert both == [cli_json("show", FORK), cli_json("show", SWEEP)]
    assert "one recording at a time" in refused("export", SESSION, FORK, "-o", "a.db", code=2)


def test_several_sessions_make_one_figure():
    pytest.importorskip("matplotlib")
    for metric in ("fitness", "time"):
        cli("run", "--seed", 1, "--comparisons", 9, "--metric", metric)
    cli("export", *(entry["id"] for entry in cli_json("list")), "-o", "both.svg")
    drawn = Path("both.svg").read_text()
    assert all(text in drawn for text in ("runs spent", "PAR10", "best fitness", "best χ=1.6"))


@pytest.mark.filterwarnings("error")
def test_letters_that_the_font_lacks_get_one_note():
    pytest.importorskip("matplotlib")
    rows = "".join(f"{value},{run},1,{run}\n" for value in ("快速", "慢速") for run in (1, 2))
    Path("log.csv").write_text(f"算法,seed,step,loss\n{rows}", encoding="utf-8")
    survey = cli_json("import", "log.csv")["path"]
    (note,) = cli("export", survey, "-o", "a.png").stderr.splitlines()
    assert "font lacks" in note and all(letter in note for letter in "快速慢算法")
    assert Path("a.png").exists()
