"""IOHprofiler's data: from its own logger, from tuitune's export, and made up."""

import json
import shutil
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.importing.logs import CLEAN, noted, pasted, points, read, refusal, values
from tests.support.commands import cli
from tuitune import Recording
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits

DATA = Path("data")
RUN = "evaluations raw_y\n1 9.0000000000\n4 2.0000000000\n10 30.0000000000\n"


def logged(folder, *, dat=RUN * 2, best=(4, 2.0), path="d\\f.dat", attributes=(), **changes):
    run = {"instance": 1, "evals": 10, "best": {"evals": best[0], "y": best[1]}}
    index = {
        "function_id": 1,
        "function_name": "Sphere",
        "maximization": False,
        "algorithm": {"name": "ES", "info": ""},
        "experiment_attributes": [{key: value} for key, value in dict(attributes).items()],
        "scenarios": [{"dimension": 2, "path": path, "runs": [run, run]}],
    }
    (DATA / folder / "d").mkdir(parents=True)
    (DATA / folder / "d/f.dat").write_text(dat)
    (DATA / folder / "IOHprofiler_f1.json").write_text(json.dumps(index | changes))


def test_what_the_real_logger_writes():
    ioh = pytest.importorskip("ioh")
    rng, expected = np.random.default_rng(1), {}
    for size in (10, 4):
        state = SimpleNamespace(seed=0.0, sigma=float("nan"))
        logger = ioh.logger.Analyzer(root="data", algorithm_name="ES", store_positions=True)
        logger.set_experiment_attributes({"size": str(size)})
        logger.add_run_attributes(state, ["seed", "sigma"])
        for function in (1, 2):
            problem = ioh.get_problem(function, 1, 2)
            problem.attach_logger(logger)
            for run in (1, 2, 3):
                state.seed, steps = 7.0 * run, []
                for time in range(1, 31):
                    problem(rng.normal(size=2))
                    best = problem.state.current_best_internal.y
                    if not steps or best < steps[-1][1]:
                        steps.append((time, best))
                if function == 1:
                    expected[str(size), str(run)] = steps
                problem.reset()
            problem.detach_logger()
        logger.close()
    assert pasted(refusal(SettingsError, DATA), "where") == "function=1"
    archive = Path(shutil.make_archive("packed", "zip", ".", "data"))
    for source, function in ((DATA, "1"), (archive, "sphere")):
        runs = read(source, where=(("function", function),))
        assert (runs.imported.parameter, values(runs), runs.imported.length) == (
            "size",
            ["4", "10"],
            30,
        )
        for run, steps in points(runs).items():
            np.testing.assert_allclose(steps, expected.get(run), rtol=0, atol=1e-10)
            assert steps[-1] == expected[run][-1]
    assert read(DATA, where=(("function", "1"),), run="seed").labels == ["7", "14", "21"] * 2


def test_the_algorithm_is_the_parameter_if_no_attribute_varies():
    logged("a", attributes={"k": "1"})
    logged("b", attributes={"k": "1.0"}, algorithm={"name": "GA"})
    runs = read(DATA, DATA / "a")
    assert (runs.imported.parameter, runs.imported.minimise, runs.imported.length) == (
        "algorithm",
        True,
        10,
    )
    assert points(runs) == {(name, run): [(1, 9), (4, 2)] for name in ("ES", "GA") for run in "12"}


def test_two_attributes_need_both_flags():
    for k, rate in ("11", "12", "21", "22"):
        logged(k + rate, attributes={"k": k, "rate": rate})
    assert "--parameter k" in refusal(SettingsError, DATA)
    assert "--where rate=1" in refusal(SettingsError, DATA, parameter="k")
    assert read(DATA, where=(("k", "2"),)).imported.parameter == "rate"


def test_the_best_in_the_index_counts_unless_it_is_another_quantity():
    logged("a", attributes={"k": 1}, best=(7, 0.5))
    logged("b", attributes={"k": 2}, best=(4, -77.0))
    runs, notes = noted(DATA)
    assert [points(runs)[k, "1"][-1] for k in "12"] == [(7, 0.5), (4, 2)]
    assert "the best of 2 runs is only in the index" in notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dat": RUN * 3}, "holds 3 runs, but its index lists 2"),
        ({"dat": RUN + "evaluations raw_y\n"}, "run '2' of 'k=2' has no objective"),
        ({"dat": RUN + RUN.replace("4 2", "4 x")}, "f.dat, line 7, column 'raw_y'"),
        ({"dat": "1 2\n"}, "is no header"),
        ({"path": "../../outside.dat"}, "which is not in data"),
        ({"maximization": True}, "some indexes maximise"),
        ({"function_name": "Other"}, "share an id"),
        ({"scenarios": 3}, "no index as ioh writes it"),
        ({"scenarios": [{}]}, "it lacks 'path'"),
    ],
    ids=range(9),
)
def test_faults(changes, message):
    Path("outside.dat").write_text(RUN * 2)
    logged("a", attributes={"k": 1})
    logged("b", attributes={"k": 2}, **changes)
    assert message in refusal(FileError, DATA)


def test_a_link_does_not_lead_out_of_the_folder():
    logged("a")
    (DATA / "a/d/f.dat").rename("outside.dat")
    (DATA / "a/d/f.dat").symlink_to(Path("outside.dat").absolute())
    assert "leads out of data" in refusal(FileError, DATA)


def test_a_zip_is_limited_by_what_it_unpacks_to(monkeypatch):
    logged("a", dat=RUN + "\n" * 100_000 + RUN)
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    assert "50,000 bytes" in refusal(FileError, Path(shutil.make_archive("packed", "zip", DATA)))


@pytest.mark.parametrize(
    ("member", "message"),
    [("[Content_Types].xml", "workbook"), ("x/IOHprofiler_f1.info", "older"), ("a.csv", "has no")],
)
def test_other_archives_are_told_what_is_read(member, message):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr(member, CLEAN)
    said = refusal(FileError, Path("a.zip"))
    assert message in said and "tuitune reads tables" in said


def exported(n, marked):
    flags = f"--problem leadingones -n {n} --cutoff 2n^2 --runs 2 --comparisons 4 --seed 1"
    cli("run", *flags.split())
    cli("export", "last", "--format", "ioh", "--output", DATA)
    for path in () if marked else DATA.glob("*/*.json"):
        index = json.loads(path.read_text())
        del index["experiment_attributes"], index["run_attributes"]
        for run in index["scenarios"][0]["runs"]:
            del run["thinned"]
        path.write_text(json.dumps(index))


@pytest.mark.parametrize("marked", [True, False], ids=["today's", "without attributes"])
def test_an_export_reads_back_in(folder, marked):
    exported(30, marked)
    expected = {}
    with Recording(next(folder.glob("*.db"))) as recording:
        for chi, run in recording.steps.runs(lambda done: None):
            steps = zip(run.trace.iterations + 1, run.trace.fitness, strict=True)
            expected.setdefault(chi, []).append(list(steps))
    runs = read(DATA)
    assert (runs.imported.parameter, runs.imported.is_numeric, runs.imported.minimise) == (
        "chi",
        True,
        False,
    )
    assert list(map(float, values(runs))) == sorted(expected)
    assert list(points(runs).values()) == [s for chi in sorted(expected) for s in expected[chi]]


@pytest.mark.parametrize(("marked", "verb"), [(True, "is"), (False, "seems")])
def test_an_export_with_thinned_traces_is_refused(marked, verb):
    exported(400, marked)
    assert f"trace {verb} thinned" in refusal(FileError, DATA)
