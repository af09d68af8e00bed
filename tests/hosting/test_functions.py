"""Whatever a user's function does, tuitune's output and files stay right."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support import functions
from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    count_in,
    edit,
    finished,
    has_ended,
    only_file,
    refused,
    spawn,
    until,
)
from tuitune import ProblemError, Session, Settings, SettingsError, run_sweep

SMALL = ("-n", 10, "--cutoff", 200, "--start", 1, "--seed", 1)
RUN = ("run", *SMALL, "--comparisons", 4)
SWEEP = ("sweep", *SMALL, "--repeats", 4, "--comparisons", 4, "--jobs", 2)
both = pytest.mark.parametrize("command", [RUN, SWEEP], ids=["run", "sweep"])


@pytest.fixture(autouse=True)
def source():
    return Path(shutil.copy(functions.__file__, "f.py"))


def line_of(text):
    lines = Path("f.py").read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


def in_process(cutoff):
    settings = Settings(problem="f.py:plain", n=10, cutoff=cutoff, start=1, seed=1)
    with Session.start(settings, "elsewhere") as session:
        session.run(4)
    return cli_json("show", session.path)["comparisons"]


@pytest.mark.parametrize(
    "name",
    ["prints_from_c", "reads_stdin", "wanders", "pooled", "forks", "in_a_tuple", "in_an_array"],
)
def test_odd_habits_change_nothing(name, folder):
    code, out, err = finished(*RUN, "--cutoff", 4, "--problem", f"f.py:{name}", "--json")
    assert code == 0 and "Traceback" not in err and ("from C" in err) == (name == "prints_from_c")
    assert json.loads(out)["path"] == str(only_file(folder))
    assert cli_json("show", "last")["comparisons"] == in_process(4)


def test_the_functions_exit_handlers_run():
    cli(*RUN, "--problem", "f.py:says_goodbye")
    assert Path("goodbye").exists()


@both
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("buggy", "raised KeyError: 0, at f.py line {bug}"),
        ("quits", "ended its process with exit code 3"),
        ("tensor", "returned a Tensor, not a finite number; return one real number"),
        ("imaginary", "such as abs(result)"),
        ("infeasible", "a finite penalty"),
    ],
    ids=lambda value: value.split()[0],
)
def test_a_fault_gets_one_line_and_leaves_no_empty_file(command, name, cause, folder):
    line = refused(*command, "--problem", f"f.py:{name}", code=1)
    assert f"the function f.py:{name}" in line and cause.format(bug=line_of("# the bug")) in line
    assert not list(folder.glob("*"))


def test_a_flag_prints_the_whole_traceback():
    err = cli(*RUN, "--problem", "f.py:buggy", "--traceback", code=1).stderr
    assert "Traceback" in err and "in buggy" in err and "in look_up" in err


def test_a_crash_is_named_and_earlier_comparisons_are_kept(folder):
    line = refused("run", *SMALL, "--problem", "f.py:crashes_late", code=1)
    assert (
        f"crashed with SIGSEGV (Segmentation fault), at f.py line {line_of('# the crash')}" in line
    )
    assert f"{count_in(only_file(folder))} comparisons saved" in line


def test_the_hint_after_a_stopped_sweep_works_when_pasted(source):
    sweep = "sweep", *SMALL, "--repeats", 9, "--comparisons", 1, "--jobs", 1
    line = refused(*sweep, "--problem", "f.py:crashes_late", code=1)
    source.write_text(source.read_text().replace("calls < 1000", "True"))
    hint = shlex.split(line.partition("continue with: ")[2])
    assert "9 of 9" in subprocess.check_output(hint, text=True)


@both
@pytest.mark.parametrize(
    ("name", "flags", "remark"),
    [
        ("cost", ("--optimum", 0), "tuitune maximises, so negate a cost"),
        (
            "tenths",
            ("--optimum", 1, "--cutoff", 2000),
            "reached 0.9999999999999999, within rounding",
        ),
        ("plain", ("--optimum", 10), None),
    ],
    ids=["cost", "tenths", "plain"],
)
def test_a_probable_mistake_gets_a_note(command, name, flags, remark):
    if name == "tenths" and functions.tenths(functions.np.ones(10)) == 1:
        pytest.skip("this Python's sum rounds to 1")
    printed = cli(*command, "--problem", f"f.py:{name}", "--metric", "time", *flags).stdout
    assert remark in " ".join(printed.split()) if remark else "Note" not in printed


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@both
def test_nothing_outlives_tuitune(command, number):
    Path("be-stuck").touch()
    process = spawn(*command, "--problem", "f.py:stuck")
    until(Path("is-stuck").exists)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    process.communicate(timeout=PATIENCE)
    assert len(family) == 3 and process.returncode == (130 if number == signal.SIGINT else -9)
    until(lambda: all(map(has_ended, family)), "the function and its helper to end")


@both
def test_paths_mean_what_they_meant_when_typed(command):
    Path("code").mkdir()
    Path("code/moves.py").write_text("import os\nos.chdir('code')\nf = lambda x: x.sum()")
    summary = cli_json(*command, "--problem", "code/moves.py:f", "--dir", "here")
    assert Path(summary["path"]).parent == Path("here").absolute()


def test_they_do_in_the_python_api_too(tmp_path):
    Path("code").mkdir()
    Path("code/moves.py").write_text(f"import os\nos.chdir('{tmp_path}/code')\nf = sum")
    settings = Settings(problem="code/moves.py:f", n=10)
    with run_sweep([settings], repeats=2, comparisons=2, jobs=2, directory="here") as sweep:
        assert sweep.path.parent == tmp_path / "here" and len(sweep.cells()[0].seeds) == 2


@pytest.mark.parametrize("problem", ["test:f", "test.py:f"])
def test_the_users_modules_come_before_the_standard_librarys(problem):
    for name in ("statistics", "random"):
        Path(f"{name}.py").write_text("mine = 1")
    Path("test.py").write_text(
        "import random, statistics\nf = lambda x: random.mine + statistics.mine"
    )
    cli(*RUN, "--problem", problem)
    assert cli_json("show", "last")["comparisons"][0]["runs"][0]["incumbent"]["fitness"] == 2


def test_the_python_api_calls_the_function_in_its_own_process(monkeypatch):
    callers = set()
    monkeypatch.setattr(
        sys.modules["__main__"], "f", lambda x: callers.add(os.getpid()) or 1, raising=False
    )
    settings = Settings(problem="__main__:f", n=10, start=1)
    with Session.start(settings) as session:
        session.step()
    assert callers == {os.getpid()}
    with pytest.raises(SettingsError, match="put the function in a file"):
        run_sweep([settings], scheduler="never-contacted")


def rewrite(body):
    Path("g.py").write_text(f"def g(x):\n    return {body}")


def test_a_changed_function_is_refused_and_can_be_forked():
    rewrite("x.sum()")
    path, problem = cli_json(*RUN, "--problem", "g.py:g")["path"], ("--problem", "g.py:g")
    rewrite("x.sum()  # the same")
    cli("resume", path, "--comparisons", 1, *problem)
    rewrite("x[1:].sum()")
    line = refused("resume", path, "--comparisons", 1, *problem, code=1)
    assert "has changed (in comparison 5" in line and f"--from {path}" in line
    with pytest.raises(ProblemError, match="has changed"):
        Session.resume(path, problem="g.py:g")
    assert count_in(path) == 5
    assert cli_json("run", "--from", path, *problem, "--comparisons", 1)["comparison_count"] == 1

    edit(path, "UPDATE session SET numpy_version = '9.0'")
    assert "NumPy '9.0'" in cli("resume", path, "--comparisons", 1, *problem).stderr


@pytest.mark.parametrize("remarks", [True, False], ids=["", "as-in-release-1"])
def test_a_sweep_is_not_finished_with_a_changed_function(remarks):
    rewrite("x.sum()")
    path = cli_json(*SWEEP, "--comparisons", 30, "--problem", "g.py:g")["path"]
    edit(path, "DELETE FROM outcomes WHERE repeat = 4;" + "DROP TABLE remarks" * (not remarks))
    rewrite("int(x[:9].argmin())")
    assert "has changed" in refused("resume", path, "--problem", "g.py:g", code=1)
    assert cli_json("show", path)["session_count"] == 3


def test_a_function_that_changes_during_a_sweep_stops_it(folder):
    rewrite("x.sum() * (-1 if __import__('os').path.exists('flip') else 1)")
    process = spawn(*SWEEP, "--repeats", "1e6", "--problem", "g.py:g")
    path = only_file(folder)
    until(lambda: cli_json("list")[0]["session_count"])
    Path("flip").touch()
    _, err = process.communicate(timeout=PATIENCE)
    assert "a worker gets other values" in err
    Path("flip").unlink()
    assert cli_json("verify", path, "--problem", "g.py:g")["verified"]


def test_a_worker_with_another_version_of_the_file_is_refused():
    # Each import leaves another file for the next.
    Path("g.py").write_text("open(__file__, 'a').write('\\n')\ng = sum")
    assert "another version of its file" in refused(*SWEEP, "--problem", "g.py:g", code=1)


@both
def test_a_noisy_function_goes_on_with_a_note(command):
    path = cli_json(*command, "--problem", "f.py:noisy")["path"]
    more = ("--comparisons", 1) if command is RUN else ()
    assert (
        "different values for the same string"
        in cli("resume", path, "--problem", "f.py:noisy", *more).stderr
    )
