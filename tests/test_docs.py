"""The documentation's examples run as written."""

import doctest
import json
import os
import re
import runpy
import shlex
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import tuitune
from tests.support.commands import PROGRAM, cli, cli_json
from tests.support.reference import DATA, ROOT, need
from tests.support.terminal import Terminal
from tuitune.cli.main import tuitune as commands
from tuitune.ea.problems import PROBLEMS
from tuitune.settings.options import OPTIONS
from tuitune.settings.presets import PRESETS

PAGES = {path.stem: path for path in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]}
ASKED_BACK = {"tuitune import logs/runs"}  # examples of a question


def page(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


def examples(name):
    """Return a page's commands in their order, each with the lines that it is shown to print."""
    found = []
    for language, block in re.findall(r"^```(sh|console)\n(.*?)^```", page(name), re.S | re.M):
        for line in filter(None, re.split(r"(?<!\\)\n", block)):
            if language == "sh" or line.startswith("$ "):
                found.append((line.removeprefix("$ "), []))
            else:
                found[-1][1].extend(line.splitlines())
    # The lines that set up an environment are run by .ci/run and by people.
    return [(command, shown) for command, shown in found if "venv" not in command]


def shell_lines(name):
    return [command for command, _ in examples(name)]


def run_example(line, code=0):
    """Return what it prints."""
    line = line.replace("\\\n", "")  # as the shell joins lines
    is_plain = line.startswith("tuitune ") and not re.search(r"[|&;<>*$]", line)
    if re.search(r"tuitune (new|replay|compare)", line):
        command = (PROGRAM, *shlex.split(line)[1:]) if is_plain else ("bash", "-c", line)
        with Terminal(*command) as terminal:
            terminal.expect("q quit")
            terminal.send("q")
            assert terminal.exit_code() == 0
        return ""
    if is_plain:
        return cli(*shlex.split(line)[1:], code=code).output  # without a Python's start
    script = ["bash", "-c", f"set -o pipefail; {line}\nwait"]
    result = subprocess.run(script, capture_output=True, text=True, check=False)
    assert result.returncode == 0, (line, result.stderr)
    return result.stdout


@contextmanager
def served_from_here(monkeypatch):
    """The `tuitune` on the PATH hands its arguments to this process, which is running already."""
    (stand_in := Path("bin/tuitune").absolute()).parent.mkdir()
    stand_in.write_text('#!/bin/sh\necho "$@" > asked\nexec cat answered\n')
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", f"{stand_in.parent}{os.pathsep}{os.environ['PATH']}")
    for pipe in (asked := Path("asked").absolute(), answered := Path("answered").absolute()):
        os.mkfifo(pipe)

    def serve():
        while arguments := asked.read_text().split():
            answered.write_text(cli(*arguments, code=None).output)

    (server := threading.Thread(target=serve, daemon=True)).start()
    yield
    asked.write_text("")
    server.join()


def needed_tuner(line):
    return next((tuner for tuner in ("optuna", "irace") if tuner in line), None)


def set_up(name, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}")
    Path("scripts").symlink_to(ROOT / "scripts")
    for text in blocks(name, "toml"):
        Path("settings.toml").write_text(text)
    for text in blocks(name, "python"):
        if named := re.match(r"# (\w+\.\w+)\n", text):
            Path(named[1]).write_text(text)


@pytest.mark.parametrize(
    "name", sorted(name for name in PAGES.keys() - {"README"} if examples(name))
)
def test_shell_examples(name, folder, monkeypatch):
    set_up(name, monkeypatch)
    folder.mkdir()
    for example in ROOT.glob("saved_runs/example-*.db"):
        shutil.copy(example, folder)
    for command, shown in examples(name):
        if not needed_tuner(command):
            printed = run_example(command, code=2 if command in ASKED_BACK else 0)
            assert set(shown) <= set(printed.splitlines()), command


@pytest.mark.parametrize(
    ("tuner", "printed"),
    [("optuna", "found 1.6 and the best is 1.6"), ("irace", "# Best configurations")],
)
def test_the_target_works_in_another_configurator(tuner, printed, monkeypatch):
    need(tuner)
    set_up("tuners", monkeypatch)
    lines = [line for line in shell_lines("tuners") if needed_tuner(line) == tuner or " > " in line]
    with served_from_here(monkeypatch):
        assert printed in "".join(map(run_example, lines))


def test_the_readmes_advice_is_what_the_command_prints(folder):
    folder.mkdir()
    shutil.copy(ROOT / "saved_runs" / "example-scipy-runs.db", folder)
    command, shown = examples("README")[0]
    assert command.startswith("tuitune advise") and shown
    assert set(shown) <= set(run_example(command).splitlines())


def test_the_commands_beside_the_papers_claims():
    listed = set(re.findall(r"\| `tuitune ((?!sweep).*?)` \|", page("theory")))
    assert len(listed) == 5
    for command in listed:
        assert cli(*command.split()).stdout


def test_python_examples():
    result = doctest.testfile(str(PAGES["python"]), module_relative=False, encoding="utf-8")
    assert result.attempted > 8 and not result.failed


def test_sql_examples():
    for query in "".join(blocks("files", "sql")).split(";")[:-1]:
        path = DATA / f"format-1-{'sweep' if 'outcomes' in query else 'fork'}.db"
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
            assert len(connection.execute(query).fetchall()) > 1


def test_the_api_is_documented_and_imports_no_textual():
    assert all(f"`{name}" in page("python") for name in tuitune.__all__ if name != "__version__")
    script = "import sys; from tuitune import *; sys.exit('textual' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_every_command_setting_and_preset_is_documented():
    assert all(f"`{name}" in page("commands") for name in commands.commands)
    assert all(f"`{option.key}`" in page("commands") for option in OPTIONS)
    assert all(f"`{name}`" in page("app") for name in PRESETS)


def test_every_problem_is_offered_and_documented():
    (option,) = (option for option in OPTIONS if option.key == "problem")
    for name in PROBLEMS:
        assert name in option.help and name in option.choices and f"`{name}`" in page("problems")


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page(name)):
        path = PAGES[name].parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [h.lower().replace("'", "").replace(" ", "-") for h in headings]


def test_the_recipes_for_other_layouts(folder, monkeypatch):
    set_up("logs", monkeypatch)
    Path("wide.csv").write_text("generation,GA_1,GA_2,PSO_1,PSO_2\n1,9,9,9,9\n2,1,3,5,\n")
    runs = [
        {"config": {"lr": lr, "seed": seed}, "history": [{"epoch": 1, "loss": 9}, last]}
        for lr, seed, loss in ((0.1, 1, 1), (0.1, 2, 3), (1, 1, 5), (1, 2, 9))
        for last in [{"epoch": 2, "loss": loss}]
    ]
    Path("runs.json").write_text(json.dumps(runs))
    for algorithm, bests in (("EA", (1, 3)), ("RLS", (5, 9))):
        (data := Path(f"older/{algorithm}/data_f1_OneMax")).mkdir(parents=True)
        header = '"function evaluation" "current f(x)" "best-so-far f(x)"'
        text = "".join(f"{header}\n1 0 0\n7 {best} {best}\n" for best in bests)
        (data / "IOHprofiler_f1_DIM16.dat").write_text(text)
    for script in ("wide.py", "nested.py", "older.py"):
        runpy.run_path(script)
        assert cli_json("show", "last")["mean_fitness"] == [2, 7]
    assert len(list(folder.iterdir())) == 3


def test_the_recipes_that_messages_point_to_are_there():
    source = "".join(path.read_text() for path in (ROOT / "tuitune").rglob("*.py"))
    names = set(re.findall(r"recipe\(['\"]([\w ]+)", source))
    assert len(names) == 2 and all(f"\n### {name}\n" in page("logs") for name in names)
