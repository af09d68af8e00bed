"""What a run's result is, and the warnings against the value that wins by it."""

import numpy as np
import pytest

from tests.importing.logs import noted, points, read, refusal, results, table, write
from tests.support.commands import cli, cli_json
from tuitune import Recording, Settings, Target
from tuitune.errors import FileError, SettingsError


def log(curves, header="lr seed step reward", seeds=4):
    """Each value has these objectives at steps 1, 2 and so on, shifted a little by the seed."""
    rows = [
        (value, seed, step, y if isinstance(y, str) else y + seed / 100)
        for value, curve in curves.items()
        for seed in range(seeds)
        for step, y in enumerate(curve, 1)
    ]
    return table(header, rows)


def warnings(*contents, **flags):
    return "\n".join(read(*contents, **flags).imported.warnings)


def test_a_peak_is_called_the_best_so_far_with_a_warning_that_stays_in_the_file():
    write("log.csv", log({0.01: [20, 50, 70, 80, 80], 0.1: [30, 90, 40, 10, 10]}))
    warning = "lr=0.1 wins by its best reward so far, but lr=0.01 ends higher: 80 against 10"
    for command in (("import", "log.csv"), ("show", "last"), ("advise", "--survey", "last")):
        assert warning in " ".join(cli(*command).stdout.split())
        assert warning in cli(*command, "--json").stderr
    assert "has the highest mean best reward so far" in cli("show", "last").stdout
    cli("run", "--survey", "last", "--tuner", "grid", "--budget", 2)
    assert "lr=0.1 reaches best reward so far 90" in cli("show", "last").stdout


def test_monotone_curves_need_no_such_words():
    printed = cli("import", write("log.csv", log({1: [1, 2, 2], 2: [1, 3, 4]}))).output
    assert "so far" not in printed and "Note" not in printed


@pytest.mark.parametrize("end", ["nan", "inf", ""])
def test_a_value_whose_runs_end_in_nan_is_named(end):
    text = log({0.01: [9, 6, 5, 4], 0.1: [7, 4, 3, end]}, "lr seed epoch loss")
    assert warnings(text).startswith("'loss' ends in NaN in all 4 runs of lr=0.1;")
    assert warnings(text, cutoff=3) == ""


def test_an_objective_that_is_logged_now_and_then_does_not_end_in_nan():
    assert warnings(log({k: ["", "", 1, "", "", 1 + k, "", ""] for k in (1, 2)})) == ""


def test_a_value_whose_runs_end_early_is_named():
    text = log({0.1: [6, 5, 4, 4, 4, 4], 0.01: [12, 10, 8, 6]}, "lr seed epoch loss")
    assert warnings(text).startswith("the log ends early in all 4 runs of lr=0.01, by epoch 4 of 6")
    assert warnings(text, cutoff=4) == warnings(text, optimum=7) == ""
    assert "1 of 5 runs of lr=0.1" in warnings(text + "0.1,9,1,7\n")


def survey_of(rng, *, noise=(1, 1, 1), collapse=False):
    """The second value is the best by far, and the third may peak and then collapse."""
    steps = np.arange(1, 101)
    rows = []
    for value, (level, deviation) in enumerate(zip((6, 10, 8), noise, strict=True)):
        for seed in range(8):
            curve = level * steps / (steps + 5) + deviation * rng.normal(size=100) / 4
            if collapse and value == 2:
                curve += 5 * np.exp(-(((steps - 40) / 9) ** 2)) - 6 * (steps > 60)
            rows += [(value, seed, step, y) for step, y in zip(steps, curve, strict=True)]
    return table("k seed step reward", rows)


@pytest.mark.parametrize("seed", range(5))
def test_the_warning_tells_misleading_curves_from_benign_ones(seed):
    rng = np.random.default_rng(seed)
    assert warnings(survey_of(rng)) == ""
    assert "k=2 wins" in warnings(survey_of(rng, collapse=True))
    noisy = survey_of(rng, noise=(1, 1, 8))
    assert "k=2 wins" in warnings(noisy) and "--smooth 10" in warnings(noisy)
    smooth = read(noisy, smooth=10)
    assert np.reshape(results(smooth), (3, -1)).mean(axis=1).argmax() == 1
    assert smooth.imported.warnings == ()


def test_smoothing_judges_the_mean_of_successive_observations():
    text = log({1: [1, 9, 2, 4, 12, 2], 2: [1e17, 1, 2]}, seeds=2)
    runs, notes = noted(text, smooth=4)
    assert points(runs)["1", "0"] == [(4, 4), (5, 6.75)] and "fewer than 4 observations" in notes
    assert points(read(text, smooth=2, minimise=True))["2", "0"][-1] == (3, 1.5)
    assert "use at most 6" in refusal(SettingsError, text, smooth=7)
    printed = cli("import", write("log.csv", text), "--smooth", 2).stdout
    assert "best mean of 2 successive observations" in printed


def stacked(*parts):
    """Every run has these rows of a time and a loss."""
    rows = [(k, run, *row) for k in (1, 2) for run in (1, 2) for part in parts for row in part]
    return table("k run seconds loss", rows)


def test_improvements_within_one_tick_are_one_run():
    runs = read(stacked([(0.01, 92), (0.01, 82), (0.01, 81), (0.5, 72)]))
    assert points(runs)["1", "1"] == [(0.01, 81), (0.5, 72)]


def test_a_restart_from_a_checkpoint_is_one_run():
    runs, notes = noted(stacked([(1, 9), (2, 7), (3, 6), (4, 5)], [(3, 6.5), (4, 4), (5, 4.5)]))
    assert points(runs)["2", "2"] == [(1, 9), (2, 7), (3, 6), (4, 4)]
    assert "4 runs logged a time more than once, as after a restart" in notes


@pytest.mark.parametrize(
    "parts",
    [
        ([(1, 9), (2, 7), (3, 6)], [(1, 8), (2, 7.5), (3, 5)]),
        ([(t + 0.1, 9 - t) for t in range(6)], [(t + 0.2, 19 - t) for t in range(6)]),
        ([(1, 9), (1, 19), (2, 7), (2, 17), (3, 6), (3, 16)],),
        ([(100, 9), (100, 7)],),
    ],
    ids=["one after another", "with no time in common", "taking turns", "final results"],
)
def test_two_runs_with_one_label_are_refused(parts):
    assert "is several runs" in refusal(FileError, stacked(*parts))


def test_steps_within_an_epoch_are_one_run():
    rows = [
        (k, run, step // 2, step, 9 - step // 2 + step % 2)
        for k in (1, 2)
        for run in (1, 2)
        for step in range(2, 8)
    ]
    assert results(read(table("k run epoch step loss", rows), time="epoch")) == [6] * 4


LATE = table(
    "k run seconds cost",
    [
        (k, run, t, 1000 / t + 100 * k + run)
        for k in (1, 2)
        for run in range(6)
        for t in (1, 10, 100)
    ]
    + [(2, 6, 100, 216)],
)


def test_before_its_first_row_a_run_is_unsolved_and_the_worst():
    survey = cli_json("import", write("log.csv", LATE), "--optimum", 300)["path"]
    target = Target(Settings(survey=survey, cutoff=10))
    runs = {
        (-run.fitness, run.last_improvement, run.solved)
        for run in map(target.run, [2] * 99, range(99))
    }
    assert runs == {(300, 10, True), (1205, 0, False), *((300 + r, 10, False) for r in range(1, 6))}
    assert cli_json("advise", "--survey", survey)["rows"][0]["cutoff"] == 1


@pytest.mark.parametrize(("cutoff", "version"), [(100, 3), (10, 4)])
def test_such_a_session_gets_a_format_that_an_older_release_refuses(cutoff, version):
    cli("import", write("log.csv", LATE))
    path = cli_json("run", "--survey", "last", "--cutoff", cutoff, "--comparisons", 40)["path"]
    with Recording(path) as recording:
        assert recording.file.version == version
    assert cli_json("verify", path)["verified"]


def test_a_full_length_before_some_first_row():
    shown = cli_json("import", write("log.csv", LATE), "--cutoff", 10)
    assert shown["mean_fitness"] == pytest.approx([202.5, (6 * 302.5 + 1205) / 7])
    assert cli_json("verify", "last")["verified"]


def test_rows_of_a_final_test_are_no_divergence():
    rows = [(1, ""), (1, 5), (2, ""), (2, 6), (3, ""), (3, ""), (3, "")]
    text = table(
        "k run epoch acc", [(k, run, *row) for k in (1, 2) for run in (1, 2) for row in rows]
    )
    assert warnings(text) == ""
