"""Release 1's seeds, JSON and files, as that release itself wrote them."""

import json
import shutil

import pytest

from tests.releases import observe
from tests.support.commands import cli, cli_json
from tests.support.reference import DATA, ROOT, usual_streams

FOLDER = DATA / "release-1"
PINS = json.loads((FOLDER / "pins.json").read_text())
FUNCTION = ("--problem", "own.py:weighted")


def copied(name):
    shutil.copy(observe.OWN, ".")
    return shutil.copy(FOLDER / f"{name}.db", ".")


@usual_streams
@pytest.mark.parametrize("name", PINS["draws"])
def test_a_seed_gives_what_it_gave(name):
    if name == "ioh":
        pytest.importorskip("ioh")
    assert observe.draws(name) == PINS["draws"][name]


def test_every_flag_json_field_and_csv_column_is_still_there():
    found = observe.interface()
    assert {key: set(old) - set(found[key]) for key, old in PINS["interface"].items()} == {
        key: set() for key in PINS["interface"]
    }


def contains(found, stored):
    """Later releases may add fields."""
    if isinstance(stored, dict):
        return all(key in found and contains(found[key], item) for key, item in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(contains, found, stored))
    return found == (pytest.approx(stored, rel=1e-9) if isinstance(stored, float) else stored)


@pytest.mark.parametrize("kind", ["session", "fork", "sweep"])
def test_format_1_opens_whole(kind):
    traces = [] if kind == "sweep" else ["--traces"]
    printed = cli("export", DATA / f"format-1-{kind}.db", "--format", "json", "-o", "-", *traces)
    stored = json.loads((DATA / f"format-1-{kind}.json").read_text())
    assert contains(json.loads(printed.stdout), stored)


@usual_streams
@pytest.mark.parametrize(
    "path",
    [
        DATA / "format-1-session.db",
        DATA / "format-1-fork.db",
        *ROOT.glob("saved_runs/example-*.db"),
    ],
    ids=lambda path: path.stem,
)
def test_sessions_and_examples_verify(path):
    assert cli_json("verify", path)["verified"]


@usual_streams
@pytest.mark.parametrize(("name", "flags"), [("function", FUNCTION), ("onemax", ())])
def test_a_session_verifies_and_resumes_to_the_unbroken_result(name, flags):
    path = copied(name)
    assert cli_json("verify", path, *flags)["verified"]
    cli("resume", path, "--comparisons", 9, *flags)
    assert observe.comparisons(path) == PINS["draws"][name]


@usual_streams
def test_a_session_on_settings_that_are_now_refused_goes_on():
    pytest.importorskip("ioh")
    path, problem = copied("ising-torus"), ("--problem", "ioh:IsingTorus")
    assert cli_json("resume", path, "--comparisons", 2, *problem)["comparison_count"] == 5
    assert cli_json("verify", path, *problem)["verified"]


@usual_streams
@pytest.mark.parametrize("name", observe.SWEEPS)
def test_an_unfinished_sweep_resumes_to_the_unbroken_result(name):
    path, flags = copied(f"unfinished-{name}"), FUNCTION if "function" in name else ()
    before = cli_json("show", path)
    assert 0 < before["session_count"] < before["sessions_planned"]
    cells = cli_json("resume", path, "--jobs", 1, *flags)["cells"]
    assert [f"{cell['seeds']} {cell['final_chi']}" for cell in cells] == PINS["draws"][name]
