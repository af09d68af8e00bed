"""A guess needs evidence, and a suggestion must work."""

import json
import random

import pytest

from tests.importing.logs import followed, noted, offers, read, refusal, results, table, write
from tests.support.commands import cli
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
    heading, cell = ONE_AGENT[name]
    rows = [("A", seed, step, cell(seed, step), seed + step) for seed, step in runs_of()]
    message = refusal(SettingsError, table(f"agent seed hour {heading} reward", rows))
    assert "this file holds one agent, 'A', so there is nothing to compare" in message
    assert "--" not in message


def test_a_second_clock_is_none_in_any_order_but_a_flag_can_name_it():
    rows = [(seed, step, 1000 * step, seed + step) for seed, step in runs_of()]
    random.Random(1).shuffle(rows)
    text = table("seed hour seen reward", rows)
    assert "nothing to compare" in refusal(SettingsError, text)
    assert read(text, parameter="seen").imported.parameter == "seen"


@pytest.mark.parametrize("heading", ["instance", "env", "Task", "city", "scenario", "env_id"])
def test_a_problem_is_not_tuned(heading):
    rows = [("EA", *row, row[-1]) for row in runs_of("ab")]
    message = refusal(SettingsError, table(f"algorithm {heading} run generation fitness", rows))
    assert "nothing to compare" in message and f"'{heading}' names problems" in message


def test_a_column_of_problems_gets_a_line_for_each_way():
    text = table("env k seed step reward", [(*row, row[-1]) for row in runs_of("ab", (1, 2))])
    found = offers(refusal(SettingsError, text))
    assert ["--each", "env"] in found and ["--where", "env=a"] in found
    for flags in found:
        cli("import", write("log.csv", text), *flags)


def test_problems_with_seeds_of_their_own_are_not_pooled():
    rows = [(env, k, f"{env}{seed}", t, t) for env, k, seed, t in runs_of("ab", (1, 2))]
    assert ["--each", "env"] in offers(
        refusal(SettingsError, table("env k seed step reward", rows))
    )


def test_where_is_offered_with_a_value_that_works():
    rows = [(*row, row[-1]) for row in runs_of("ab", (1, 2)) if row[:2] != ("a", 2)]
    found = offers(refusal(SettingsError, table("env k seed step reward", rows)))
    assert ["--where", "env=b"] in found and ["--where", "env=a"] not in found


def test_a_number_of_epochs_can_be_the_parameter():
    text = table("epochs seed step loss", [(*row, -row[-1]) for row in runs_of((10, 20))])
    assert read(text, time="step").imported.parameter == "epochs"
    assert offers(refusal(SettingsError, text)) == [["--time", "step"]]


def test_episodes_are_a_time_unless_there_is_a_usual_one():
    rows = [(*row, row[-1] * 2, row[-1]) for row in runs_of((1, 2))]
    assert read(table("lr seed episode x reward", rows)).imported.time == "episode"
    taken = dict(read(table("lr seed episode step reward", rows)).taken)
    assert taken["Time"] == "step (or, with --time, 'episode')"


def test_the_duration_of_each_step_is_no_clock():
    rows = [(*row, NOISE(), NOISE()) for row in runs_of((1, 2), steps=12)]
    text = table("lr seed episode time reward", rows)
    assert offers(refusal(SettingsError, text)) == [["--time", "episode"]]
    alone = table("lr seed time reward", [row[:2] + row[3:] for row in rows])
    assert "not the duration of a step" in noted(alone)[1]


@pytest.mark.parametrize(
    ("start", "cause"), [(1.7e9, "holds dates"), (0, "from one run to the next")]
)
def test_a_clock_has_to_start_with_each_run(start, cause):
    rows = [(*row, start + k, row[-1]) for k, row in enumerate(runs_of((1, 2)))]
    text = table("lr seed step walltime reward", rows)
    assert offers(refusal(SettingsError, text)) == [["--time", "step"]]
    assert cause in refusal(FileError, text, time="walltime")


def test_a_column_that_mirrors_the_objective_does_not_split_runs():
    rows = [(*row, 9 + row[-1] % 2, 9 + row[-1] % 2) for row in runs_of((1, 2))]
    assert results(read(table("lr seed step reward length", rows))) == [10] * 6


def test_curves_for_training_and_testing_are_told_apart():
    rows = [
        (*row, part, row[0] - row[-1] + len(part))
        for row in runs_of((1, 2))
        for part in ("train", "test")
        if part == "train" or row[-1] % 3 == 0
    ]
    found = offers(refusal(SettingsError, table("lr seed step mode loss", rows)))
    assert ["--each", "mode"] in found and ["--where", "mode=train"] in found


def test_headings_that_say_nothing_are_settled_by_following_the_messages():
    rows = [(*row, round(row[0] * 10 / row[-1] + NOISE(), 3)) for row in runs_of((1, 2))]
    result, words = followed(write("log.csv", table("a b c d", rows)))
    assert words[1:] == ["--time", "c", "--fitness", "d", "--run", "b", "--minimise"]
    assert json.loads(result.stdout)["parameter"] == {"name": "a", "values": [1, 2]}


def test_folds_are_offered_as_runs_and_not_tuned():
    for name in "ab":
        write(f"r/{name}.csv", table("fold step loss", [(*row, -row[-1]) for row in runs_of()]))
    result, words = followed("r")
    assert words == ["r/{part1}.csv", "--run", "fold"] and result.exit_code == 0


@pytest.mark.parametrize(
    "header",
    [
        "generation run1 run2 run3",
        "generation GA PSO DE",
        "lr loss_1 loss_2 loss_3",
        "epoch 0.1 0.01 0.001",
    ],
)
def test_a_wide_table_is_named_and_nothing_is_suggested(header):
    rows = [(t, *(round(9 / t + NOISE(), 4) for _ in range(3))) for t in range(1, 9)]
    result = cli("import", write("wide.csv", table(header, rows)), code=None)
    assert result.exit_code and "wide" in result.stderr and "'Wide tables'" in result.stderr
    assert not offers(result.stderr)


def test_a_chart_from_weights_and_biases_is_wide():
    text = '"Step","a - loss","a - loss__MIN","b - loss","b - loss__MIN"\n1,5,5,,\n2,4,4,3,3\n'
    assert "is a wide table" in refusal(SettingsError, text)


def test_a_size_of_the_problem_is_not_offered_as_the_objective():
    rows = [(k, seed, 52, round(NOISE(), 3), k + seed) for k in (1, 2) for seed in (1, 2, 3)]
    rows += [(k, seed + 3, 76, round(NOISE(), 3), k) for k in (1, 2) for seed in (1, 2, 3)]
    found = offers(refusal(SettingsError, table("lr seed size seconds tour", rows), parameter="lr"))
    assert found == [["--fitness", "tour"]]


def test_durations_are_not_made_into_curves_by_a_suggestion():
    rows = [(*row[:2], round(NOISE(), 5), NOISE(), NOISE()) for row in runs_of((1, 2), steps=12)]
    message = refusal(SettingsError, table("lr seed runtime memory nodes", rows))
    assert "'runtime' does not count up within a run" in message and not offers(message)


def test_a_folder_of_unlike_tables_gets_a_reason_for_each():
    write("r/summary.csv", "name,mean\na,1\nb,2\n")
    write(
        "r/curve.csv", table("agent seed step reward", [("A", *row, row[-1]) for row in runs_of()])
    )
    first, *reasons = cli("import", "r", code=2).stderr.splitlines()
    assert "none gives a survey" in first and len(reasons) == 2
    assert "r/curve.csv: this file holds one agent" in reasons[0] and "summary.csv" in reasons[1]
