"""Importing tables of runtimes."""

import re
from statistics import fmean

import pytest

from tests.importing.logs import answered, asked, noted, read, refusal, table, write
from tests.support.commands import cli, cli_json
from tests.support.instances import CUTOFF, SOLVERS, curve_rows, on_runtimes, runtime_rows
from tuitune.errors import FileError, SettingsError

HEADER = "solver instance seconds status"
ROWS = list(runtime_rows())
FLAGS = {"instance": "instance", "solved": (("status", "ok"),)}


def par10(solver, rows=ROWS):
    return fmean(t if status == "ok" else 10 * CUTOFF for s, _, t, status in rows if s == solver)


def aslib(measure="runtime", penalty=1):
    lines = ["@RELATION runs", "@ATTRIBUTE instance_id STRING", "@ATTRIBUTE repetition NUMERIC"]
    lines += ["@ATTRIBUTE algorithm STRING", f"@ATTRIBUTE {measure} NUMERIC"]
    lines += ["@ATTRIBUTE runstatus {ok , timeout , crash}", "@DATA"]
    for solver, instance, time, status in ROWS:
        charged = time if status == "ok" or penalty == 1 else penalty * CUTOFF
        lines.append(f"{instance},1,{solver},{charged},{status}")
    return write("algorithm_runs.arff", "\n".join(lines) + "\n")


def changed(row, **cells):
    """The table with other cells in this row."""
    new = dict(zip(HEADER.split(), ROWS[row], strict=True)) | cells
    return table(HEADER, [*ROWS[:row], new.values(), *ROWS[row + 1 :]])


def test_the_best_value_has_the_lowest_par10_and_a_crash_is_unsolved():
    survey = on_runtimes()
    assert survey["par"] == pytest.approx([par10(solver) for solver in SOLVERS])
    assert survey["best_value"] == "steady" and survey["mean_fitness"] is None
    assert (survey["settings"]["metric"], survey["settings"]["optimum"]) == ("time", None)
    assert not re.search("fitness|optimum", cli("show", survey["path"]).stdout)


def test_the_printout_names_a_status_that_counts_as_a_failure():
    assert "failed sooner, as with 'crash'" in " ".join(cli("import", aslib()).stdout.split())


def test_aslib_needs_no_flag_where_its_times_show_the_cutoff():
    survey = cli_json("import", aslib())
    assert survey["par"] == on_runtimes()["par"] and survey["settings"]["cutoff"] == CUTOFF


@pytest.mark.parametrize(
    ("measure", "penalty", "readings"),
    [
        ("PAR10", 10, "PAR10 of 100;"),
        ("runtime", 10, "PAR10 of 100 or PAR2 of 500;"),
        ("runtime", 2, "PAR2 of 100;"),
    ],
)
def test_penalised_times_do_not_show_the_cutoff(measure, penalty, readings):
    log = aslib(measure, penalty)
    assert f"could be the {readings}" in refusal(SettingsError, log)
    assert cli_json("import", log, "--cutoff", CUTOFF)["par"] == on_runtimes()["par"]


def test_without_time_outs_the_cutoff_has_to_be_given():
    rows = [(s, i, t, "ok") for s, i, t, _ in ROWS if t < CUTOFF]
    assert "give it with --cutoff" in refusal(SettingsError, table(HEADER, rows), **FLAGS)


def test_time_outs_that_overrun_a_little_show_the_cutoff():
    rows = [(s, i, t + (k % 7) / 20 * (x == "timeout"), x) for k, (s, i, t, x) in enumerate(ROWS)]
    assert read(table(HEADER, rows), **FLAGS).runs.digest == read(changed(0), **FLAGS).runs.digest


def test_an_aslib_scenario_of_another_measure_is_no_table_of_runtimes():
    assert "time" in asked(aslib("accuracy"))


@pytest.mark.parametrize(
    ("column_name", "words"),
    [
        ("status", {"ok": "ok"}),
        ("result", {"ok": "SAT"}),
        ("solved", {"ok": 1, "timeout": 0, "crash": 0}),
        ("timed_out", {"ok": False, "timeout": True, "crash": True}),
    ],
)
def test_any_status_can_say_which_runs_are_solved(column_name, words):
    rows = [(s, i, t if x == "ok" else CUTOFF, words.get(x, x)) for s, i, t, x in ROWS]
    log = write("log.csv", table(f"solver instance seconds {column_name}", rows))
    survey = cli_json(
        "import", log, "--solved", f"{column_name}={words['ok']}", "--instance", "instance"
    )
    assert survey["par"] == on_runtimes()["par"]


def test_one_question_leads_to_the_survey():
    answers = "--parameter solver", "--instance instance", "--solved status=ok", "--cutoff 100"
    assert answered([write("log.csv", changed(0))], *answers)["par"] == on_runtimes()["par"]


def test_instances_under_any_column_name_are_not_taken_for_repeats():
    log = write("log.csv", table("solver file seconds status", ROWS))
    survey = answered([log, "--solved", "status=ok", "--cutoff", CUTOFF], "--instance file")
    assert len(survey["instances"]) == 60


def test_several_statuses_may_mean_solved():
    rows = [
        (s, i, t, ["SAT", "UNSAT"][k % 2] if x == "ok" else x)
        for k, (s, i, t, x) in enumerate(ROWS)
    ]
    text, both = table(HEADER, rows), (("status", "SAT"), ("status", "UNSAT"))
    assert (
        read(text, instance="instance", solved=both).runs.digest
        == read(changed(0), **FLAGS).runs.digest
    )
    assert "add --solved status=UNSAT" in noted(text, instance="instance", solved=both[:1])[1]


def test_without_instances_each_row_is_a_run():
    log = write("log.csv", table("solver seconds status", [(s, t, x) for s, _, t, x in ROWS]))
    survey = cli_json("import", log, "--solved", "status=ok")
    assert survey["par"] == pytest.approx(on_runtimes()["par"]) and "instances" not in survey


@pytest.mark.parametrize(
    ("text", "flags", "kind", "cause"),
    [
        (
            changed(0),
            {"solved": (("status", "OK"),)},
            SettingsError,
            "--solved status=OK; that column has 'ok'",
        ),
        (
            changed(1, seconds=150),
            {"cutoff": 100},
            SettingsError,
            "line 3, column 'seconds': this run is solved at 150, beyond the cutoff of 100; give",
        ),
        (
            changed(1, seconds=-1),
            {},
            FileError,
            "line 3, column 'seconds': '-1' is negative, but --solved status=ok",
        ),
        (changed(1, seconds=""), {}, FileError, "an empty cell is no time, but --solved status=ok"),
        (changed(1, seconds="3 s"), {}, FileError, "'3 s' is no time"),
        (changed(0), {"cutoff": 200}, SettingsError, "timed out at 100, so nobody knows"),
    ],
    ids=range(6),
)
def test_bad_input_names_its_cause_and_the_flag(text, flags, kind, cause):
    assert cause in refusal(kind, text, **FLAGS | flags)


@pytest.mark.parametrize("time", ["", "?", -1, "timeout", 1e9])
def test_an_unsolved_run_needs_no_time(time):
    row = next(k for k, each in enumerate(ROWS) if each[3] == "timeout")
    log = read(changed(row, seconds=time), cutoff=CUTOFF, **FLAGS)
    assert log.runs.digest == read(changed(0), **FLAGS).runs.digest


def test_curves_are_not_read_as_runtimes():
    rows = [(k, i, step, "ok") for k, i, _, step, _ in curve_rows()]
    message = refusal(FileError, table("k instance step status", rows), cutoff=4, **FLAGS)
    assert "with --solved each run has one row" in message


@pytest.mark.parametrize("flag", [["--fitness", "seconds"], ["--optimum", "1"], ["--minimise"]])
def test_flags_for_curves_are_refused(flag):
    result = cli("import", write("log.csv", changed(0)), "--solved", "status=ok", *flag, code=2)
    assert "is for curves" in result.stderr


def test_a_limit_that_is_not_round_stays_as_it_is():
    rows = [(s, i, round(864 * t, 2), status) for s, i, t, status in ROWS]
    assert read(table(HEADER, rows), **FLAGS).imported.length == 86_400


def test_time_outs_at_one_time_are_no_curve():
    rows = [(k, *row) for k in (1, 2) for row in [(20 + k, "ok"), *9 * [(30, "timeout")]]]
    assert len(read(table("k seconds status", rows), solved=FLAGS["solved"]).labels) == 20


@pytest.mark.parametrize("instance", ["instance", None])
def test_a_warning_stays_if_capped_runs_decide_the_winner(instance):
    def warnings(speed):
        rows = [(k, "hard", 100, "timeout") for k in (1, 2)]
        for n in range(12):
            other = (20 + n % 5, "capped") if n % 4 == 0 else (speed * (20 + n % 5), "ok")
            rows += [(1, f"i{n}", 20 + n % 5, "ok"), (2, f"i{n}", *other)]
        text = table("k instance seconds status", rows)
        flags = FLAGS if instance else {"solved": FLAGS["solved"]}
        if not instance:
            text = table("k seconds status", [(k, *rest) for k, i, *rest in rows if i != "hard"])
        return read(text, cutoff=100, **flags).imported.warnings

    (warning,) = warnings(speed=0.5)
    assert warning.startswith("k=1 wins, but k=2 is ahead of it without the 3 runs that")
    assert warnings(speed=2) == ()


@pytest.mark.parametrize(
    "description",
    [
        "performance_measures:\n- PAR10\nperformance_type:\n - runtime\nalgorithm_cutoff_time: 100",
        "# by hand\r\nalgorithm_cutoff_time: 1.0e+02 # s\r\nperformance_type: runtime\r\n",
        "performance_type: [runtime, solution_quality]\nalgorithm_cutoff_time: '100'\n",
    ],
    ids=range(3),
)
def test_a_scenario_states_its_cutoff(description):
    write("description.txt", description)
    assert cli_json("import", aslib("PAR10", 10))["par"] == on_runtimes()["par"]
    assert "give the limit" in refusal(SettingsError, aslib("PAR10", 10).rename("another.arff"))


def test_a_scenario_names_its_measure_and_may_lack_a_cutoff():
    write("description.txt", "performance_measures: cpu\nalgorithm_cutoff_time: '?'\n")
    assert cli_json("import", aslib("cpu"))["par"] == on_runtimes()["par"]


def test_a_scenario_of_solution_quality_is_refused():
    write(
        "description.txt", "performance_measures:\n- obj\nperformance_type:\n- solution_quality\n"
    )
    assert "quality of its solution, 'obj'" in refusal(SettingsError, aslib("time"))
    assert len(read(aslib("time"), time="time").labels) == len(ROWS)


def test_an_instance_may_have_a_long_name():
    rows = [(solver, "dir/" * 60 + instance, *rest) for solver, instance, *rest in ROWS]
    log = write("log.csv", table(HEADER, rows))
    survey = cli_json("import", log, "--solved", "status=ok", "--instance", "instance")
    assert survey["par"] == on_runtimes()["par"] and set(survey["instances"]) == {
        r[1] for r in rows
    }
