"""The one message that shows the columns, and asks for all that is open."""

import shutil
from itertools import product
from pathlib import Path

import pytest

from tests.importing.logs import (
    BODY,
    CLEAN,
    answered,
    asked,
    blanks_in,
    columns_in,
    command_in,
    read,
    refusal,
    table,
    write,
)
from tests.support.commands import cli
from tuitune import SettingsError, import_runs

ANSWERS = "--parameter part2", "--each part1", "--fitness best_fit", "--maximise"
MESSAGE = """\
tuitune: runs: 8 files. Say what the columns are for; nothing was written.

  column    values  such as         within a file  taken as
  {part1}        2  new, old        constant
  {part2}        2  3, 5            constant
  {seed}         2  0, 1            constant       --run
  gen            3  0, 1, 2         rises          --time
  best_fit       8  13, 33, 31, 14  varies
  mean_fit       3  3, 2, 1         falls

  tuitune import 'runs/{part1}/{part1}-{part2}-{seed}/stats.csv' --run seed \\
      --time gen --parameter COLUMN --each|--instance COLUMN --fitness COLUMN \\
      --maximise|--minimise

Each {field} of the pattern is a column, and you may rename it.
A column that names the problem takes --each, --instance or --where.
A parameter has 2 to 1,000 values, with two runs or more of each.
For runs side by side, or lists in cells, see 'Other layouts' in docs/logs.md.
"""


def write_runs(top="runs"):
    for name, size, seed in product(("new", "old"), (3, 5), (0, 1)):
        shift = size // 2 + seed
        rows = [(gen, best + shift, 3 - gen) for gen, best in enumerate((12, 32, 30))]
        write(f"{top}/{name}/{name}-{size}-{seed}/stats.csv", table("gen best_fit mean_fit", rows))


def test_the_message_and_the_command_that_follows_it(folder):
    write_runs()
    assert cli("import", "runs", code=2).stderr == MESSAGE and not folder.exists()
    assert [survey["mean_fitness"] for survey in answered(["runs"], *ANSWERS)] == [[33.5, 34.5]] * 2


def test_a_field_may_be_named_as_the_table_shows_it():
    write_runs()
    assert len(answered(["runs"], "--parameter {part2}", "--each {part1}", *ANSWERS[2:])) == 2


@pytest.mark.parametrize("top", ["-logs", "it's {mine} [1]", "a b"])
def test_the_command_can_be_pasted_whatever_the_folder_is_called(top):
    write_runs(top)
    assert len(answered([f"./{top}"], *ANSWERS)) == 2


def test_the_command_keeps_the_flags_that_were_given():
    write_runs()
    flags = "--name", "my runs", "--cutoff", 1, "--dir", "else where", "--where", "gen=1"
    surveys = answered(["runs", *flags], *ANSWERS)
    assert [survey["settings"]["name"] for survey in surveys] == ["my runs: new", "my runs: old"]
    assert surveys[0]["settings"]["cutoff"] == 1 and len(list(Path("else where").iterdir())) == 2


def test_in_python_the_error_is_the_same_message():
    write_runs()
    with pytest.raises(SettingsError) as caught:
        import_runs("runs")
    assert f"tuitune: {caught.value}".startswith(f"{MESSAGE}In Python the flags are keywords")
    with pytest.raises(SettingsError) as caught:
        import_runs({"a": [1, 2], "b": [4, 3]})
    assert columns_in(str(caught.value)) == {
        "a": ["2", "1, 2", "rises"],
        "b": ["2", "4, 3", "falls"],
    }


def test_what_only_the_paths_vary_is_given_no_role():
    for task in ("golf-hard", "maze-easy"):
        rows = [(seed, step, step + seed) for seed in (1, 2) for step in (1, 2, 3)]
        write(f"tasks/{task}.csv", table("seed step return", rows))
    message = refusal(SettingsError, Path("tasks"))
    assert columns_in(message)["{part1}"] == ["2", "golf-hard, maze-easy", "constant"]
    assert "parameter" in blanks_in(message)


def test_a_proposed_field_does_not_hide_the_labels_in_the_files():
    for lr, batch in product((1, 2), (1, 2)):
        rows = [(2 * batch + seed, step, lr * step) for seed in (0, 1) for step in (1, 2)]
        write(f"r/lr{lr}/{batch}.csv", table("seed step reward", rows))
    words = command_in(refusal(SettingsError, Path("r")))
    assert words[:3] == ["r/lr{lr}/{part1}.csv", "--run", "seed"]


def test_a_pattern_that_takes_in_more_files_says_so():
    write_runs()
    some = sorted(Path("runs").glob("*/*/*.csv"))
    shutil.copytree("runs/old/old-5-1", "runs/old/old-5-2")
    assert "also fits 'runs/old/old-5-2/stats.csv'" in refusal(SettingsError, *some)


def test_of_several_clocks_none_is_chosen():
    rows = [
        (method, seed, step, 100 * step, speed * step + seed / 10, 10 * step + speed)
        for method, speed in (("p", 1), ("q", 5))
        for seed, step in product((1, 2), (1, 2, 3, 4))
    ]
    log = write("log.csv", table("method seed episode env_step time_seconds return_mean", rows))
    survey = answered([log], "--parameter method", "--time env_step", "--maximise")
    assert (survey["mean_fitness"], survey["settings"]["cutoff"]) == ([41, 45], 400)


def test_every_column_that_could_be_the_instance_is_shown():
    rows = [
        (model, size, solver, time + len(size), "ok", f"{model}-{size}")
        for model, size in product("mn", ("s", "xl"))
        for solver, time in (("ant", 1), ("bee", 3))
    ]
    log = write("log.csv", table("benchmark size solver runtime status both", rows))
    flags = "--solved", "status=ok", "--cutoff", 60, "--parameter", "solver"
    assert columns_in(cli("import", log, *flags, code=2).stderr)["both"][0] == "4"
    assert answered([log, *flags], "--instance both")["par"] == [2.5, 4.5]


def test_lists_in_cells_show_as_such():
    message = refusal(SettingsError, 'algo,curve\nant,"[1.5, 2]"\nbee,"[1, 3]"\n')
    assert columns_in(message)["curve"][1] == "[1.5, 2], [1, 3]" and "'Other layouts'" in message


def test_many_columns_are_shortened_but_all_are_named():
    names = " ".join(f"m{k}" for k in range(40))
    rows = [(*(k * step * (k % 2) for k in range(40)), step) for step in range(1, 5)]
    message = refusal(SettingsError, table(f"{names} step", rows))
    shown = [name for name, rest in columns_in(message).items() if rest]
    assert shown == [*(f"m{k}" for k in range(1, 38, 2)), "step"]
    assert all(f"'m{k}'" in message for k in (*range(0, 40, 2), 39))
    assert max(map(len, message.splitlines()[1:])) < 80


def test_too_many_values_are_counted_beside_the_limit():
    rows = [(k, seed, 1, k + seed) for k in range(4000) for seed in (1, 2)]
    message = refusal(SettingsError, table("k seed step loss", rows))
    assert columns_in(message)["k"][0] == "4,000" and "2 to 1,000 values" in message


def test_words_contradict_the_guess_of_an_objective():
    rows = [(k, seed, 1, "good") for k, seed in product((1, 2), (1, 2))]
    assert "fitness" in asked(table("k seed step result", rows))


def test_a_folder_lists_its_kinds_of_file():
    for name in ("algorithm_runs", "algorithm_runs_test", "cv"):
        write(f"scenario/{name}.arff", f"@relation {name[0]}\n")
    kinds = columns_in(refusal(SettingsError, Path("scenario")))
    assert {"scenario/algorithm_runs.arff", "scenario/cv.arff"} < kinds.keys()
    for number in range(20):
        write(f"scenario/{'x' * number}y.csv", f"{'x' * number}y,z\n")
    assert refusal(SettingsError, Path("scenario")).endswith("and 13 more")


def test_the_one_file_without_a_header_is_named():
    logs = write("a.csv", CLEAN), write("b.csv", BODY.replace(",0,", ",2,").replace(",1,1", ",3,1"))
    message = refusal(SettingsError, *logs)
    assert message.startswith("b.csv has no header, although a.csv has one")
    assert message.endswith("--columns popsize,run,evaluations,error")
    assert len(read(*logs, columns=tuple(message.split()[-1].split(","))).labels) > 4


def test_each_tells_one_note_of_a_kind_whatever_its_words():
    rows = [
        (task, k, seed, step, "" if step == 2 and seed <= gaps else 9 - step)
        for task, gaps in (("a", 1), ("b", 2))
        for k, seed, step in product((1, 2), (1, 2), (1, 2, 3))
    ]
    result = cli("import", write("log.csv", table("task k seed step loss", rows)), "--each", "task")
    (line,) = result.stderr.splitlines()
    assert "in 'a', and likewise 1 more: left out 2 rows" in line


def test_a_file_that_was_left_out_is_named_before_the_error_that_it_causes():
    for lr, seed in product((1, 2), (1, 2)):
        write(f"r/lr={lr}/{seed}.csv", "step,loss\n" + "1,5\n" * (lr + seed > 2))
    note, error = cli("import", "r", code=1).stderr.splitlines()
    assert "left out 1 file without rows" in note and "needs two runs or more" in error


def test_columns_are_asked_for_although_the_first_file_is_faulty():
    write("r/lr=1/1.csv", "junk\n")
    write("r/lr=2/1.csv", "1,5\n2,4\n")
    assert "--columns" in command_in(refusal(SettingsError, Path("r")))


def test_a_second_column_of_problems_is_left_to_where():
    rows = [(*row, row[-1] * row[2]) for row in product("ab", "xy", (1, 2), (1, 2), (1, 2, 3))]
    log = write("log.csv", table("task env k seed step reward", rows))
    surveys = answered([log, "--each", "task", "--maximise"], "--where env=x")
    assert [survey["mean_fitness"] for survey in surveys] == [[3, 6], [3, 6]]


def test_each_asks_for_the_direction_if_one_problem_leaves_it_open():
    rows = [
        (task, k, seed, step, y)
        for task, curve in (("a", (1, 2, 3)), ("b", (1, 3, 2)))
        for k, seed, (step, y) in product((1, 2), (1, 2), enumerate(curve))
    ]
    log = write("log.csv", table("task k seed step score", rows))
    assert len(answered([log, "--each", "task"], "--maximise")) == 2


def test_each_asks_if_the_problems_vary_different_columns():
    rows = [
        (task, *((value, 0) if task == "a" else (0, value)), seed, step, step * value)
        for task, value, seed, step in product("ab", (1, 2), (1, 2), (1, 2, 3))
    ]
    assert asked(table("task k rate seed step reward", rows), each="task") == {"parameter"}


def test_no_pattern_is_proposed_beyond_the_limit_on_fields():
    for k in range(60):
        name = "_".join(f"p{(k >> (place % 6)) & 1}" for place in range(30))
        write(f"r/{name}.csv", "step,loss\n1,5\n2,4\n")
    assert command_in(refusal(SettingsError, Path("r")))[0] == "r"
