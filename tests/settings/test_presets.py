"""Each preset, simulated, shows what its line says."""

import numpy as np
import pytest

from tests.support.commands import cli_json
from tests.support.reference import need
from tuitune.sessions.target import initial_incumbent, make_comparison, prepare
from tuitune.settings.presets import PRESETS
from tuitune.settings.settings import Settings
from tuitune.tuning.metrics import pair_winner

FINDS = {"lo-fitness": 1.6, "lo-long": 1.6, "lo-short": 3.0, "ridge-fitness": 1.0}
TUNED = {"optuna": 1.6, "irace-blind": 0.5}
BLIND = {"lo-blind", "ridge-blind"}


def simulate(preset, seed, count=90, traced=False):
    settings, runner = prepare(Settings.from_preset(preset, seed=seed))
    chi, steps = initial_incumbent(settings), []
    for number in range(1, count + 1):
        steps.append(make_comparison(settings, runner, number, chi, traced=traced))
        chi = steps[-1].kept
    return steps


def test_every_preset_is_checked_here():
    assert set(PRESETS) == {
        *FINDS,
        *BLIND,
        "small",
        "many-runs",
        "jump-misled",
        "jump-long",
        *TUNED,
        "lo-pruned",
        "ridge-pruned",
    }


@pytest.mark.parametrize(("preset", "best"), FINDS.items())
def test_preset_finds_its_value(preset, best):
    assert [simulate(preset, seed)[-1].kept for seed in range(8)].count(best) >= 6


@pytest.mark.parametrize("preset", sorted(BLIND))
def test_preset_is_blind(preset):
    steps = [step for seed in range(4) for step in simulate(preset, seed)]
    assert {step.decided_by for step in steps} <= {"coin", "off_grid"}
    assert not any(run.solved for step in steps for pair in step.runs for run in pair)


def test_small_preset_shows_single_improvements_and_luck():
    sessions = [simulate("small", seed, traced=True) for seed in range(12)]
    assert all(run.trace.complete for s in sessions[0] for pair in s.runs for run in pair)
    assert np.std([steps[-1].kept for steps in sessions]) > 0.3


def test_many_runs_are_right_more_often_than_their_single_pairs():
    steps = [step for seed in range(2) for step in simulate("many-runs", seed, 70) if step.runs]
    steps = [s for s in steps if min(abs(s.incumbent - 1.6), abs(s.challenger - 1.6)) < 0.01]
    right = ["incumbent" if step.incumbent == 1.6 else "challenger" for step in steps]
    verdicts = [step.winner == side for step, side in zip(steps, right, strict=True)]
    pairs = [pair_winner(p) == side for s, side in zip(steps, right, strict=True) for p in s.runs]
    assert np.mean(verdicts) > 0.9 > np.mean(pairs)


def test_on_jump_a_short_cutoff_misleads_best_fitness_and_a_long_one_finds_the_gap():
    misled = [simulate("jump-misled", seed, 40) for seed in range(8)]
    assert sum(steps[-1].kept <= 2 for steps in misled) >= 7
    runs = [run for steps in misled for step in steps for pair in step.runs for run in pair]
    assert np.mean([run.solved for run in runs]) < 0.005
    assert [simulate("jump-long", seed, 14)[-1].kept for seed in range(4)].count(3) >= 3


@pytest.mark.parametrize(("preset", "answer"), TUNED.items())
def test_another_tuners_preset_gives_its_answer(preset, answer):
    need(PRESETS[preset].values["tuner"])
    assert cli_json("run", "--preset", preset, "--seed", 1)["final_chi"] == answer


@pytest.mark.parametrize("seed", range(3))
def test_halving_prunes_the_winner_on_leadingones_and_keeps_it_on_ridge(seed):
    def pruned(preset):
        cli_json("run", "--preset", preset, "--seed", seed)
        return cli_json("show", "last")

    misled = pruned("lo-pruned")
    (best,) = (trial for trial in misled["trials"] if trial["chi"] == 1.6)
    assert best["would_reach"] > max(trial["fitness"] for trial in misled["trials"])
    safe = pruned("ridge-pruned")
    assert safe["final_chi"] == 1 and sum(trial["pruned"] for trial in safe["trials"]) > 20
