"""Files without a header, JSON Lines, ARFF and data frames give the runs that a table gives."""

import gzip
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

from tests.importing.logs import (
    BODY,
    CLEAN,
    HEADER,
    RUNS,
    answered,
    columns_in,
    command_in,
    noted,
    points,
    read,
    refusal,
    values,
    write,
)
from tests.support.commands import cli_json
from tuitune import FileError, SettingsError, import_runs

NAMES = tuple(HEADER.strip().split(","))
RECORDS = [dict(zip(NAMES, json.loads(f"[{row}]"), strict=True)) for row in BODY.splitlines()]
JSON_LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
COLUMNS = {column_name: [record[column_name] for record in RECORDS] for column_name in NAMES}
ARFF = "% Runs\n@RELATION runs\n\n" + "".join(f"@attribute '{h}' NUMERIC\n" for h in NAMES)


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        BODY.replace(",", ", "),
        "# a remark\n\n" + BODY.replace(",", "  "),
        BODY.replace(",", ";").replace(".", ","),
        BODY.replace(",", " ").replace(".", ","),
        CLEAN,
    ],
    ids=range(6),
)
def test_a_flag_names_the_columns_of_files_without_a_header(text):
    assert points(read(text, columns=NAMES)) == RUNS


def test_columns_must_fit():
    assert "but the table has 3 columns" in refusal(FileError, BODY, columns=NAMES[1:])
    assert "without a header" in refusal(SettingsError, CLEAN, columns=tuple("abcd"))


def test_a_first_row_of_names_is_not_taken_for_a_header():
    text = "".join(f"ga,small,{k},r{r},{t},{9 - t}\n" for k in "ab" for r in "12" for t in (1, 2))
    assert "--columns" in command_in(refusal(SettingsError, text))


def test_one_question_settles_traces_without_a_header():
    for city, length in (("Rome", 900), ("Oslo", 500)):
        for k in (1, 2):
            for seed in (17, 425, 90593):
                trace = f"0.0{k}, {length}\n0.0{k}, {length - 5}\n{seed % 7}.5, {length - 9 * k}\n"
                write(f"tsp/LS{k}/{city}_LS{k}_600_{seed}.trace", trace)
    answers = (
        "--parameter part1",
        "--each part2",
        "--time column1",
        "--fitness column2",
        "--minimise",
    )
    surveys = answered(["tsp"], *answers)
    assert [survey["mean_fitness"] for survey in surveys] == [[491, 482], [891, 882]]
    pattern = Path("tsp/*/{city}_{algorithm}_600_{seed}.trace")
    assert len(read(pattern, columns=("seconds", "length"), each="city")) == 2


@pytest.mark.parametrize(
    "content",
    [
        JSON_LINES,
        gzip.compress(JSON_LINES.encode("utf-16")),
        "\n" + JSON_LINES.replace("\n", "\r\n\r\n"),
        JSON_LINES.replace('"run"', '"weights": [1, {"a": 2}], "note": "\\u0000\\ud800", "run"'),
        ARFF + "@DATA\n" + BODY,
        ARFF + "@data\n% a remark\n" + BODY.replace(",", " , ").replace("36 ", "'36' "),
    ],
    ids=range(6),
)
def test_it_reads_as_the_table(content):
    runs, notes = noted(content)
    assert (points(runs), notes) == (RUNS, noted(CLEAN)[1])


def test_json_keeps_spellings_and_may_lack_keys():
    text = JSON_LINES.replace('"popsize": 6', '"popsize": 1.000').replace("36", "true")
    text += '{"popsize": true, "run": 1, "evaluations": 7, "speed": 2}\n{"popsize": tr'
    runs, notes = noted(text)
    assert values(runs) == ["1.000", "true"] and "line 11, '{\"popsize\": tr', was cut off" in notes
    assert "line 3: '[1]' is no JSON object" in refusal(FileError, "{}\n\n[1]\n{}\n")
    assert "line 1: '// by x' is no JSON object" in refusal(FileError, "// by x\n" + JSON_LINES)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"runs": RECORDS}, indent=1),
        json.dumps({"runs": RECORDS}),
        "".join(json.dumps({"k": k, "seed": s, "loss": [3, 2]}) + "\n" for k in "12" for s in "12"),
        "".join(json.dumps({"config": {"k": k}, "step": k, "loss": 1}) + "\n" for k in (1, 2)),
    ],
    ids=range(5),
)
def test_nested_json_is_named_with_its_recipe(text):
    assert "docs/logs.md" in refusal((FileError, SettingsError), text)


def test_arff_has_its_own_quotes():
    rows = BODY.replace("\n6,", "\n'a, \\'b\\'',").replace("6,0,1,71", "\"a, 'b'\",0,1,71")
    assert values(read(ARFF + "@data\n" + rows)) == ["a, 'b'", "36"]
    assert "line 9 is sparse" in refusal(FileError, ARFF + "@data\n{0 6}\n")
    assert "line 9: '6,0' has 2 cells" in refusal(FileError, ARFF + "@data\n6,0\n")
    assert "no line with @data" in refusal(FileError, ARFF)


@pytest.mark.parametrize(
    "rows",
    [
        BODY.replace("\n", " % it's a remark, with commas\n"),
        BODY.replace("\n", "%\n"),
        BODY.replace(",", "\t"),
        BODY.replace(",", " ").replace("36", "'36'"),
        BODY + "6,0,7,?\n",
    ],
    ids=["comment", "bare percent", "tabs", "spaces", "missing"],
)
def test_arff_rows_as_weka_reads_them(rows):
    assert points(read(ARFF + "@data % here\n" + rows)) == RUNS


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (r"'a\tb\\\%\101\u00e9'", "a\tb\\%Aé"),
        ("'50% off'", "50% off"),
        ("a%20b c", "a%20b c"),
        ("'?'", "?"),
    ],
)
def test_arff_values(cell, value):
    rows = re.sub("^6,", lambda _: f"{cell},", BODY, flags=re.MULTILINE)
    assert values(read(ARFF + "@data\n" + rows.replace("\n", " % x\n"))) == [value, "36"]


def test_what_arff_has_and_a_table_cannot_is_refused():
    assert "needs its value" in refusal(
        FileError, ARFF + "@data\n?" + BODY[1:], parameter="popsize"
    )
    for weighted in ("6,0,1,71.5 {2}\n", "6,0,1,71.5,{2} % x\n"):
        assert "has a weight" in refusal(FileError, ARFF + "@data\n" + weighted)
    with_sets = ARFF + "@attribute set string\n@data\n" + BODY.replace("\n", ",'{2}'\n")
    assert points(read(with_sets)) == RUNS
    assert "relational" in refusal(FileError, ARFF + "@attribute bag relational\n@data\n")


def json_lines(values, **others):
    records = (
        {"k": value, "seed": seed, "epoch": epoch, "loss": (1 + rank) / epoch}
        | {key: cells[rank] for key, cells in others.items()}
        for rank, value in enumerate(values)
        for seed in (1, 2)
        for epoch in (1, 2, 4)
    )
    return "".join(json.dumps(record) + "\n" for record in records)


def test_strings_that_differ_are_different_values():
    versions = ["3.1", "3.9", "3.10"]
    assert values(read(json_lines(versions))) == versions
    assert values(read(json_lines(["3.1", "3.10"]))) == ["3.1", "3.10"]
    assert values(read(json_lines(versions), where=(("k", "3.10"), ("k", "3.9")))) == [
        "3.10",
        "3.9",
    ]
    numbers = read(json_lines(["10", "0.5"])).imported
    assert (numbers.names, numbers.is_numeric) == (("0.5", "10"), True)
    rows = BODY.replace("36,", "6.0,")
    assert values(read(ARFF.replace("NUMERIC", "STRING", 1) + "@data\n" + rows)) == ["6", "6.0"]
    assert imported(COLUMNS | {"popsize": ["3.1"] * 5 + ["3.10"] * 4}) == ["3.1", "3.10"]


def test_null_is_a_value_but_does_not_unsettle_a_guess():
    assert values(read(json_lines([1, None, 5]))) == ["1", "null", "5"]
    assert values(read(json_lines(["adam", "sgd"], momentum=[None, 0.9]))) == ["adam", "sgd"]


def test_a_list_among_numbers_is_refused_wherever_it_stands():
    text = 100 * json_lines([1, 2]) + '{"k": 2, "seed": 2, "epoch": 5, "loss": [0.1]}\n'
    assert "line 1201, column 'loss': '[...]' is not a number" in refusal(FileError, text)


def test_objects_are_shown_but_not_tuned():
    log = read(json_lines([1, 2], config=[{"a": 1}, None]))
    assert (log.imported.parameter, dict(log.taken)["Ignored"]) == ("k", "'config'")
    message = refusal(SettingsError, json_lines([{"a": 1}, {"a": 2}]))
    assert columns_in(message)["k"][1] == "{...}"


def imported(frame, key="values", **flags):
    shown = cli_json("show", import_runs(frame, **flags))
    return (shown | shown["parameter"])[key]


@pytest.mark.parametrize("column", ["popsize", "run"])
@pytest.mark.parametrize(
    "with_a_gap",
    [
        lambda cells: [float("nan"), *cells[1:]],
        lambda cells: pandas.array([pandas.NA, *cells[1:]], dtype="Int64"),
        lambda cells: pandas.array([pandas.NA, *map(str, cells[1:])], dtype="string"),
        lambda cells: np.ma.masked_array(cells, mask=[True] + 8 * [False]),
    ],
    ids=["NaN", "NA", "NA among strings", "masked"],
)
def test_what_a_frame_lacks_is_an_empty_cell(column, with_a_gap):
    with pytest.raises(FileError, match=f"line 1, column '{column}' is empty"):
        import_runs(COLUMNS | {column: with_a_gap(COLUMNS[column])})


def test_a_masked_objective_is_no_observation():
    errors = np.ma.masked_equal([-999, *COLUMNS["error"][1:]], -999)
    assert imported(COLUMNS | {"error": errors}, "mean_fitness") == pytest.approx([11.125, 1.8125])


def test_the_named_levels_of_an_index_are_columns():
    frame = pandas.DataFrame(COLUMNS)
    assert imported(frame.set_index("evaluations"), "mean_fitness") == pytest.approx(
        [11.125, 1.8125]
    )
    assert imported(frame.set_index("run", drop=False), "mean_fitness") == pytest.approx(
        [11.125, 1.8125]
    )
    both = pandas.concat({"a": frame, "b": frame.assign(run=frame.run + 2)}, names=["task"])
    with pytest.raises(SettingsError, match="the runs differ in 'task'"):
        import_runs(both)


def test_an_ordered_categorical_keeps_its_order():
    sizes = pandas.Categorical(5 * ["large"] + 4 * ["small"], ["tiny", "small", "large"], True)
    assert imported(pandas.DataFrame(COLUMNS | {"popsize": sizes})) == ["small", "large"]


@pytest.mark.parametrize("convert", [np.float32, float])
@pytest.mark.parametrize("lowest", [0.1, 0.7])  # as a float32, one is rounded up and one down
def test_a_number_from_a_float32_column_means_that_cell(convert, lowest):
    errors = np.array([*COLUMNS["error"][:6], lowest, 90.5, 3.5], np.float32)
    survey = import_runs(COLUMNS | {"error": errors}, optimum=convert(errors.min()))
    assert cli_json("show", survey)["settings"]["optimum"] == lowest


@pytest.mark.parametrize(
    "convert", [lambda times: times, lambda times: list(times.to_pytimedelta())]
)
def test_durations_are_read_as_seconds(convert):
    times = convert(pandas.to_timedelta(COLUMNS["evaluations"], unit="ms"))
    assert imported(COLUMNS | {"evaluations": times}, "settings")["cutoff"] == 2


def test_a_table_of_pyarrow_is_read_and_a_lazy_frame_is_told_to_collect():
    class ArrowTable(Frame):
        column_names = NAMES
        columns = tuple(COLUMNS.values())

    class LazyFrame(Frame):
        def collect(self): ...

    assert imported(ArrowTable()) == [6, 36]
    with pytest.raises(SettingsError, match=r"its collect\(\)"):
        import_runs(LazyFrame())


class Frame:
    """As polars has it: columns, and no keys."""

    columns = NAMES

    def __getitem__(self, column_name):
        return np.array(COLUMNS[column_name], np.float32)


@pytest.mark.parametrize("source", [COLUMNS, Frame(), "log.csv", [Path("log.csv")]], ids=range(4))
def test_import_runs_gives_the_survey_that_the_command_gives(source):
    expected = cli_json("import", write("log.csv", CLEAN), "--cutoff", 1500)
    path = import_runs(source, "elsewhere", cutoff=1500, name="mine")
    shown = cli_json("show", path)
    assert (path.parent, shown["settings"]["name"]) == (Path("elsewhere"), "mine")
    assert all(shown[key] == expected[key] for key in ("parameter", "mean_fitness"))


def test_import_runs_takes_the_flags_in_pythons_forms(folder):
    both = {key: 2 * column for key, column in COLUMNS.items()} | {"task": ["a"] * 9 + ["b"] * 9}
    assert len(import_runs(both, each="task")) == 2 == len(list(folder.iterdir()))
    for where in ({"task": "b"}, {"task": ["b"]}, "task=b", ["task=b"]):
        assert not cli_json("show", import_runs(both, where=where, maximise=True))["minimise"]
    assert cli_json("show", import_runs(write("a.txt", BODY), columns=NAMES))["minimise"]
    with pytest.raises(SettingsError, match=r"rows differ in 'task'"):
        import_runs(both)


@pytest.mark.parametrize(
    ("source", "flags", "cause"),
    [
        (COLUMNS, {"paramter": "k"}, "did you mean 'parameter'"),
        (COLUMNS, {"minimise": True, "maximize": True}, "contradict"),
        (COLUMNS, {"minimise": "no"}, "use True or False"),
        (COLUMNS, {"smooth": 0}, "smooth: '0' is not allowed"),
        (COLUMNS | {"run": [1]}, {}, "have 1 to 9 rows"),
        (COLUMNS | {"run": 1}, {}, "'run' in the data frame is not one column"),
        ({}, {}, "has no rows"),
        (7, {}, "give a path"),
        (pandas.DataFrame(COLUMNS).groupby("run"), {}, "give a path"),
        ([], {}, "give a path"),
    ],
    ids=range(10),
)
def test_import_runs_names_what_is_wrong_and_writes_nothing(source, flags, cause, folder):
    with pytest.raises(SettingsError, match=cause):
        import_runs(source, **flags)
    assert not folder.exists()


def test_import_runs_imports_no_pandas():
    script = "import sys, tuitune.importing.pipeline; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_too_little_memory_is_no_traceback(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr(np, "lexsort", no_memory)
    assert "not enough memory" in refusal(FileError, CLEAN)


def test_import_runs_tells_only_what_it_guessed(caplog):
    import_runs(COLUMNS, run="run", time="evaluations", fitness="error", cutoff=1000)
    assert caplog.messages == ["tuitune: note: Parameter: popsize (2 numbers: 6, 36) [guessed]"]
