"""What the columns are taken for, and which rows make a run."""

import re
from pathlib import Path

import pytest

from tests.importing.logs import (
    BODY,
    CLEAN,
    HEADER,
    RUNS,
    asked,
    blanks_in,
    columns_in,
    noted,
    pasted,
    points,
    read,
    refusal,
    results,
    saved,
    values,
    with_column,
)
from tuitune.errors import FileError, SettingsError
from tuitune.importing.pipeline import read_logs
from tuitune.importing.roles.flags import Options, Request
from tuitune.importing.roles.guesses.words import is_minimised, role_of

NOISY = CLEAN + "6,0,5,60\n"


def test_a_clean_table():
    runs, notes = noted(CLEAN)
    log = runs.imported
    assert (log.parameter, log.time, log.objective) == ("popsize", "evaluations", "error")
    assert (log.names, log.is_numeric, log.minimise, log.length) == (("6", "36"), True, True, 2000)
    assert runs.runs.rates.tolist() == [1, 1, 2, 2]
    assert points(runs) == RUNS
    assert notes.startswith("1 run of 4 ended before half of the full length, 2,000")


def test_a_success_lists_the_values_and_marks_what_was_guessed():
    assert dict(read(CLEAN).taken) == {
        "Parameter": "popsize (2 numbers: 6, 36) [guessed]",
        "Run": "run (2 of each value) [guessed]",
        "Time": "evaluations [guessed]",
        "Objective": "error (minimised, since every run only falls) [guessed]",
    }
    named = read(CLEAN, parameter="popsize", run="run", fitness="error", minimise=True)
    assert [what for what, text in named.taken if "[guessed]" in text] == ["Time"]


def test_progress_rises_block_by_block(monkeypatch):
    monkeypatch.setattr("tuitune.importing.readers.text.BLOCK_BYTES", 50)
    shares = []
    read_logs(Request(tuple(map(str, saved([CLEAN, CLEAN]))), Options()), shares.append)
    assert shares == sorted(shares) and len(set(shares)) > 6 and shares[-1] == 1


def test_column_names():
    usual = {"Run ID": "run", "random_seed": "run", "run time": "time", "n_evals": "time"}
    usual |= {"Time (s)": "time", "valLoss": "fitness", "BESTFITNESS": "fitness"}
    usual |= dict.fromkeys(["step_size", "loss_weight", "max_iterations", "n", "rate", ""])
    assert {column_name: role_of(column_name) for column_name in usual} == usual
    ways = {"val_loss": True, "Accuracy (%)": False, "fitness": None, "-loss": None}
    assert {column_name: is_minimised(column_name) for column_name in ways} == ways


def test_vague_column_names_count_only_for_want_of_usual_ones():
    assert read("value,run,t,loss\n" + BODY).imported.parameter == "value"
    assert read("F,run,t,y\n" + BODY).imported.objective == "y"
    assert "time" in asked("T,run,moves,energy\n" + BODY)


def test_flags_name_columns_in_any_case_and_without_their_units():
    text = "a,b,Age (d),Yield\n" + BODY
    assert asked(text) == {"run", "parameter", "time", "fitness"}
    assert points(read(text, run="B", time="age", fitness="yield")) == RUNS
    assert "the columns are 'a', 'b'" in refusal(SettingsError, text, run="c")
    assert "--run and --time both" in refusal(SettingsError, text, run="b", time="b")


def test_two_columns_for_one_role_need_the_flag():
    text = with_column("seconds", lambda k, row: int(row[2]) / 8).replace(
        "evaluations", "evals ($)"
    )
    assert "time" in asked(text)
    assert points(read(text, time="evals ($)")) == RUNS
    assert "rename one" in refusal(FileError, with_column("error", lambda k, _: k), fitness="error")


@pytest.mark.parametrize(
    "cell", [lambda k, _: "de", lambda k, _: k / 7, lambda k, row: row[2] == "1"]
)
def test_a_column_that_cannot_be_the_parameter_is_ignored(cell):
    runs = read(with_column("x", cell))
    assert points(runs) == RUNS and dict(runs.taken)["Ignored"] == "'x'"


def test_a_second_parameter_with_its_own_seeds_is_pointed_out():
    text = "k,rate,seed,time,loss\n" + "".join(f"{s % 2},{s // 4},{s},1,{s}\n" for s in range(8))
    assert asked(text) == {"parameter"}
    runs, notes = noted(text, parameter="k")
    assert len(runs.labels) == 8 and pasted(notes, "where") == "rate=0"
    runs, notes = noted(text, parameter="k", where=(("Rate", "1.0"),))
    assert (runs.labels, notes) == (["4", "6", "5", "7"], "")
    assert "has '0', '1'" in refusal(SettingsError, text, where=(("rate", "2"),))
    both = (("rate", "0"), ("rate", "1"))
    assert len(read(text, parameter="k", where=both).labels) == 8


@pytest.mark.parametrize(
    ("column_name", "first", "noise"),
    [("map", "1,7", 0), ("map", "1,99", 50), ("map", "2,7", 0), ("problem", "2,7", 50)],
    ids=["clash", "same start", "each one falls", "by its name"],
)
def test_two_problems_whose_times_hardly_coincide_are_not_mixed(column_name, first, noise):
    rows = [
        "it's a,1,99",
        f"it's a,10,{80 + noise}",
        "it's a,20,70",
        f"b,{first}",
        "b,15,6",
        "b,25,5",
    ]
    text = f"k,run,{column_name},time,loss\n"
    text += "".join(f"{k},{run},{row}\n" for k in (1, 2) for run in (1, 2) for row in rows)
    assert f"rows differ in '{column_name}'" in refusal(SettingsError, text, parameter="k")
    runs = read(text, where=((column_name, "it's a"),))
    assert results(runs) == [70] * 4


def test_a_second_run_is_found_beyond_the_cutoff_too():
    message = refusal(FileError, CLEAN + "36,1,2,10\n", cutoff=1)
    assert "lines 9 and 11: run '1' of 'popsize=36' is several runs" in message


def test_files_are_joined_by_their_column_names():
    other = "Error;Evaluations;Run;PopSize;host\n1,5;1;2;6;x\n"
    assert points(read(CLEAN, other)) == RUNS | {("6", "2"): [(1, 1.5)]}
    message = refusal(FileError, CLEAN, CLEAN.replace("evaluations", "seconds"), time="evaluations")
    assert re.search("b.csv, line 1 has no 'evaluations', but .*'seconds'", message)
    runs, notes = noted(CLEAN, Path("a.csv").absolute())
    assert points(runs) == RUNS and "given twice" in notes


def test_files_whose_labels_collide():
    def log(*rows):
        return HEADER + "".join(f"{k},{run},{r}\n" for k in (1, 2) for run in (1, 2) for r in rows)

    first = log("1,9", "3,8", "5,7")
    assert "same labels" in refusal(SettingsError, first, log("1,5"))
    assert "same labels" in refusal(SettingsError, first, log("2,5", "4,4", "6,3"))
    runs, notes = noted(first, log("6,3"))
    assert len(runs.runs.times) == 16 and "joined in 4 runs" in notes


def test_without_a_run_column_each_file_is_a_run():
    text = "k,time,loss\n1,1,5\n2,1,6\n"
    assert "--run" in refusal(SettingsError, text)
    assert read(text, text.replace("5", "4")).labels == ["a.csv", "b.csv"] * 2
    assert "--time" in refusal(SettingsError, text.replace("time", "run"))


def test_values_and_labels_have_one_spelling_and_order():
    labels = ["10", "9", "1.10", "1.1", str(2**64 + 1), str(2**64)]
    rows = [f"{v},{label},1,5\n" for v in ("0.10", "1e1", "0.1", "10", "2") for label in labels]
    for ordered in (rows, rows[::-1]):
        runs = read(HEADER + "".join(ordered))
        assert values(runs) == ["0.1", "2", "10"]
        assert runs.labels == ["1.1", "1.10", "9", "10", str(2**64), str(2**64 + 1)] * 3


def test_many_labels_stay_apart():
    text = HEADER + "".join(f"{k % 2},seed-{k * 7919},1,{k}\n" for k in range(3000))
    assert points(read(text)) == {(str(k % 2), f"seed-{k * 7919}"): [(1, k)] for k in range(3000)}


def test_one_name_makes_all_values_names():
    runs, notes = noted(CLEAN.replace("\n6,", "\nauto,"))
    assert (values(runs), runs.imported.is_numeric) == (
        ["auto", "36"],
        False,
    ) and "are names" in notes


def test_names_that_look_the_same_are_one():
    text = CLEAN.replace("36,0", "é\xa0b,0").replace("36,1", "é b,1").replace("é", "e\u0301", 1)
    assert values(read(text)) == ["6", "é b"]


def test_too_few_values_or_runs():
    one = CLEAN.replace("36,", "6,1")
    assert columns_in(refusal(SettingsError, one))["popsize"] == ["1", "6", "constant"]
    assert "has only '6'" in refusal(SettingsError, one, parameter="popsize")
    text = CLEAN + "7,0,1,5\n"
    message = refusal(SettingsError, text)
    assert re.search("line 11: .* only one of '7'", message)
    assert message.endswith("--where popsize=6 --where popsize=36")
    assert points(read(text, where=(("popsize", "6"), ("popsize", "36")))) == RUNS


def test_the_direction():
    assert points(read(NOISY)) == RUNS
    assert results(read(NOISY, minimise=False)) == [71.5, 80, 66.5, 90.5]
    message = refusal(SettingsError, NOISY.replace("error", "fitness"))
    assert blanks_in(message) == {"direction"} and "Of 4 runs, 4 end lower" in message
    negated = NOISY.replace("error", "accuracy")
    assert blanks_in(refusal(SettingsError, negated)) == {"direction"}
    assert not read(negated + "6,1,2,200\n").imported.minimise
    assert read(CLEAN.replace("error", "accuracy")).imported.minimise
    assert "is the direction right?" in noted(CLEAN, minimise=False)[1]


def test_missing_objectives():
    runs, notes = noted(CLEAN + "6,0,3000,NaN\n6,1,2,-inf\n6,1,,\n")
    assert (points(runs), runs.imported.length) == (RUNS, 2000) and re.search(
        "3 rows.*line 11", notes
    )
    assert "run '2' of 'popsize=6' has no objective" in refusal(FileError, CLEAN + "6,2,1,NA\n")


def test_the_cutoff_and_the_optimum():
    runs = read(CLEAN, cutoff=1200)
    assert results(runs) == [9.5, 12.75, 66.5, 90.5]
    assert runs.imported.length == 1200
    assert "--cutoff 1 or more" in refusal(SettingsError, CLEAN, cutoff=0.5)
    assert noted(CLEAN, cutoff=9000, optimum=3.5)[1].startswith("2 unsolved runs of 4")


@pytest.mark.parametrize("largest", ["1.7976931348623157e+308", "-1.79769e308", "1e999"])
def test_the_largest_float_counts_as_infinite(largest):
    runs, notes = noted(f"{CLEAN}6,0,0,{largest}\n")
    assert (
        points(runs) == RUNS and "left out 1 row whose 'error' is empty, NaN or infinite" in notes
    )


@pytest.mark.parametrize(
    ("first", "second", "note"),
    [
        ("0.9", "0.8999999761581421", "'0.8999999761581421', '0.9' differ only by rounding"),
        ("0.3", "0.30000000000000004", "differ only by rounding"),
        ("Adam", "adam", "'Adam', 'adam' differ only in letter case"),
        ("0.9", "0.900001", None),
        ("16777216", "16777217", None),
        ("1e-60", "1e-50", None),
        ("1e50", "1e60", None),
    ],
)
def test_values_that_are_nearly_one_are_pointed_out(first, second, note):
    rows = (f"{value},{run},1,{run}\n" for value in (first, second) for run in (1, 2))
    runs, notes = noted(HEADER + "".join(rows))
    assert len(values(runs)) == 2 and (note in notes if note else "differ" not in notes)


def test_only_a_value_has_a_limit_on_its_length():
    long = "x" * 300
    assert len(read(CLEAN.replace(",0,", f",{long},")).labels) == 4
    text = with_column("config", lambda _, row: long + row[0])
    assert values(read(text, parameter="popsize")) == ["6", "36"]
    assert "at most 200 characters" in refusal(FileError, text, parameter="config")
    assert asked(CLEAN.replace("36,", f"{long},")) == {"parameter"}


def test_a_loss_that_falls_and_then_overshoots_its_start_is_still_minimised():
    rows = (f"{k},{run},{t},{y}\n" for k in "12" for run in "12" for t, y in enumerate((2, 1, 2.5)))
    assert results(read(HEADER + "".join(rows))) == [1] * 4
