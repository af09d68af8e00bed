"""Importing runs on instances."""

import json
from itertools import product

import pytest

import tuitune
from tests.importing.logs import (
    answered,
    asked,
    noted,
    read,
    refusal,
    table,
    write,
)
from tests.support.commands import cli, cli_json
from tests.support.instances import curve_rows, on_curves
from tuitune.errors import FileError, SettingsError

HEADER = "k instance seed step cost"


def test_pairing_finds_the_best_where_the_landscape_seemed_flat():
    survey = on_curves()
    assert (survey["best_value"], survey["plausible_chi"], survey["flat"]) == (5, [5], False)
    assert survey["instances"] == [f"i{k:02}" for k in range(20)]
    rows = [(k, instance, step, cost) for k, instance, _, step, cost in curve_rows()]
    log = write("log.csv", table("k instance step cost", rows))
    unpaired = cli("import", log, "--run", "instance", "--json")
    assert json.loads(unpaired.stdout)["flat"] and "instances" not in json.loads(unpaired.stdout)
    assert "--instance instance they are compared within each" in unpaired.stderr


def test_a_column_of_instances_is_asked_about():
    assert asked(table(HEADER, curve_rows())) == {"problem"}
    assert asked(table(HEADER, curve_rows(repeats=lambda instance: 2))) == {"problem"}


def test_every_instance_has_the_same_weight():
    rows = [("a", "x", seed, 1, 10) for seed in range(9)] + [("a", "y", 0, 1, 0)]
    rows += [("b", "x", 0, 1, 11), ("b", "y", 0, 1, 1)]
    survey = cli_json("import", write("log.csv", table(HEADER, rows)), "--instance", "instance")
    assert survey["mean_fitness"] == [5, 6] and survey["best_value"] == "a"


def test_an_instance_that_lacks_a_value_is_left_out():
    rows = [row for row in curve_rows() if row[:2] != (3, "i07")]
    log, notes = noted(table(HEADER, rows), instance="instance")
    assert "left out 1 of 20 instances" in notes and "'i07'; '3' has runs on 19" in notes
    complete = [row for row in rows if row[1] != "i07"]
    assert log.runs.digest == read(table(HEADER, complete), instance="instance").runs.digest


@pytest.mark.parametrize(("shared", "found"), [((), "0 instances"), (("i00",), "1 instance")])
def test_values_have_to_share_instances(shared, found):
    rows = [(k, i if i in shared else f"{i}-{k}", *rest) for k, i, *rest in curve_rows()]
    message = refusal(SettingsError, table(HEADER, rows), instance="instance")
    assert f"share {found}, and two are needed" in message


def test_a_row_needs_its_instance():
    rows = [(k, "" if i == "i03" else i, *rest) for k, i, *rest in curve_rows()]
    assert "needs its instance" in refusal(FileError, table(HEADER, rows), instance="instance")


def test_what_describes_an_instance_is_neither_tuned_nor_a_second_parameter():
    rows = [(*row, int(row[1][1:]) % 3, row[1][:2]) for row in curve_rows()]
    log, notes = noted(table(f"{HEADER} size domain", rows), instance="instance")
    assert (log.imported.parameter, notes) == ("k", "")


def test_the_order_of_rows_plays_no_part_and_the_instances_do():
    rows = list(curve_rows())
    digest = read(table(HEADER, rows), instance="instance").runs.digest
    assert read(table(HEADER, rows[::-1]), instance="instance").runs.digest == digest
    renamed = [(k, f"{i}b", *rest) for k, i, *rest in rows]
    assert read(table(HEADER, renamed), instance="instance").runs.digest != digest


def test_a_warning_names_an_instance_that_makes_most_of_a_difference():
    assert read(table(HEADER, curve_rows()), instance="instance").imported.warnings == ()
    rows = [(k, i, s, t, c - 500 * ((k, i) == (7, "i04"))) for k, i, s, t, c in curve_rows()]
    (warning,) = read(table(HEADER, rows), instance="instance").imported.warnings
    assert "'i04' makes most of the lead of k=7 over k=5" in warning and "without it" in warning


def test_runs_on_a_slow_instance_are_not_taken_for_the_pieces_of_a_resumed_run():
    def warnings(start):
        rows = [
            (k, instance, seed, start(instance, seed) + step, k - step)
            for k, instance, seed, step in product((1, 2), "xy", (0, 1), (1, 2))
        ]
        return read(table(HEADER, rows), instance="instance").imported.warnings

    assert warnings(start=lambda instance, seed: 5 * (instance == "y")) == ()
    (warning,) = warnings(start=lambda instance, seed: 5 * seed)
    assert "pieces of one run that was resumed" in warning


def test_instances_come_from_paths_too():
    for k, instance, _, step, cost in curve_rows(instances=4):
        path = f"runs/k{k}/{instance}x.csv"
        if step == 1:
            write(path, "step,cost\n")
        with open(path, "a") as file:  # noqa: PTH123
            file.write(f"{step},{cost}\n")
    survey = answered(["runs/k{k}/{task}.csv"], "--instance task", "--minimise")
    assert survey["instances"] == ["i00x", "i01x", "i02x", "i03x"]


def test_python_takes_the_flag():
    columns = dict(zip(HEADER.split(), zip(*curve_rows(), strict=True), strict=True))
    assert cli_json("show", tuitune.import_runs(columns, instance="instance"))["best_value"] == 5
