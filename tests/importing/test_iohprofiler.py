"""IOHprofiler's data: from its own logger, from tuitune's export, and made up."""

import json
import shutil
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.importing.logs import (
    CLEAN,
    answered,
    asked,
    columns_in,
    noted,
    pasted,
    points,
    read,
    refusal,
    results,
    table,
    values,
    write,
)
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
    assert asked(DATA) == {"problem"}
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
    assert asked(DATA) == {"parameter"}
    assert "the runs differ in 'rate'" in refusal(SettingsError, DATA, parameter="k")
    assert read(DATA, where=(("k", "2"),)).imported.parameter == "rate"


def test_the_best_in_the_index_counts_unless_it_is_another_quantity():
    logged("a", attributes={"k": 1}, best=(7, 0.5))
    logged("b", attributes={"k": 2}, best=(4, -77.0))
    runs, notes = noted(DATA)
    assert [points(runs)[k, "1"][-1] for k in "12"] == [(7, 0.5), (4, 2)]
    assert "the best of 2 runs is only in the index" in notes
    assert "the index gives the transformed y as the best of 2 runs" in notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dat": RUN * 4}, "holds 4 runs, but its index lists 2"),
        ({"dat": RUN}, "holds 1 run, but its index lists 2"),
        ({"dat": RUN + "evaluations raw_y\n"}, "run '2' of 'k=2' has no objective"),
        ({"dat": RUN + RUN.replace("4 2", "4 x")}, "f.dat, line 7, column 'raw_y'"),
        ({"dat": "1 2\n"}, "is no header"),
        ({"path": "../../outside.dat"}, "which is not in data"),
        ({"maximization": True}, "some indexes maximise"),
        ({"function_name": "Other"}, "share an id"),
        ({"scenarios": 3}, "no index as ioh writes it"),
        ({"scenarios": [{}]}, "it lacks 'path'"),
    ],
    ids=range(10),
)
def test_faults(changes, message):
    Path("outside.dat").write_text(RUN * 2)
    logged("a", attributes={"k": 1})
    logged("b", attributes={"k": 2}, **changes)
    assert message in refusal(FileError, DATA)


def test_a_link_does_not_lead_out_of_the_folder():
    logged("a", attributes={"k": 1})
    logged("b", attributes={"k": 2})
    (DATA / "a/d/f.dat").rename("outside.dat")
    (DATA / "a/d/f.dat").symlink_to(Path("outside.dat").absolute())
    assert "leads out of data" in refusal(FileError, DATA)


def test_a_zip_is_limited_by_what_it_unpacks_to(monkeypatch):
    logged("a", dat=RUN + "\n" * 100_000 + RUN, attributes={"k": 1})
    logged("b", attributes={"k": 2})
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    assert "50,000 bytes" in refusal(FileError, Path(shutil.make_archive("packed", "zip", DATA)))


@pytest.mark.parametrize(
    ("member", "message"),
    [
        ("[Content_Types].xml", "workbook; save its sheet as CSV. tuitune reads tables"),
        ("x/IOHprofiler_f1.info", "with .info files; docs/logs.md has a recipe"),
        ("a.csv", "Unpack any tables in it; tuitune reads tables"),
    ],
)
def test_other_archives_are_told_what_is_read(member, message):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr(member, CLEAN)
    assert message in refusal(FileError, Path("a.zip"))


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


def test_a_thinned_export_of_imported_runs_is_refused():
    rows = [(k, run, t, 1000 - t * k) for k in (1, 2) for run in (1, 2) for t in range(1, 200)]
    cli("import", write("long.csv", table("k run step loss", rows)))
    cli("run", "--survey", "last", "--tuner", "grid", "--budget", 4)
    cli("export", "last", "--format", "ioh", "--output", DATA)
    assert "trace is thinned" in refusal(FileError, DATA)


def test_a_folder_and_its_zip_count_once():
    logged("a", attributes={"k": 1})
    logged("b", attributes={"k": 2})
    packed = Path(shutil.make_archive("data", "zip", ".", "data"))
    runs, notes = noted(DATA, packed)
    assert len(runs.labels) == 4 and "data.zip holds the same runs as data" in notes


def test_a_linked_sub_folder_is_read_once():
    for k in (1, 2, 3):
        logged(str(k), attributes={"k": k})
    (DATA / "3").rename("elsewhere")
    (DATA / "3").symlink_to(Path("elsewhere").absolute())
    (DATA / "latest").symlink_to("2")
    (DATA / "1/circle").symlink_to("../..")
    runs = read(DATA)
    assert (values(runs), len(runs.labels)) == (["1", "2", "3"], 6)


def test_a_data_file_without_an_index_is_named():
    for k in (1, 2):
        logged(str(k), attributes={"k": k})
    write(DATA / "3/d/IOHprofiler_f1_DIM2.dat", RUN)
    assert "no index lists a run, such as data/3/d/IOHprofiler_f1_DIM2.dat" in noted(DATA)[1]
    assert "no IOHprofiler_*.json. The logger writes none" in refusal(FileError, DATA / "3")


def test_a_second_objective_is_asked_about():
    two = "evaluations raw_y F2\n1 9 5\n4 2 7\n10 30 1\n" * 2
    logged("a", attributes={"k": 1}, dat=two)
    logged("b", attributes={"k": 2}, dat=two)
    assert asked(DATA) == {"fitness"} and "'raw_y', 'F2'" in refusal(SettingsError, DATA)
    assert results(read(DATA, fitness="F2", minimise=True)) == [1] * 4


def test_too_many_runs_or_bytes_are_refused_before_they_are_read(monkeypatch):
    logged("a", attributes={"k": 1}, dat="not read" * 1000)
    logged("b", attributes={"k": 2})
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MAX_BYTES", 5000)
        assert "at most 5,000 bytes" in refusal(FileError, DATA)
    write(DATA / "a/IOHprofiler_f1.json", '"best"' * 5)
    monkeypatch.setattr(limits, "MAX_RUNS", 4)
    assert "more than 4 runs" in refusal(FileError, DATA)


def test_each_function_gets_a_survey():
    for function, k in ("11", "12", "21", "22"):
        logged(function + k, attributes={"k": k}, function_id=function)
    assert len(answered([DATA], "--each function")) == 2
    assert read(DATA, instance="function").runs.instances.names == ("1", "2")
    logs = read(DATA, each="function")
    assert [(log.name, log.labels) for log in logs] == [(name, list("1212")) for name in "12"]


def climbed(make_problem, *, name="climber", kill=False, **logger):
    """Log a hill climber with three step sizes. Returns the mean of the best y of each."""
    ioh, means = pytest.importorskip("ioh"), []
    for sigma in (0.01, 0.3, 3):
        rng, problem, bests = np.random.default_rng(1), make_problem(ioh), []
        analyzer = ioh.logger.Analyzer(root="data", algorithm_name=name, **logger)
        analyzer.set_experiment_attributes({"sigma": str(sigma)})
        problem.attach_logger(analyzer)
        low, high = problem.bounds.lb, problem.bounds.ub
        sign = -1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else 1
        for run in range(5):
            y = problem(x := rng.uniform(low, high))
            for _ in range(319):
                step = x + sigma * (high - low) / 10 * rng.normal(size=len(x))
                if sign * (tried := problem(step)) <= sign * y:
                    x, y = step, tried
            bests.append(y)
            if kill and (sigma, run) == (3, 3):
                problem.reset()
                index = next(Path(analyzer.output_directory).glob("*.json"))
                as_the_kill_leaves_it = index.read_text()
            else:
                problem.reset()
        analyzer.close()
        means.append(np.mean(bests))
    if kill:
        index.write_text(as_the_kill_leaves_it)
    return np.array(means)


def means_of(log):
    return np.reshape(results(log), (3, -1)).mean(axis=1)


def sphere(ioh):
    return ioh.get_problem(1, 1, 5)


def test_an_error_is_minimised_although_its_function_is_maximised():
    true = climbed(lambda ioh: ioh.get_problem(1104, 1, 2, ioh.ProblemClass.CEC2013))
    runs, notes = noted(DATA)
    assert means_of(runs) == pytest.approx(200 - true) and "index says the opposite" in notes


def test_a_last_point_out_of_bounds_does_not_count():
    true = climbed(lambda ioh: ioh.get_problem(5, 1, 5, ioh.ProblemClass.SBOX))
    runs, notes = noted(DATA)
    assert means_of(runs) == pytest.approx(true + 9.21) and "infeasible point" in notes


@pytest.mark.parametrize("penalty_is_logged", [False, True])
def test_constraints_need_the_penalised_y(penalty_is_logged):
    def constrained(ioh):
        problem = sphere(ioh)
        problem.add_constraint(ioh.RealConstraint(lambda x: max(0, x[0] + 2), weight=100.0))
        return problem

    logged_too = [pytest.importorskip("ioh").logger.property.CURRENTY] * penalty_is_logged
    true = climbed(constrained, additional_properties=logged_too)
    message = refusal(SettingsError if penalty_is_logged else FileError, DATA)
    assert "constraints, bounds or noise" in message
    if penalty_is_logged:
        assert pasted(message, "fitness") == "current_y"
        assert means_of(read(DATA, fitness="current_y")) == pytest.approx(true)


def test_a_killed_job_keeps_its_finished_runs():
    climbed(sphere, kill=True)
    runs, notes = noted(DATA)
    assert len(runs.labels) == 14 and "as when a job is killed" in notes


def test_the_triggers():
    trigger = pytest.importorskip("ioh").logger.trigger
    climbed(sphere, triggers=[trigger.Each(50)])
    assert "which of the logger's triggers serve" in refusal(FileError, DATA)
    shutil.rmtree(DATA)
    climbed(sphere, triggers=[trigger.At({1, 10, 30, 100})])
    assert "kept only fixed evaluations of 15 runs" in noted(DATA)[1]
    for serving in ([trigger.ALWAYS], [trigger.ON_IMPROVEMENT, trigger.Each(50)]):
        shutil.rmtree(DATA)
        true = climbed(sphere, triggers=serving)
        runs, notes = noted(DATA)
        assert (means_of(runs), notes) == (pytest.approx(true - 79.48), "")


def test_the_logger_escapes_nothing():
    name = r'$(\mu,\lambda)$-ES "\beta"'
    climbed(sphere, name=name)
    assert len(read(DATA, where=(("algorithm", name),)).labels) == 15


def test_folders_can_be_the_values_where_nothing_else_tells_them_apart():
    logged("a")
    assert asked(DATA) == {"parameter"}
    logged("b")
    assert columns_in(refusal(SettingsError, DATA))["folder"][:2] == ["2", "data/a, data/b"]
    assert values(read(DATA, parameter="folder")) == ["data/a", "data/b"]
