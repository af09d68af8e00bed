"""The documentation's examples run as written."""

import doctest
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import tuitune
from tests.support.commands import PROGRAM, cli
from tests.support.reference import DATA, ROOT, need
from tests.support.terminal import Terminal
from tuitune.cli.main import tuitune as commands
from tuitune.settings.options import OPTIONS
from tuitune.settings.presets import PRESETS

PAGES = {path.stem: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def page(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


def shell_lines(name):
    lines = [line for block in blocks(name, "sh") for line in re.split(r"(?<!\\)\n", block)]
    # The lines that set up an environment are run by .ci/run and by people.
    return [line for line in lines if line and "venv" not in line]


def run_example(line):
    """What it prints."""
    if re.search(r"tuitune (new|replay|compare)", line):
        with Terminal("bash", "-c", line) as terminal:
            terminal.expect("q quit")
            terminal.send("q")
            assert terminal.exit_code() == 0
        return ""
    script = ["bash", "-c", f"set -o pipefail; {line}\nwait"]
    result = subprocess.run(script, capture_output=True, text=True, check=False)
    assert result.returncode == 0, (line, result.stderr)
    return result.stdout


def needed_tuner(line):
    return next((tuner for tuner in ("optuna", "irace") if tuner in line), None)


def set_up(name, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}")
    for text in blocks(name, "toml"):
        Path("settings.toml").write_text(text)
    for text in (*blocks(name, "python"), *blocks(name, "text")):
        if named := re.match(r"(?:#!.*\n)?# (\w+\.\w+)\n", text):
            Path(named[1]).write_text(text)


@pytest.mark.parametrize("name", sorted(name for name in PAGES if shell_lines(name)))
def test_shell_examples(name, folder, monkeypatch):
    set_up(name, monkeypatch)
    folder.mkdir()
    shutil.copy(ROOT / "saved_runs" / "example-lo-fitness.db", folder)
    for line in shell_lines(name):
        if not needed_tuner(line):
            run_example(line)


@pytest.mark.parametrize(
    ("tuner", "printed"),
    [("optuna", "found 1.6 and the best is 1.6"), ("irace", "# Best configurations")],
)
def test_the_target_works_in_another_configurator(tuner, printed, monkeypatch):
    need(tuner)
    set_up("tuners", monkeypatch)
    lines = [
        line for line in shell_lines("tuners") if needed_tuner(line) == tuner or "chmod" in line
    ]
    assert printed in "".join(map(run_example, lines))


def test_the_commands_beside_the_papers_claims():
    listed = set(re.findall(r"\| `tuitune ((?!sweep).*?)` \|", page("theory")))
    assert len(listed) == 5
    for command in listed:
        assert cli(*command.split()).stdout


def test_python_examples():
    result = doctest.testfile(str(PAGES["python"]), module_relative=False, encoding="utf-8")
    assert result.attempted > 8 and not result.failed


def test_sql_examples():
    for query in blocks("files", "sql"):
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


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page(name)):
        path = PAGES[name].parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [h.lower().replace("'", "").replace(" ", "-") for h in headings]
