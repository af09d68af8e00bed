"""One stream on every NumPy and processor, and the others that release 2 drew on some."""

import json
import math

import numpy as np
import pytest

from tests.releases import observe
from tests.releases.test_releases import PINS, copied
from tests.support.commands import cli, cli_json, edit, refused
from tests.support.reference import DATA
from tuitune.ea import draws, leadingones, streams
from tuitune.ea.draws import USUAL, Stream

NEW_BINOMIAL = np.lib.NumpyVersion(np.__version__) >= "2.5.0"
# With AVX-512, NumPy 1.26 rounds in yet another way.
AVX_512 = draws.has_own_rounding() and np.lib.NumpyVersion(np.__version__) >= "2.4.0"
HERE = {"numpy-2.5": NEW_BINOMIAL, "avx-512": AVX_512}
OTHERS = [
    ("numpy-2.5", "leadingones-blocks"),
    ("numpy-2.5", "grid"),
    ("numpy-2.5", "unfinished-sweep-large"),
    ("numpy-2.5", "unfinished-survey"),
    ("avx-512", "leadingones-largest"),
    ("avx-512", "unfinished-survey-largest"),
]
afresh = streams.fingerprint.__wrapped__


def pinned(machine, name):
    name = name.removeprefix("unfinished-")
    found = json.loads((DATA / "release-2" / f"pins-{machine}.json").read_text())[name]
    assert found != PINS[2]["draws"][name]
    return found


def go_on(path, name):
    """What the finished file holds, and what was said meanwhile."""
    said = cli("resume", path, *(("--jobs", 2) if "unfinished" in name else ("--comparisons", 7)))
    read = observe.runs if "survey" in name else observe.outcomes if "sweep" in name else None
    return (read or observe.steps)(path), said.stderr


def test_this_numpy_draws_the_usual_stream():
    assert afresh(USUAL) == streams.FINGERPRINTS[False]


@pytest.mark.skipif(not NEW_BINOMIAL, reason="this NumPy is older than 2.5")
def test_the_fingerprint_sees_the_change_in_numpy_2_5():
    assert afresh(Stream(own_binomial=True)) == streams.FINGERPRINTS[True] != afresh(USUAL)


@pytest.mark.parametrize("seed", range(3))
def test_the_fingerprints_runs_see_any_change_that_rare(seed, monkeypatch):
    def changed(rng, trials, p):
        return draws.binomial(rng, trials, p) + (rarely.random(len(trials)) < 1e-4)

    rarely = np.random.default_rng(seed)
    monkeypatch.setattr(leadingones, "binomial", changed)
    assert afresh(USUAL) != streams.FINGERPRINTS[False]


def test_the_frozen_binomial_draws_nothing_where_the_result_is_sure():
    rng, twin = draws.generator(1), draws.generator(1)
    assert draws.binomial(rng, 0, 0.5) == draws.binomial(rng, 9, 0.0) == 0
    counts = draws.binomial(rng, np.array([0, 50, 0, 9]), 0.5).tolist()
    assert counts == [0, twin.binomial(50, 0.5), 0, twin.binomial(9, 0.5)]
    assert rng.random() == twin.random()


def test_a_newer_numpy_is_checked_as_it_is_used(monkeypatch):
    monkeypatch.setattr(np, "__version__", "9.0.0")
    assert cli("run", "-n", 50).stderr == ""
    assert cli("resume", copied(2, "jump"), "--comparisons", 1).stderr == ""
    monkeypatch.setattr(streams, "fingerprint", lambda _: "another")
    assert "NumPy 9.0.0 draws other runs from a seed" in cli("run", "-n", 50).stderr
    assert "9.0.0 may draw other" in cli("resume", copied(2, "jump"), "--comparisons", 1).stderr


@pytest.mark.parametrize(("machine", "name"), OTHERS)
def test_a_file_of_another_stream_goes_on_with_it_where_that_can_be(machine, name):
    path = copied(2, f"{machine}-{name}")
    assert cli_json("show", path)["settings"]["seed"] == 11
    if not HERE[machine]:
        pytest.skip(f"it opens; the rest needs {machine}")
    assert cli_json("verify", path)["verified"]
    found, said = go_on(path, name)
    assert found == pinned(machine, name) and "note" not in said
    assert cli_json("verify", path)["verified"]


@pytest.mark.skipif(NEW_BINOMIAL, reason="this NumPy has that stream")
@pytest.mark.parametrize("name", [name for machine, name in OTHERS if machine == "numpy-2.5"])
def test_elsewhere_it_goes_on_with_a_note_that_stays_in_the_file(name):
    path, both = copied(2, f"numpy-2.5-{name}"), f"NumPy '2.5.5', and {np.__version__}"
    assert "Note" not in cli("show", path).stdout
    assert both in go_on(path, name)[1]
    assert both in " ".join(cli("show", path).stdout.split())
    assert both in cli("show", path, "--json").stderr


def test_a_run_that_differs_names_both_numpys():
    path = cli_json("run", "-n", 50)["path"]
    edit(path, "UPDATE session SET numpy_version = '2.0.1'; UPDATE runs SET fitness = 99")
    assert f"NumPy '2.0.1', and this is {np.__version__}" in refused("verify", path, code=1)


@pytest.mark.skipif(not NEW_BINOMIAL, reason="this NumPy is older than 2.5")
def test_a_session_of_such_a_sweep_has_its_stream_and_a_fork_has_the_usual_one():
    sweep = copied(2, "numpy-2.5-unfinished-sweep-large")
    assert cli_json("run", "--from", sweep, "--cell", 1, "--repeat", 2)["final_chi"] == 1.601
    assert cli_json("verify", "last")["verified"]
    parent = copied(2, "numpy-2.5-leadingones-blocks")
    cli("run", "--from", parent, "--at", 0, "--seed", 11, "--comparisons", 15)
    assert observe.steps() == PINS[2]["draws"]["leadingones-blocks"]


@pytest.mark.parametrize("size", [1, 2, 7, 3000])
@pytest.mark.parametrize("function", [np.exp, np.log1p])
def test_rounding_is_the_c_librarys_on_any_processor(function, size):
    for values in -np.random.default_rng(0).random((3000 // size, size)):
        expected = [getattr(math, function.__name__)(value) for value in values]
        assert draws.rounded(function, values, USUAL).tolist() == expected


@pytest.mark.parametrize(("machine", "name"), [OTHERS[0], OTHERS[4], OTHERS[5]])
def test_a_variable_brings_back_what_release_2_drew_here(machine, name, monkeypatch):
    if not HERE[machine] or (machine == "avx-512" and NEW_BINOMIAL):
        pytest.skip(f"it needs {machine} alone")
    monkeypatch.setenv("TUITUNE_SAMPLER", "1")
    assert observe.draws(name.removeprefix("unfinished-")) == pinned(machine, name)
    monkeypatch.delenv("TUITUNE_SAMPLER")
    assert cli_json("verify", "last")["verified"]


@pytest.mark.parametrize("key", [(), (0,), (10**9,), (2**40,), (2**32 - 1, 0, 7)], ids=str)
def test_a_generator_is_numpys_for_that_seed_and_key(key):
    for seed in (0, 1, 2**32 - 1, 2**32, 2**63 - 1):
        numpys = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key))
        assert draws.generator(seed, key).bit_generator.state == numpys.state
