import os
import subprocess
import sys

import pytest

import tuitune
from tests.support.commands import PROGRAM, cli, cli_json, finished, refused
from tests.support.reference import DATA, TABLES
from tuitune.cli.main import tuitune as commands
from tuitune.settings.options import KEYS


def test_run_show_and_list_agree():
    summary = cli_json("run", "-n", 100, "--seed", 1, "--runs", 2)
    assert list(summary["settings"]) == list(KEYS)
    assert (summary["settings"]["cutoff"], summary["comparison_count"]) == (7500, 100)
    assert cli_json("list") == [summary]
    shown = cli_json("show", summary["id"][:4])
    steps = shown.pop("comparisons")
    assert shown == summary
    assert list(steps[0]) == ["number", "incumbent", "challenger", "winner", "decided_by", "runs"]
    assert list(steps[0]["runs"][1]["challenger"]) == ["fitness", "last_improvement", "solved"]
    path = [summary["initial_chi"], *(step[step["winner"]] for step in steps)]
    assert path == [*(step["incumbent"] for step in steps), summary["final_chi"]]
    assert all(chi == round(chi, 1) for chi in path)
    runs = [run for step in steps for pair in step["runs"] for run in pair.values()]
    assert summary["iterations"] == sum(
        r["last_improvement"] if r["solved"] else 7500 for r in runs
    )


def test_sessions_are_found_by_path_id_prefix_and_last(folder):
    first, second = (cli_json("run", "-n", 50, "--comparisons", 1) for _ in range(2))
    assert [entry["id"] for entry in cli_json("list")] == [second["id"], first["id"]]
    assert cli_json("show", "last")["id"] == second["id"]
    renamed = folder / "renamed.db"
    os.rename(first["path"], renamed)  # noqa: PTH104
    for name in (renamed, "renamed", first["id"], first["id"][:8].upper()):
        assert cli_json("show", name)["id"] == first["id"]
    assert "no session 'zz'" in refused("show", "zz", code=1)
    assert "no session" in refused("show", "z" * 5000, code=1)
    (folder / "copy.db").write_bytes(renamed.read_bytes())
    assert "matches 2 sessions" in refused("show", first["id"], code=1)


def test_the_folder_comes_from_the_flag_the_environment_or_the_default(tmp_path, monkeypatch):
    assert cli_json("run", "--comparisons", 0)["path"].startswith(str(tmp_path / "sessions"))
    assert "a?b#c%" in cli_json("run", "--comparisons", 0, "--dir", "a?b#c%")["path"]
    assert len(cli_json("--dir", "a?b#c%", "list")) == 1
    monkeypatch.delenv("TUITUNE_DIR")
    assert cli_json("list") == []
    assert cli_json("run", "--comparisons", 0)["path"].startswith(str(tmp_path / "saved_runs"))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run -n 2", "n: '2' is not allowed; use a whole number from 3 to 10^8"),
        ("run --cutoff 9^9^9^9", "cutoff:"),
        ("run --comparisons -1", "comparisons:"),
        ("run --preset lo-fitnes", "did you mean 'lo-fitness'"),
        ("run --problem nowhere.py:f", "no file 'nowhere.py'"),
        ("run --at 3", "--from"),
        ("run --config /dev/zero", "larger than"),
        ("new --start 9", "start:"),
        ("new", "tuitune run"),
        ("", "tuitune run"),
        ("sweep --cutoff 1..5", "FROM..TO:COUNT"),
        ("sweep --jobs 0", "jobs:"),
        ("sweep --preset papr", "did you mean 'paper'"),
        ("sweep --preset paper -n 100", "n: the paper preset fixes it"),
        ("odds 1 31", "B:"),
        ("odds 1 2 --problem f.py:f", "no theory for f.py:f"),
        ("forecast --problem f.py:f", "no theory for f.py:f"),
        ("bounds --periods 0", "periods:"),
        ("bounds --at 5n", "multiple of n^2"),
    ],
)
def test_bad_settings_get_one_line_and_no_file(folder, arguments, named):
    assert named in refused(*arguments.split(), code=2)
    assert not folder.exists()


def test_an_empty_settings_file_is_pointed_out(tmp_path):
    (tmp_path / "s.toml").touch()
    assert "sets nothing" in cli("odds", 1, 2, "--config", "s.toml").stderr


def test_a_tilde_that_names_nobody_is_just_a_name():
    assert (
        "~nobody-at-all" in cli_json("run", "--comparisons", 0, "--dir", "~nobody-at-all")["path"]
    )
    assert "no such file" in refused("show", "~nobody-at-all/a.db", code=1)
    assert "cannot be read" in refused("run", "--config", "~nobody-at-all/a", code=2)


def test_flags_override_the_file_and_the_file_overrides_the_preset(tmp_path):
    (tmp_path / "s.toml").write_text('preset = "LO-BLIND"\nn = 100\nruns = 2\ncomparisons = 3\n')
    summary = cli_json("run", "--config", "s.toml", "--runs", 5)
    assert [summary["settings"][key] for key in ("metric", "cutoff", "runs")] == ["time", 7500, 5]
    assert summary["comparison_count"] == 3


@pytest.mark.parametrize("problem", ["lo", "ridge"])
@pytest.mark.parametrize("cutoff", [1, "10^18"])
@pytest.mark.parametrize("start", [0.001, 30])
def test_corners_inside_the_limits(problem, cutoff, start):
    settings = ["--problem", problem, "-n", "1e8", "--cutoff", cutoff, "-d", 1000, "--max-chi", 30]
    summary = cli_json("run", *settings, "--start", start, "--comparisons", 12, "--seed", 1)
    assert summary["comparison_count"] == 12
    assert cli_json("verify", "last")["verified"]
    assert "wins" in cli("show", "last").stdout


def test_a_fork_starts_from_the_parents_incumbent_and_leaves_it_alone():
    parent = DATA / "format-1-session.db"
    before, steps = parent.read_bytes(), cli_json("show", parent)["comparisons"]
    fork = cli_json("run", "--from", parent, "--at", 6, "--metric", "time", "-n", 100)
    assert fork["parent"] == {"id": cli_json("show", parent)["id"], "comparison": 6}
    assert fork["initial_chi"] == steps[6]["incumbent"]
    assert (fork["settings"]["metric"], fork["settings"]["cutoff"]) == ("time", 7500)
    assert parent.read_bytes() == before
    assert "use 0 to 12" in refused("run", "--from", parent, "--at", 13, code=2)


def test_users_text_is_printed_as_text():
    name = "a[/b] \x1b[2J\x9b\u202e\n'; DROP TABLE runs"
    cli("run", "--name", name, "--comparisons", 1, "--dir", "d\x1b[0m")
    assert cli_json("show", "last", "--dir", "d\x1b[0m")["settings"]["name"] == name
    for command in (["list"], ["show", "last"]):
        printed = cli(*command, "--dir", "d\x1b[0m").stdout
        assert "a[/b] ?[2J" in printed and printed.replace("\n", "").isprintable()


PRINTERS = ["show last", "list", "odds 1 2", "forecast", "bounds", f"show {DATA}/format-1-sweep.db"]


@pytest.mark.parametrize("command", PRINTERS, ids=range(6))
def test_printouts_are_ascii_when_asked_or_needed(command, monkeypatch):
    cli("run", "--name", "Zoë 日本", "--comparisons", 2)
    assert not cli(*command.split()).stdout.isascii()
    asked = cli(*command.split(), "--ascii").stdout
    monkeypatch.setenv("LC_ALL", "de_DE.ISO-8859-1")
    assert asked.isascii() and cli(*command.split()).stdout == asked


@pytest.mark.parametrize(
    ("term", "name"), [("vt100", "chi"), ("vt220", "chi"), ("vte-256color", "χ")]
)
def test_only_old_terminals_mean_ascii(term, name, monkeypatch):
    monkeypatch.setenv("TERM", term)
    assert f"{name}=1.0" in cli("odds", 1, 2).stdout


def test_the_c_locale_means_ascii_though_python_replaces_it():
    env = {key: value for key, value in os.environ.items() if not key.startswith(("LC_", "PYTHON"))}
    assert "chi=1.0" in finished("odds", 1, 2, env=env | {"LANG": "C"})[1]
    assert "χ=1.0" in finished("odds", 1, 2, env=env | {"LANG": "xx_XX.UTF-8"})[1]


def test_theory_commands_print_their_fields():
    odds = cli_json("odds", 1.6, 3, "-n", 8, "--cutoff", 40)
    assert (odds["p_a_wins"], odds["method"]) == (pytest.approx(0.5804606), "exact Markov chain")
    forecast = cli_json("forecast", "--metric", "time")
    assert forecast["p_returned"] == pytest.approx([1 / 30] * 30)
    assert (forecast["best_chi"], forecast["chi"][15], forecast["paper_bound"]) == (1.6, 1.6, 60)
    bounds = cli_json("bounds", "--at", "0.5n^2")
    assert (bounds["ranges"], len(bounds["margins"])) == (TABLES["ranges"], 225)
    assert bounds["intervals"] == cli_json("bounds", "--at", "0,5")["intervals"]
    assert "2.0  0.8047" in next(
        line for line in cli("bounds", "--at", "0.5n^2").stdout.splitlines() if "best" in line
    )
    assert "try --periods 1e5" in " ".join(cli("bounds", "--periods", 1000).stdout.split())


def test_help_loads_neither_textual_nor_numpy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tuitune", "run", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "--cutoff" in result.stdout and "click" in result.stderr
    assert "numpy" not in result.stderr and "textual" not in result.stderr


def test_version_and_usage_errors():
    assert finished("--version") == (0, f"tuitune {tuitune.__version__}\n", "")
    code, out, err = finished("run", "--cutof", 5)
    assert (code, out, len(err.splitlines())) == (2, "", 1) and "--cutoff" in err


@pytest.mark.parametrize("flags", ["", "--json"])
def test_show_into_head_ends_quietly(flags):
    cli("run", "-n", 10, "--comparisons", 2500)
    pipeline = f"set -o pipefail; '{PROGRAM}' show last {flags} | head -1"
    result = subprocess.run(["bash", "-c", pipeline], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr, len(result.stdout.splitlines())) == (0, "", 1)


@pytest.mark.parametrize(
    "command",
    [*PRINTERS, "forecast --problem jump:3", "bounds --at 0.3n^2 --periods 9"],
    ids=range(8),
)
def test_piped_printouts_fit_80_columns(command):
    cli(
        "run",
        "--name",
        "a long name " * 9,
        "--runs",
        12,
        "--metric",
        "t",
        "-n",
        100,
        "--cutoff",
        "2n^2",
    )
    lines = cli(*command.split(), "--ascii").stdout.splitlines()
    assert max(len(line) for line in lines if not line.startswith("File")) <= 80
    assert command != "list" or len(lines) == 2


def test_a_forecast_folds_its_rows_of_nothing():
    rows = [line.split() for line in cli("forecast").stdout.splitlines() if "%" in line[:22]]
    assert rows[0] == ["0.1", "to", "1.5", "0.0%"] and len(rows) <= 6


def test_the_shell_completes_presets_and_ids():
    def offered(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1)}
        out = finished(env=os.environ | words | {"_TUITUNE_COMPLETE": "bash_complete"})[1]
        return [each.partition(",")[2] for each in out.splitlines()]

    name = cli_json("run", "--comparisons", 0, "--dir", "other")["id"]
    assert offered("tuitune run --preset ridge") == ["ridge-fitness", "ridge-blind", "ridge-pruned"]
    assert offered(f"tuitune --dir other replay {name[:3]}") == [name]
    assert offered("tuitune new --tuner ir") == ["irace"]


def test_compare_takes_two_to_four_sessions():
    session, sweep = (DATA / f"format-1-{kind}.db" for kind in ("session", "sweep"))
    assert "2 to 4" in refused("compare", session, code=2)
    assert "a sweep, not a session" in refused("compare", session, sweep, code=1)
    assert "tuitune export" in refused("compare", session, session, code=2)


def test_help_is_in_sections_and_leaves_no_flag_out():
    assert cli("--help").stdout.index("Watch:") < cli("--help").stdout.index("Measure:")
    for name, command in commands.commands.items():
        printed = cli(name, "--help").stdout
        ignored = (
            "tuner",
            "runs",
            "budget",
            "start",
            "pruner",
            "warm_up",
            "metric",
            "seed",
            "name",
        ) * (name == "advise")
        flags = [flag for p in command.params if p.name not in ignored for flag in p.opts]
        assert all(flag in printed for flag in flags if flag[0] == "-")
    assert cli("run", "--help").stdout.split("Start with:")[1].split()[0] == "--preset"


def test_recording_does_not_wait_for_pandas(tmp_path):
    (tmp_path / "pandas.py").write_text("raise SystemExit('pandas was imported')")
    code, _, err = finished(
        "run", "--comparisons", 1, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert code == 0, err
