"""A guess needs evidence. Without it, the importer asks."""

import random
from pathlib import Path

import pytest

from tests.importing.logs import (
    answered,
    asked,
    columns_in,
    noted,
    read,
    refusal,
    results,
    table,
    write,
)
from tuitune.errors import FileError, SettingsError

NOISE = random.Random(1).random


def runs_of(*factors, steps=6):
    """Yield the factors' values, a seed and a step."""
    if not factors:
        yield from ((seed, step) for seed in (1, 2, 3) for step in range(1, steps + 1))
        return
    for value in factors[0]:
        yield from ((value, *rest) for rest in runs_of(*factors[1:], steps=steps))


ONE_AGENT = {
    "a second clock": ("frame", lambda seed, step: 1000 * step),
    "a clock with no telling name": ("seen", lambda seed, step: 1000 * step),
    "a schedule": ("epsilon", lambda seed, step: [1, 1, 0.5, 0.5, 0.1, 0.1][step - 1]),
    "a phase": ("stage", lambda seed, step: "warm-up" if step < 3 else "main"),
    "a measurement": ("lives", lambda seed, step: (seed * step) % 3),
    "an outcome": ("success", lambda seed, step: seed > 1),
}


@pytest.mark.parametrize("name", ONE_AGENT)
def test_one_agent_leaves_nothing_to_compare(name):
    column_name, cell = ONE_AGENT[name]
    rows = [("A", seed, step, cell(seed, step), seed + step) for seed, step in runs_of()]
    assert "parameter" in asked(table(f"agent seed hour {column_name} reward", rows))


def test_a_second_clock_is_none_in_any_order_but_a_flag_can_name_it():
    rows = [(seed, step, 1000 * step, seed + step) for seed, step in runs_of()]
    random.Random(1).shuffle(rows)
    text = table("seed hour seen reward", rows)
    assert asked(text) == {"parameter"}
    assert read(text, parameter="seen").imported.parameter == "seen"


@pytest.mark.parametrize("column_name", ["instance", "env", "Task", "city", "scenario", "env_id"])
def test_a_problem_is_not_tuned(column_name):
    rows = [("EA", *row, row[-1]) for row in runs_of("ab")]
    text = table(f"algorithm {column_name} run generation fitness", rows)
    assert asked(text) == {"parameter", "problem"}


def test_a_column_of_problems_is_asked_about():
    text = table("env k seed step reward", [(*row, row[-1]) for row in runs_of("ab", (1, 2))])
    log = write("log.csv", text)
    assert len(answered([log], "--each env", "--maximise")) == 2
    assert answered([log], "--instance env", "--maximise")["instances"] == ["a", "b"]


def test_problems_with_seeds_of_their_own_are_not_pooled():
    rows = [(env, k, f"{env}{seed}", t, t) for env, k, seed, t in runs_of("ab", (1, 2))]
    assert asked(table("env k seed step reward", rows)) == {"problem"}


def test_a_number_of_epochs_can_be_the_parameter():
    text = table("epochs seed step loss", [(*row, -row[-1]) for row in runs_of((10, 20))])
    assert read(text, time="step").imported.parameter == "epochs"
    assert "time" in asked(text)


def test_episodes_are_a_time_unless_there_is_a_usual_one():
    rows = [(*row, row[-1] * 2, row[-1]) for row in runs_of((1, 2))]
    assert read(table("lr seed episode x reward", rows)).imported.time == "episode"
    taken = dict(read(table("lr seed episode step reward", rows)).taken)
    assert (taken["Time"], taken["Ignored"]) == ("step [guessed]", "'episode'")


def test_the_duration_of_each_step_is_no_clock():
    rows = [(*row, NOISE(), NOISE()) for row in runs_of((1, 2), steps=12)]
    text = table("lr seed episode time reward", rows)
    assert "time" in asked(text)
    alone = table("lr seed time reward", [row[:2] + row[3:] for row in rows])
    assert "not the duration of a step" in noted(alone)[1]


@pytest.mark.parametrize(
    ("start", "cause"), [(1.7e9, "holds dates"), (0, "from one run to the next")]
)
def test_a_clock_has_to_start_with_each_run(start, cause):
    rows = [(*row, start + k, row[-1]) for k, row in enumerate(runs_of((1, 2)))]
    text = table("lr seed step walltime reward", rows)
    assert "time" in asked(text)
    assert cause in refusal(FileError, text, time="walltime")


def test_a_column_that_mirrors_the_objective_does_not_split_runs():
    rows = [(*row, 9 + row[-1] % 2, 9 + row[-1] % 2) for row in runs_of((1, 2))]
    assert results(read(table("lr seed step reward length", rows), minimise=False)) == [10] * 6


def test_curves_for_training_and_testing_are_told_apart():
    rows = [
        (*row, part, row[0] - row[-1] + len(part))
        for row in runs_of((1, 2))
        for part in ("train", "test")
        if part == "train" or row[-1] % 3 == 0
    ]
    assert "rows differ in 'mode'" in refusal(SettingsError, table("lr seed step mode loss", rows))


def test_names_that_say_nothing_are_asked_about_at_once():
    rows = [(*row, round(row[0] * 10 / row[-1] + NOISE(), 3)) for row in runs_of((1, 2))]
    answers = "--parameter a", "--run b", "--time c", "--fitness d", "--minimise"
    survey = answered([write("log.csv", table("a b c d", rows))], *answers)
    assert survey["parameter"] == {"name": "a", "values": [1, 2]} and survey["best_value"] == 1


def test_folds_are_neither_tuned_nor_pooled():
    for name in "ab":
        write(f"r/{name}.csv", table("fold step loss", [(*row, -row[-1]) for row in runs_of()]))
    assert asked(Path("r")) == {"parameter", "run"}
    assert "needs two runs or more" in refusal(SettingsError, Path("r/{name}.csv"))
    assert len(read(Path("r/{name}.csv"), run="fold").labels) == 6


@pytest.mark.parametrize(
    "header",
    [
        "generation run1 run2 run3",
        "generation GA PSO DE",
        "lr loss_1 loss_2 loss_3",
        "epoch 0.1 0.01 0.001",
    ],
)
def test_a_wide_table_is_shown_as_it_is(header):
    rows = [(t, *(round(9 / t + NOISE(), 4) for _ in range(3))) for t in range(1, 9)]
    message = refusal(SettingsError, table(header, rows))
    assert list(columns_in(message)) == header.split() and "'Other layouts'" in message
