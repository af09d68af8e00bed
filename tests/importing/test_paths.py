"""A file for each run, with the values in the paths."""

import os
from itertools import product
from pathlib import Path

import pytest

from tests.importing.logs import (
    answered,
    asked,
    columns_in,
    command_in,
    noted,
    points,
    read,
    refusal,
    results,
    table,
    values,
    write,
)
from tests.support.commands import cli, cli_json
from tests.support.driving import using
from tuitune.errors import FileError, SettingsError
from tuitune.importing.files.path_fields import pairs_in
from tuitune.importing.roles.asking.proposed_pattern import proposed_pattern
from tuitune.store import database

RATES = ["0.01", "0.1", "1"]
TASKS = ["ball_in_cup-catch", "cart-swing_sparse", "walker-run"]


def curve(last, header="epoch loss"):
    return table(header, [(1, 9), (2, 8), (3, last)])


def write_runs(shape, seeds=(1, 2, 10)):
    """Each run ends at its rate plus a hundredth of its seed."""
    for lr in RATES:
        for seed in seeds:
            write(shape.format(lr=lr, seed=seed), curve(float(lr) + seed / 100))


def write_tasks():
    """Like Spinning Up's: the second algorithm does better, and logs one column less."""
    for rank, algorithm in enumerate(["DDPG", "TD3"], 1):
        for level, task in enumerate(TASKS, 1):
            for seed in (100, 101, 102):
                gains = [1, 5, 4, 6 + rank]
                rows = [(t, level * g + seed / 1000, 7 * t, g) for t, g in enumerate(gains, 1)]
                header = ["Epoch", "AverageEpRet", "Time", "TestEpRet"][: 5 - rank]
                text = table(" ".join(header), [row[: len(header)] for row in rows])
                name = f"{algorithm}-{task}"
                write(f"rl/{algorithm}/{name}/{name}_s{seed}/progress.txt", text)


TASK_PATTERN = Path("rl/{algorithm}/{algorithm}-{task}/*_s{seed}/progress.txt")
TASK_FLAGS = "--time", "Epoch", "--fitness", "AverageEpRet", "--maximise", "--each", "task"


def assert_the_runs(log, seeds=(1, 2, 10)):
    assert (log.imported.parameter, values(log)) == ("lr", RATES)
    assert sorted(results(log)) == sorted(float(lr) + s / 100 for lr in RATES for s in seeds)


@pytest.mark.parametrize(
    ("shape", "source"),
    [
        ("runs/lr_{lr}/seed{seed}/log.csv", "runs/lr_{lr}/seed{seed}/log.csv"),
        ("runs/lr_{lr}/seed{seed}/log.csv", "./runs/lr_{lr}/*/log.csv"),
        ("runs/lr_{lr}/seed{seed}/log.csv", "runs/lr_{lr}/seed{seed}"),
        ("runs/{lr}/{lr}_{seed}.csv", "runs/{lr}/{lr}_{seed}.csv"),
        ("a [b] {{c}}/{lr}-{seed}.csv", "a [b] {{c}}/{lr}-{seed}.csv"),
        ("runs/lr={lr}/seed={seed}/log.csv", "runs"),
        ("runs/lr={lr}/seed={seed}/log.csv", "runs/*/*/log.csv"),
        ("runs/lr={lr},seed={seed}/log.csv", "runs"),
        ("runs/x=1/lr={lr}_seed={seed}.csv", "runs"),
    ],
)
def test_values_come_from_the_path(shape, source):
    write_runs(shape)
    log, notes = noted(Path(source))
    assert_the_runs(log)
    assert notes == ""


def test_a_pattern_gives_the_survey_that_one_table_gives():
    write_runs("runs/{lr}/{seed}.csv")
    log = read(Path("runs/{lr}/{seed}.csv"))
    rows = [(lr, seed, *point) for (lr, seed), run in points(log).items() for point in run]
    assert read(table("lr seed epoch loss", rows)).imported.digest == log.imported.digest
    assert (log.labels, log.imported.title) == (["1", "2", "10"] * 3, "runs")


def test_pairs_in_a_path():
    found = pairs_in("/a=b/x_1_batch_size=32,lr=1e-3_drop_rate=0.5/env=half_cheetah_seed=7.csv.gz")
    expected = {"lr": "1e-3", "drop_rate": "0.5", "env": "half_cheetah", "seed": "7", "a": "b"}
    assert found == expected | {"x_1_batch_size": "32"}


def test_a_repeated_field_matches_the_same_text():
    write_runs("runs/{lr}/{lr}_{seed}.csv")
    write("runs/1/0.1_7.csv", curve(0))
    log, notes = noted(Path("runs/{lr}/{lr}_{seed}.csv"))
    assert_the_runs(log)
    assert "1 of 10 files come near the pattern" in notes and "runs/1/0.1_7.csv" in notes


def test_a_file_of_that_very_name_wins():
    write_runs("{lr}_{seed}.csv")
    write("{lr}_{seed}.csv", table("k run t y", [(k, r, 1, k) for k in (1, 2) for r in (1, 2)]))
    assert read(Path("{lr}_{seed}.csv"), minimise=True).imported.parameter == "k"


def test_a_pattern_that_fits_nothing_or_in_two_ways():
    assert "no file fits the pattern runs/{lr}.csv" in refusal(FileError, Path("runs/{lr}.csv"))
    for name in ("ppo_half_cheetah", "sac_half_cheetah"):
        for seed in (1, 2):
            write(f"{seed}/{name}.csv", curve(seed))
    assert "ppo_half, sac_half" in dict(read(Path("*/{algo}_{env}.csv")).taken)["Parameter"]
    assert values(read(Path("*/{algo,[^_]+}_{env}.csv"))) == ["ppo", "sac"]
    assert "faulty rule" in refusal(SettingsError, Path("*/{algo,[}.csv"))


@pytest.mark.parametrize("source", ["lr={lr}/seed={seed}.csv", "."])
def test_a_field_comes_before_a_column_of_its_name_that_follows_a_schedule(source):
    for lr in RATES:
        for seed in (1, 2, 10):
            rows = [(1, 9, lr), (2, 8, float(lr) / 2), (3, float(lr) + seed / 100, 0)]
            write(f"lr={lr}/seed={seed}.csv", table("epoch loss lr", rows))
    assert_the_runs(read(Path(source)))


def test_folders_with_an_equals_sign_do_not_change_what_tables_say_alone():
    for batch, seeds in ((1, (1, 2)), (2, (3, 10))):
        rows = [(k, seed, t, k * seed / t) for k in (1, 2) for seed in seeds for t in (1, 2)]
        write(f"batch={batch}/seed=all/a.csv", text := table("k seed step loss", rows))
        write(f"{batch}.csv", text)
    plain = read(Path("1.csv"), Path("2.csv"))
    assert read(*sorted(Path().glob("batch=*/*/a.csv"))).imported.digest == plain.imported.digest


@pytest.mark.parametrize(
    ("shape", "pattern"),
    [
        ("r/lr_{k}/seed{s}/log.csv", "r/lr_{lr}/seed{seed}/log.csv"),
        ("r/{name}/{task}_{name}_600_{s}.trace", "r/{part1}/{part2}_{part1}_600_{seed}.trace"),
        ("r/{task}-{name}_run{s}.csv", "r/{part1}-{part2}_run{run}.csv"),
        ("r/pop{k}_{name}-{s}.csv", "r/pop{pop,[^_]+}_{part1}-{seed}.csv"),
        ("r/{name}/2026-01-0{s}_10-1{s}-00/log.csv", "r/{part1}/*/log.csv"),
        ("r/{{x}}/{name}-{s}.csv", "r/{{x}}/{part1}-{seed}.csv"),
    ],
)
def test_the_pattern_that_is_proposed(shape, pattern):
    paths = {
        shape.format(k=k, s=s, name=name, task=task): None
        for k in ("0.1", "1e-3")
        for s in (1, 2, 3)
        for name in ("LS1", "tabu_search")
        for task in ("New_York", "ulysses16", "Rome")
    }
    assert proposed_pattern(list(paths), is_taken=lambda name: False).text == pattern


def test_one_question_about_a_folder_leads_to_a_survey_for_each_task():
    write_tasks()
    write("rl/README.md", "# Results")
    answers = "--parameter part1", "--each part2", "--time Epoch", "--fitness AverageEpRet"
    surveys = answered(["rl"], *answers, "--maximise")
    assert [survey["settings"]["name"] for survey in surveys] == TASKS
    assert {survey["best_value"] for survey in surveys} == {"TD3"}
    assert surveys[2]["mean_fitness"] == pytest.approx([21.101, 24.101])


def test_a_column_that_some_files_lack_is_shown_as_such_and_asking_for_it_says_so():
    write_tasks()
    message = refusal(SettingsError, TASK_PATTERN, time="Epoch", each="task")
    assert "Some files lack 'TestEpRet'." in message
    message = refusal(FileError, TASK_PATTERN, time="Epoch", fitness="TestEpRet", each="task")
    assert "progress.txt, line 1 has no 'TestEpRet'" in message and "3 of 6 files lack" in message


def test_tasks_are_never_pooled_in_silence():
    write_tasks()
    flags = {"time": "Epoch", "fitness": "AverageEpRet", "minimise": False}
    for pattern in (TASK_PATTERN, Path("rl/{algorithm}/{algorithm}-{task}/*/progress.txt")):
        assert asked(pattern, **flags) == {"problem"}
    assert "differ in more than that" in noted(Path("rl/{algorithm}/*/*/progress.txt"), **flags)[1]


def test_a_folder_of_two_kinds_of_log_asks_which():
    write_runs("runs/lr={lr}/seed={seed}/train.csv")
    write_runs("runs/lr={lr}/seed={seed}/eval.csv")
    write_runs("runs/lr={lr}/seed={seed}/.hidden/eval.csv")
    kinds = columns_in(refusal(SettingsError, Path("runs")))
    assert kinds["'runs/*/*/eval.csv'"] == ["lr=0.01/seed=1/eval.csv"]
    assert list(kinds) == ["'runs/*/*/*.csv'", "'runs/*/*/eval.csv'", "'runs/*/*/train.csv'"]


def test_kinds_of_log_whose_names_have_nothing_in_common_are_not_joined():
    for name, header in (("train", "loss"), ("valid", "loss"), ("eval", "acc"), ("test", "acc")):
        for lr in RATES:
            write(f"runs/lr={lr}/{name}.csv", curve(1, f"epoch {header}"))
    assert len(columns_in(refusal(SettingsError, Path("runs")))) == 5


def test_a_folder_without_logs_says_what_it_holds():
    write("runs/a.json", '{\n"loss": [1, 2]}')
    assert "recipe under 'Nested JSON'" in refusal(FileError, Path("runs"))


def test_a_task_that_cannot_be_made_is_left_out_with_a_note(folder):
    write_tasks()
    write(f"rl/TD3/TD3-{TASKS[1]}/x_s7/progress.txt", "Epoch,AverageEpRet\n1,2\n2,3,4\n")
    result = cli("import", TASK_PATTERN, *TASK_FLAGS)
    assert f"no survey for '{TASKS[1]}': rl/TD3/TD3-{TASKS[1]}/x_s7/progress.txt, line 3" in (
        result.stderr
    )
    assert "Wrote 2 surveys" in result.stdout and len(list(folder.iterdir())) == 2
    only = "--where", f"task={TASKS[0]}"
    assert len(cli_json("import", TASK_PATTERN, *TASK_FLAGS, *only)) == 1


@pytest.mark.parametrize("step", ["_write_draft", "removed_on_failure"])
def test_all_surveys_are_written_or_none(folder, monkeypatch, step):
    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return working(*arguments)

    write_tasks()
    calls, working = [], getattr(database, step)
    monkeypatch.setattr(database, step, failing)
    cli("import", TASK_PATTERN, *TASK_FLAGS, code=130)
    assert list(folder.iterdir()) == []


def test_the_surveys_of_one_import_go_the_same_way():
    rows = [
        (task, k, run, t, t * k * sign)
        for task, sign in (("a", 1), ("b", -1))
        for k in (1, 2)
        for run in (1, 2)
        for t in (1, 2)
    ]
    assert "go different ways" in refusal(SettingsError, table("task k run t y", rows), each="task")


async def test_names_from_paths_stay_text():
    odd = ["[b]=1+1", "@click=app.quit\x1b[31m", "007"]
    for task in odd:
        for value in odd:
            for seed in (1, 2):
                write(f"r/{task}/{value}/{seed}.csv", curve(seed + len(value) / 100))
    result = cli("import", "r/{task}/{method}/{seed}.csv", "--each", "task")
    assert "\x1b" not in result.output and "[b]=1+1" in result.stdout
    survey = cli_json("show", "[b]=1+1")
    assert survey["parameter"]["values"] == sorted(odd)
    assert "'@click" in cli("export", survey["id"], "--format", "csv", "-o", "-").stdout
    async with using(survey["path"]) as user:
        assert "[b]=1+1" in user.text


def test_a_path_that_is_not_utf_8_is_refused_only_where_it_would_be_kept():
    write_runs(os.fsdecode(b"\xe9/lr={lr}/{seed}.csv"))
    assert_the_runs(read(Path(os.fsdecode(b"\xe9"))))
    write_runs(os.fsdecode(b"r/\xe9{lr}/{seed}.csv"))
    assert "not UTF-8" in refusal(SettingsError, Path("r/{lr}/{seed}.csv"))


def test_files_without_rows_are_left_out_with_a_note():
    write_runs("runs/lr={lr}/{seed}.csv")
    write("runs/lr=1/7.csv", "")
    write("runs/lr=1/8.csv", "epoch,loss\n")
    log, notes = noted(Path("runs"))
    assert_the_runs(log)
    assert "left out 2 files without rows" in notes and "runs/lr=1/7.csv is empty" in notes


def test_summaries_beside_the_logs_are_another_kind_of_file():
    write_runs("runs/lr{lr}_seed{seed}.csv")
    write("runs/summary.csv", "lr,accuracy\n1,0.5\n")
    kinds = columns_in(refusal(SettingsError, Path("runs")))
    assert list(kinds) == ["'runs/*.csv'", "'runs/lr*_seed*.csv'", "runs/summary.csv"]
    survey = answered(["runs/lr*_seed*.csv"], "--parameter lr", "--minimise")
    assert survey["best_value"] == 0.01


def test_only_columns_that_all_files_have_are_guessed():
    write_runs("runs/lr={lr}/{seed}.csv")
    write("runs/lr=1/1.csv", table("epoch loss test_acc trial_id k", [(3, 1.01, 1, "a", 1)]))
    assert_the_runs(read(Path("runs")))


def test_a_list_in_a_path_stays_whole():
    for ea in (1, 2):
        for enemies in ("3,7,8", "4,6,7"):
            for k in range(4):
                write(f"r/ea{ea}_{enemies}/results_{k}.csv", curve(ea + k / 10))
    assert (
        command_in(refusal(SettingsError, Path("r")))[0] == "r/ea{ea}_{part1}/results_{results}.csv"
    )


def test_one_curve_for_each_value_is_the_reason_and_not_a_lack_of_values():
    write_runs("runs/lr{lr}.csv", seeds=[1])
    assert "each value of 'lr' needs two runs" in refusal(SettingsError, Path("runs/lr{lr}.csv"))


def test_pieces_of_a_resumed_run_get_a_warning():
    for lr in RATES:
        for piece in range(3):
            write(
                f"lr={lr}/{piece}.csv", table("step reward", [(2 * piece + t, t) for t in (1, 2)])
            )
    assert "pieces of one run that was resumed" in read(Path()).imported.warnings[-1]


@pytest.mark.parametrize("source", ["runs/{lr}/{seed}.csv", "runs/{lr}/*"])
def test_a_value_may_begin_with_a_dot_and_hidden_names_still_stay_out(source):
    for lr in (".25", ".50", "1.00", ".ipynb_checkpoints"):
        for name in ("1.csv", "2.csv", "._1.csv"):
            write(f"runs/{lr}/{name}", curve(len(lr)))
    log = read(Path(source))
    assert (values(log), len(log.labels)) == ([".25", ".50", "1.00"], 6)
    assert answered(["runs"], "--parameter part1", "--minimise")["best_value"] == 0.25


def test_a_pattern_may_spell_out_a_hidden_name():
    write_runs(".runs/.{lr}/{seed}.csv")
    assert_the_runs(read(Path(".runs/.{lr}/{seed}.csv")))


@pytest.mark.parametrize("source", ["runs", "runs/move={move}/seed={seed}.csv"])
def test_the_values_of_keys_are_as_typed_with_their_escapes_decoded(source):
    for move in ("2-opt", "3_opt", "50%", "CMA%2FES", "e%ff"):
        for seed in (1, 2):
            write(f"runs/move={move}/seed={seed}.csv", curve(seed))
    assert values(read(Path(source))) == ["2-opt", "3_opt", "50%", "CMA/ES", "e%ff"]


def test_a_pattern_has_a_limit_on_its_fields():
    pattern = "_".join(f"{{f{k}}}" for k in range(30))
    assert "more than 20 fields and stars" in refusal(SettingsError, Path(pattern))


def test_no_column_is_tuned_while_the_paths_vary_a_key_that_was_passed_over():
    for number, (task, dueling) in enumerate(product(("Golf", "Maze"), (False, True))):
        rows = [(step, step + dueling, f"t{number}", task) for step in (1, 2, 3)]
        text = table("step reward trial_id experiment_tag", rows)
        write(f"ray/DQN_{task}_0_dueling={dueling}_2025-03-04/progress.csv", text)
    survey = answered(["ray"], "--parameter dueling", "--instance part1", "--maximise")
    assert (survey["best_value"], survey["instances"]) == ("True", ["Golf", "Maze"])
