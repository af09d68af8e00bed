"""Whatever tuitune prints can be typed back, and settings are read as people type them."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.commands import cli, cli_json, refused
from tuitune import Settings, SettingsError
from tuitune.experiments.sweeps.heatmap import cutoff_label
from tuitune.settings import values
from tuitune.settings.config import read_config
from tuitune.settings.titles import cutoff_text, metric_title, problem_title
from tuitune.text import brief, chi_text, cutoff_of, full, size_text, to_ascii

always = settings(derandomize=True, database=None, deadline=None, max_examples=300)
wholes = st.integers(0, 18).flatmap(lambda digits: st.integers(1, 10**digits))
reals = st.floats(1e-12, 1e18) | st.floats(-1e18, -1e-12) | wholes | wholes.map(lambda k: -k)


@always
@given(wholes)
def test_a_printed_count_reads_back(count):
    for text in (full(count), size_text(count), f"n={size_text(count)}"):
        assert values.whole("n", text, 1, 10**18) == count
    for text in (brief(count), f"≈{brief(count)}", to_ascii(f"≈{brief(count)}")):
        assert values.whole("n", text, 1, 10**18) == pytest.approx(count, rel=0.005)


@always
@given(reals)
def test_a_printed_number_reads_back(number):
    assert values.real("optimum", full(number)) == pytest.approx(number, rel=1e-6)
    assert values.real("optimum", brief(number)) == pytest.approx(number, rel=0.005)


@always
@given(st.integers(7, 10**8), wholes)
def test_a_printed_cutoff_reads_back(n, cutoff):
    chosen = Settings(n=n, cutoff=cutoff)
    assert values.cutoff(cutoff_text(chosen), n) == cutoff
    if 10 <= cutoff < 9e17:
        for text in (cutoff_label(chosen), cutoff_of(cutoff, n)):
            assert values.cutoff(text, n) == pytest.approx(cutoff, rel=0.005, abs=1)


@always
@given(st.integers(1, 1000), st.integers(1, 3000))
def test_a_printed_rate_reads_back(d, z):
    chi = min(z, 3 * d) / d
    for text in (chi_text(chi), f"χ={chi_text(chi)}", to_ascii(f"χ={chi_text(chi)}")):
        assert Settings(discretisation=d, start=text).start == chi


@always
@given(st.sampled_from(["fitness", "time"]), st.floats(1, 1000) | st.integers(1, 1000))
def test_a_printed_metric_reads_back(metric, penalty):
    chosen = Settings(metric=metric, penalty=penalty)
    again = Settings(metric=metric_title(chosen), problem=problem_title(chosen))
    assert (again.metric, again.penalty) == (metric, penalty if metric == "time" else 10)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({"metric": "PAR10"}, {"metric": "time", "penalty": 10}),
        ({"metric": "par2"}, {"metric": "time", "penalty": 2}),
        ({"metric": "PAR-2", "penalty": "2.0"}, {"metric": "time", "penalty": 2}),
        ({"metric": "ParamRLS-F"}, {"metric": "fitness"}),
        ({"metric": "ParamRLS-T"}, {"metric": "time"}),
        ({"n": "10M", "penalty": "1,000"}, {"n": 10**7, "penalty": 1000}),
        ({"n": "1k", "cutoff": "44.5k"}, {"n": 1000, "cutoff": 44_500}),
    ],
    ids=str,
)
def test_words_from_the_screen_and_the_paper(typed, meant):
    assert Settings(seed=1, **typed) == Settings(seed=1, **meant)


def test_a_penalty_must_agree_with_its_metric_unless_it_is_overridden(tmp_path):
    with pytest.raises(SettingsError, match="means a penalty of 2, not 5"):
        Settings(metric="PAR2", penalty=5)
    assert Settings(penalty=5).replace(metric="PAR2").penalty == 2
    (tmp_path / "s.toml").write_text("penalty = 5")
    run = "run", "--config", "s.toml", "--comparisons", 0
    assert cli_json(*run, "--metric", "par2")["settings"]["penalty"] == 2


@pytest.mark.parametrize(
    ("data", "meant"),
    [
        ("# Größe\nn = 1000 # für 'uns'".encode("cp1252"), {"n": 1000}),
        (b"problem = ridge # note\ncutoff = 0.75n^2", {"problem": "ridge", "cutoff": "0.75n^2"}),
        ("problem = “ridge”\nname = ‘a # b’".encode(), {"problem": "ridge", "name": "a # b"}),
        (b"n = 1,000,000\nstart = 1,6", {"n": "1,000,000", "start": "1,6"}),
        (b"name = Ann's first try\nn = 10M", {"name": "Ann's first try", "n": "10M"}),
        (b'problem = "C:\\Users\\f.py:f"', {"problem": r"C:\Users\f.py:f"}),
        (b"metric = [fitness, PAR10]", {"metric": ["fitness", "PAR10"]}),
        (b"cutoff = [\n 0.1n^2,\n 0,2n^2\n]", {"cutoff": ["0.1n^2", "0,2n^2"]}),
    ],
    ids=range(8),
)
def test_a_settings_file_takes_what_a_flag_takes(tmp_path, data, meant):
    (tmp_path / "s.toml").write_bytes(data)
    assert read_config(tmp_path / "s.toml") == meant


@pytest.mark.parametrize("text", ["", "# only a comment\n", "repeats = 5"])
def test_a_settings_file_that_sets_nothing_gets_a_note(text):
    Path("s.toml").write_text(text)
    assert "sets nothing" in cli("run", "--config", "s.toml", "--comparisons", 0).stderr


@pytest.mark.parametrize(
    ("flag", "first", "last"), [("-d", 5, 2), ("--problem", "lo", "ridge"), ("--penalty", 2, 3)]
)
def test_of_a_repeated_flag_the_last_counts_with_a_note(flag, first, last):
    sweep = "sweep", "-n", 20, "--repeats", 1, "--jobs", 1, "--seed", 1
    result = cli(*sweep, flag, first, flag, last)
    assert f"only the last, {last}, counts; a sweep varies only -n, --cutoff" in result.stderr
    assert cli_json("show", "last")["cells"] == cli_json(*sweep, flag, last)["cells"]


def test_a_csv_rows_cell_and_repeat_open_its_session_and_a_rounded_seed_gets_a_note():
    sweep = cli_json("sweep", "-n", 50, "-n", 60, "--repeats", 3, "--comparisons", 30, "--seed", 1)
    table = cli("export", "last", "--format", "csv", "-o", "-").stdout
    row = list(csv.DictReader(io.StringIO(table)))[4]
    again = cli_json("run", "--from", sweep["id"], "--cell", row["cell"], "--repeat", row["repeat"])
    found = again["settings"]["seed"], again["final_chi"], again["comparison_count"]
    assert found == (int(row["seed"]), float(row["final_chi"]), 30)
    run = "run", "--comparisons", 0, "--seed"
    assert not cli(*run, row["seed"]).stderr
    for rounded in ("5.33721e18", f"{float(row['seed']):.0f}", row["seed"][:15].ljust(19, "0")):
        assert "looks rounded" in cli(*run, rounded).stderr
    assert "from 1 to 3" in refused(
        "run", "--from", sweep["id"], "--cell", 1, "--repeat", 4, code=2
    )


def test_ioh_problems_that_are_not_what_they_claim():
    pytest.importorskip("ioh")
    assert "needs a square" in refused("run", "--problem", "ioh:IsingTorus", "-n", 10, code=2)
    queens = "run", "--problem", "ioh:NQueens", "--comparisons", 0, "-n"
    assert [cli_json(*queens, n)["settings"]["optimum"] for n in (9, 16)] == [None, 4]
