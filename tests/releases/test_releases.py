"""The seeds, JSON and files of each release, as that release itself wrote them."""

import json
import shutil

import pytest

from tests.releases import observe
from tests.support.commands import cli, cli_json
from tests.support.reference import DATA, ROOT, leave_out_smac, need, version_of

PINS = {n: json.loads((DATA / f"release-{n}" / "pins.json").read_text()) for n in (1, 2, 3, 4)}
LATEST = PINS[4]
FUNCTION = ("--problem", "own.py:weighted")
TUNER = ("--tuner", "tuner.py:halving")


def copied(release, name):
    observe.copy_own_code()
    for survey in (DATA / f"release-{release}").glob("imported-*.db"):
        shutil.copy(survey, ".")
    return shutil.copy(DATA / f"release-{release}" / f"{name}.db", ".")


def own_code(name):
    return FUNCTION if "function" in name else TUNER if "tuner" in name else ()


@pytest.mark.parametrize("name", LATEST["draws"])
def test_a_seed_gives_what_it_gave(name, monkeypatch):
    if name == "ioh":
        pytest.importorskip("ioh")
    for tuner in ("optuna", "irace"):
        if name in (tuner, "preset-tuners"):
            need(tuner)
    leave_out_smac(monkeypatch)
    pinned = [pins["draws"][name] for pins in PINS.values() if applies(pins, name)]
    if not pinned:
        pytest.skip("it is pinned for other versions of Optuna or irace")
    found = observe.draws(name)
    for draws in pinned:
        # Later tuners add cells to the preset, after these.
        assert (found[: len(draws)] if name == "preset-tuners" else found) == draws


def applies(pins, name):
    """Whether a release pinned this case, with the versions of its tuners that are here."""
    versions = pins.get("versions", {}).items()
    others = [(tuner, version) for tuner, version in versions if name in (tuner, "preset-tuners")]
    return name in pins["draws"] and all(version_of(tuner) == version for tuner, version in others)


@pytest.mark.parametrize("log", LATEST["imports"])
def test_a_log_gives_the_survey_that_it_gave(log):
    found = observe.survey_of(log)
    assert found == LATEST["imports"][log]
    assert found == PINS[3]["imports"].get(log, found)


def test_every_flag_json_field_and_csv_column_is_still_there():
    found = observe.interface()
    for pins in PINS.values():
        for key, old in pins["interface"].items():
            if key.startswith("CSV"):  # columns may be added, at the end
                assert f"{found[key][0]},".startswith(f"{old[0]},")
            else:
                assert set(old) - set(found[key]) == set(), key


def uncorrected(fields):
    """The fixtures' intervals and plausible values were too narrow."""
    return {k: v for k, v in fields.items() if not k.endswith(("_interval", "plausible_chi"))}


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
    stored = json.loads((DATA / f"format-1-{kind}.json").read_text(), object_hook=uncorrected)
    assert contains(json.loads(printed.stdout), stored)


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


@pytest.mark.parametrize(
    ("release", "name"),
    [
        *((1, name) for name in ("function", "onemax")),
        *((2, name) for name in ("jump", "budget", "grid", "grid-function", "tuner")),
        *((3, name) for name in ("paramils", "plain", "names", "names-grid", "plain-paramils")),
        *((4, name) for name in ("instances", "instances-grid", "instances-tuner")),
        *((4, name) for name in ("runtimes", "runtimes-paramils")),
    ],
)
def test_a_session_verifies_and_resumes_to_the_unbroken_result(release, name):
    path = copied(release, name)
    check = cli_json("verify", path, *own_code(name))
    made = check.get("comparison_count") or check["trial_count"]
    cli("resume", path, "--comparisons", 15 - made, *own_code(name))
    assert check["verified"] and observe.steps(path) == PINS[release]["draws"][name]


@pytest.mark.parametrize(
    ("release", "log"), [(3, "plain"), (3, "names"), (4, "instances"), (4, "runtimes")]
)
def test_an_imported_survey_verifies_and_gives_the_sessions_that_it_gave(release, log):
    path = copied(release, f"imported-{log}")
    assert cli_json("verify", path)["verified"]
    assert observe.runs(path) == PINS[release]["imports"][log]["runs"]
    flags = observe.SESSIONS[log].replace("last", path).split()
    cli("run", *flags, "--seed", 11, "--comparisons", 15)
    assert observe.steps() == PINS[release]["draws"][log]


def test_a_session_on_settings_that_are_now_refused_goes_on():
    pytest.importorskip("ioh")
    path, problem = copied(1, "ising-torus"), ("--problem", "ioh:IsingTorus")
    assert cli_json("resume", path, "--comparisons", 2, *problem)["comparison_count"] == 5
    assert cli_json("verify", path, *problem)["verified"]


@pytest.mark.parametrize(
    ("release", "name"),
    [
        *((1, name) for name in ("sweep", "sweep-onemax", "sweep-function")),
        *((2, name) for name in ("sweep-tuners", "sweep-jump", "sweep-function")),
        *((2, name) for name in ("survey", "survey-function")),
        *((3, name) for name in ("sweep-plain", "sweep-names")),
        *((4, name) for name in ("sweep-instances", "sweep-runtimes")),
    ],
)
def test_unfinished_repeats_verify_and_resume_to_the_unbroken_result(release, name):
    path = copied(release, f"unfinished-{name}")
    assert "Unfinished" in cli("show", path).stdout
    assert cli_json("verify", path, *own_code(name))["sample"]
    cli("resume", path, "--jobs", 1, *own_code(name))
    found = observe.runs(path) if name in observe.SURVEYS else observe.outcomes(path)
    assert found == PINS[release]["draws"][name]
