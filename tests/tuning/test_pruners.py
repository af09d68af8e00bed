"""The two rules, against Optuna's own and against independent figures."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support import instances
from tests.support.commands import cli, cli_json, refused
from tests.support.reference import DATA, ROOT, SIGMAS, need
from tuitune import Session, Settings, SettingsError, run_sweep
from tuitune.experiments.sweeps.summary import summarise
from tuitune.tuning.pruners.median import Median

# What random search returns and spends, from a simulation that shares no code with tuitune.
# Without a pruner, the regret is worked out from the moments of the time to reach each level.
REFERENCE = json.loads((DATA / "pruning.json").read_text())
SCIPY = ROOT / "saved_runs" / "example-scipy-runs.db"
TARGETS = {
    "leadingones": {"n": 300},
    "solved": {"n": 40, "cutoff": "1.2n^2"},
    "ridge": {"problem": "ridge", "n": 10**6},
    "ties": {"problem": "jump:3", "n": 30, "cutoff": 60},
    "log": {"survey": SCIPY},
}


def trials_of(**settings):
    with Session.start(Settings(**{"tuner": "random", "seed": 4} | settings)) as session:
        session.run()
        return session, list(session.trials(traces=True)), session.final_chi


@pytest.mark.parametrize(
    ("pruner", "warm_up"), [(p, w) for p in ("median", "halving") for w in (1, 6)]
)
@pytest.mark.parametrize("target", TARGETS)
def test_a_session_equals_a_real_study_with_the_real_pruner(target, pruner, warm_up):
    need("optuna")
    import optuna

    cutoff = Settings(**TARGETS[target]).cutoff
    typed = warm_up if cutoff < 100 else f"{warm_up}%"
    flags = {"tuner": "optuna", "pruner": pruner, "warm_up": typed, "budget": 40}
    session, trials, answer = trials_of(**TARGETS[target], **flags)
    values = session.settings.grid.values()

    def objective(real):
        # It gets the same runs, but picks its values and stops them by itself.
        ours = trials[real.number]
        assert values[real.suggest_int("z", 1, len(values)) - 1] == ours.chi
        curve = ours.pruning.fitness + ours.pruning.rest
        for step, fitness in enumerate(curve, 1):
            real.report(-fitness, step)
            is_solved = ours.run.solved and fitness == curve[-1]
            if step < len(curve) and real.should_prune() and not is_solved:
                raise optuna.TrialPruned
        return ours.cost

    rules = {
        "median": optuna.pruners.MedianPruner(n_warmup_steps=warm_up),
        "halving": optuna.pruners.SuccessiveHalvingPruner(min_resource=warm_up),
    }
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=4), pruner=rules[pruner])
    study.optimize(objective, n_trials=40)
    assert [(each.state.name == "PRUNED", each.last_step) for each in study.trials] == [
        (trial.pruned, len(trial.checkpoints)) for trial in trials
    ]
    assert values[study.best_params["z"] - 1] == answer
    assert 0 < sum(trial.pruned for trial in trials) < 40


def test_the_median_of_an_even_count_rounds_as_numpys_does():
    pruner = Median(range(1, 2))
    curves = [[fitness, 1] for fitness in (0.0, 0.05, 0.1, 0.7, 0.8, 0.9)]
    for curve in curves:
        pruner.add(curve, pruned=False)
    pruner.add([5], pruned=True)
    (threshold,) = pruner.line()
    assert threshold == (1, -np.percentile([-fitness for fitness, _ in curves], 50), 6)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['pruner']}-{row['warm_up']}")
def test_a_sweep_agrees_with_independent_figures(row):
    sessions = {None: 500, "median": 25, "halving": 40}[row["pruner"]]
    pruning = {"pruner": row["pruner"], "warm_up": row["warm_up"]}
    settings = Settings(n=10**5, tuner="random", budget=30, seed=1, **pruning)
    with run_sweep([settings], repeats=sessions, jobs=1) as sweep:
        (cell,) = sweep.cells()
    spread = row["regret_error"] * np.sqrt(2000 / sessions)
    assert summarise(cell).mean_regret == pytest.approx(row["regret"], abs=SIGMAS * spread)
    # A session's share has a spread of up to 0.1.
    share = cell.mean_iterations / (30 * settings.cutoff)
    assert share == pytest.approx(row["share_of_time"], abs=SIGMAS * 0.1 / np.sqrt(sessions))


def test_random_search_tries_every_value_in_each_round_and_returns_the_best_run():
    _, trials, answer = trials_of(n=1000, discretisation=2, budget=16, start=2.5)
    tried = [trial.chi for trial in trials]
    assert tried[0] == 2.5 and tried[:6] != tried[6:12]
    assert sorted(tried[:6]) == sorted(tried[6:12]) == [0.5, 1, 1.5, 2, 2.5, 3]
    assert (len(tried), answer) == (16, min(trials, key=lambda trial: trial.cost).chi)


@pytest.mark.parametrize("problem", ["leadingones", "ridge", "onemax", "jump:2", "f.py:f"])
def test_a_pruned_run_is_the_beginning_of_the_run_that_it_would_have_been(problem):
    Path("f.py").write_text("f = lambda x: float(x @ range(len(x))) / 7")
    shared = {"problem": problem, "n": 400, "cutoff": 1500, "budget": 10, "pruner": "halving"}
    _, whole, _ = trials_of(**shared, warm_up="100%")
    _, trials, answer = trials_of(**shared, warm_up="5%")
    assert not any(trial.pruned for trial in whole) and any(trial.pruned for trial in trials)
    for trial, left_to_run in zip(trials, whole, strict=True):
        reached = len(trial.checkpoints)
        assert trial.checkpoints == left_to_run.checkpoints[:reached]
        if not trial.pruned:
            assert (trial.run, trial.would_reach) == (left_to_run.run, None)
            continue
        assert reached in (5, 20, 80) and trial.would_reach == left_to_run.run.fitness
        assert (trial.run.iterations, trial.run.fitness) == (15 * reached, trial.checkpoints[-1])
        assert trial.run.trace.iterations[-1] == trial.run.last_improvement <= trial.run.iterations
    finished = [trial for trial in trials if not trial.pruned]
    assert answer == min(finished, key=lambda trial: trial.cost).chi


def test_checkpoints_of_a_log_are_its_rows_however_many_there_are():
    rng = np.random.default_rng(1)
    errors = {k: 1000 - rng.uniform(0, 1, 1000).cumsum().round(3) for k in (1, 2, 3)}
    rows = [
        (k, seed, (step + 1) / 8, errors[k][step])
        for k in errors
        for seed in (1, 2)
        for step in range(1000)
    ]
    cli("import", instances.written("long.csv", "k seed seconds error", rows))
    cli("run", "--survey", "last", "--tuner", "random", "--pruner", "halving", "--budget", 6)
    shown = cli_json("show", "last")
    for trial in shown["trials"]:
        curve = errors[trial["chi"]][9::10].tolist()
        assert trial["checkpoints"] == curve[: len(trial["checkpoints"])]
        assert trial["would_reach"] == (curve[-1] if trial["pruned"] else None)
        assert (trial["cost"] is None, trial["cutoff"]) == (trial["pruned"], 125)
    assert shown["iterations"] == sum(1.25 * len(each["checkpoints"]) for each in shown["trials"])


def test_a_solved_run_keeps_its_fitness_and_is_never_stopped():
    rows = [
        (k, seed, step, 9 if step == 1 else k / 10)
        for k in (1, 2)
        for seed in (1, 2)
        for step in (1, 2, 9)
    ]
    cli(
        "import",
        instances.written("log.csv", "k seed step error", rows),
        "--optimum",
        1,
        "--minimise",
    )
    flags = "--tuner", "random", "--pruner", "halving", "--warm-up", 2, "--start", 1, "--budget", 2
    cli("run", "--survey", "last", *flags)
    _, behind = cli_json("show", "last")["trials"]
    assert (behind["pruned"], behind["checkpoints"]) == (False, [9] + [0.2] * 8)


def test_a_warm_up_is_rounded_up_and_follows_the_cutoff():
    base = Settings(n=100, cutoff=250, tuner="random", pruner="median")
    typed = (None, 0, 4, "2.1", "25%", " 10 % ", "0.3n", 250)
    assert [base.replace(warm_up=each).warm_up for each in typed] == [3, 3, 5, 3, 63, 25, 30, 250]
    quarter = base.replace(warm_up="25%")
    assert (quarter.replace(cutoff=1000).warm_up, base.replace(cutoff=1000).warm_up) == (250, 10)
    assert quarter.replace(pruner="none") == base.replace(pruner=None)
    with pytest.raises(SettingsError, match="beyond the cutoff"):
        base.replace(warm_up=200).replace(cutoff=100)


@pytest.mark.parametrize("command", ["run", "sweep"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--pruner median", "ParamRLS cannot use one; give --tuner optuna or random"),
        ("--pruner median --tuner irace", "irace cannot use one"),
        ("--pruner median --tuner own.py:tune", "own.py:tune cannot use one"),
        ("--pruner median --tuner random --metric PAR10", "all unfinished runs look alike"),
        ("--preset lo-pruned --metric time", "all unfinished runs look alike"),
        ("--pruner hyperband --tuner random", "median, halving, none"),
        ("--tuner random --warm-up 25%", "it needs a pruner"),
        ("--tuner random --pruner none --warm-up 25%", "it needs a pruner"),
        ("--preset lo-pruned --warm-up 101%", "'101%' is beyond the cutoff"),
        ("--preset lo-pruned --warm-up n^2", "'n^2' is beyond the cutoff"),
        ("--preset lo-pruned --warm-up -1", "is below 0"),
        ("--preset lo-pruned --warm-up soon", "a share such as 25%"),
        ("--preset lo-pruned --warm-up %", "a share such as 25%"),
    ],
)
def test_a_pruner_that_could_not_act_is_refused(command, flags, cause, folder):
    assert cause in refused(command, *flags.split(), code=2)
    assert not folder.exists()


def test_a_table_of_runtimes_takes_no_pruner():
    instances.on_runtimes()
    flags = "--survey", "last", "--tuner", "random", "--pruner", "median"
    assert "a table of runtimes has no curves" in refused("run", *flags, code=2)


def test_on_instances_a_note_says_that_the_line_mixes_them():
    instances.on_curves()
    printed = cli("run", "--survey", "last", "--tuner", "random", "--pruner", "median").stdout
    assert "because its own is hard" in " ".join(printed.split())
    trials = cli_json("show", "last")["trials"]
    assert len({trial["instance"] for trial in trials[:8]}) == 1
    assert any(trial["pruned"] for trial in trials) and cli_json("verify", "last")["verified"]
