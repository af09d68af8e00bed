"""irace, whatever the user's R files hold."""

import os
import shutil
import signal
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import psutil
import pytest

from tests.support.commands import PATIENCE, cli_json, has_ended, refused, spawn, until
from tests.support.reference import need
from tuitune import Recording, SettingsError, TuituneError, TunerError
from tuitune.tuning.tuners import irace

RUN = "run", "--tuner", "irace", "-n", 1000, "--seed", 3, "--budget", 45
# From tuitune 2, with irace 3.5 and no profile: the arguments of `race`, and what it returns.
RELEASED = {
    (30, 45, 1, None): "27 11 26 27 11 26 27 11 26 27 11 26 27 11 26 11 26 9 30 14 9 30 14 9 30 14 "
    "9 30 14 9 30 14 14 -> 14",
    (30, 60, 2**31 - 2, 7): "7 7 5 8 20 7 7 5 8 20 7 7 5 8 20 7 7 5 8 20 7 7 5 8 20 20 25 15 21 21 "
    "25 15 21 21 25 15 21 21 25 15 21 21 25 15 21 21 -> 20",
    (2, 42, 3, None): "1 2 1 1 2 1 1 2 1 1 2 1 1 2 1 1 2 1 1 2 1 2 1 1 2 1 2 1 2 1 2 1 2 1 2 1 2 1 "
    "2 -> 1",
}
PROFILES = {
    "generator": """
        RNGkind("L'Ecuyer-CMRG", normal.kind = "Box-Muller", sample.kind = "Rounding")
        .First <- function() { RNGkind("Wichmann-Hill"); setwd("/") }
    """,
    "options": """
        options(scipen = -5, OutDec = ",", digits = 1, warn = 2, echo = TRUE, keep.source = TRUE)
        options(error = quote(cat("oh")), encoding = "UTF-16LE", defaultPackages = character())
    """,
    "output": """
        cat("asks 1\\nanswer 1\\nversion 0")
        .Last <- function() cat("bye", date())
        sink(nullfile())
    """,
    "input": 'readLines("stdin"); readline(); readLines(stdin(), n = 2); scan()',
    "names": """
        cat <- c <- list <- local <- quit <- readLines <- saveRDS <- function(...) stop("masked")
        format.numeric_version <- function(...) "0"
        setHook(packageEvent("irace", "onLoad"), function(...) RNGkind("Super-Duper"))
    """,
}


def r(code):
    return subprocess.run(
        ["Rscript", "-e", code], check=True, capture_output=True, text=True
    ).stdout


@cache
def installed():
    """irace's folder and the libraries, which may be in the real home."""
    found = r('writeLines(c("", find.package("irace"), paste(.libPaths(), collapse = ":")))')
    return found.splitlines()[-2:]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty home and temporary folder, and no R yet."""
    need("irace")
    monkeypatch.setenv("R_LIBS", installed()[1])
    for name in ("R_PROFILE_USER", "R_ENVIRON_USER"):
        monkeypatch.delenv(name, raising=False)
    for name, folder in (("HOME", "home"), ("TMPDIR", "temporary")):
        (tmp_path / folder).mkdir()
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(irace, "_r", irace._R())
    yield tmp_path / "home"
    irace._r.stop()
    assert not list((tmp_path / "temporary").iterdir())


def race(size=30, budget=45, seed=1, start=None):
    asked = []

    def cost(z):
        asked.append(z)
        return abs(z - size * 0.6) + len(asked) * 7 % 5 / 3

    answer = irace.tune(cost, list(range(1, size + 1)), budget, seed, start)
    return f"{' '.join(map(str, asked))} -> {answer}"


@cache
def plain():
    """To be called before there is a profile."""
    found = irace.version(), race()
    irace._r.stop()
    return found


def copy_irace(library, version):
    """The installed irace, under another number."""
    copy = shutil.copytree(installed()[0], Path(library, "irace"), dirs_exist_ok=True)
    r(
        f'path <- "{copy}/Meta/package.rds"; about <- readRDS(path); '
        f'about$DESCRIPTION[["Version"]] <- "{version}"; saveRDS(about, path)'
    )


def need_version_3():
    if (version := plain()[0]) != "3.5":
        pytest.skip(f"this is irace {version}, not 3.5")


def children():
    return set(psutil.Process().children(recursive=True))


def test_one_r_reports_the_version_and_runs_races_as_they_were_released():
    need_version_3()
    others = children()
    irace.version()
    (process,) = children() - others
    for arguments in (*RELEASED, *reversed(RELEASED)):
        assert race(*arguments) == RELEASED[arguments]
        assert irace.version() == "3.5" and children() - others == {process}


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_changes_neither_the_version_nor_the_race(name, home):
    expected = plain()
    (home / ".Rprofile").write_text(f'file.create("~/read")\n{PROFILES[name]}\n')
    assert (irace.version(), race()) == expected
    assert (home / "read").exists()


def test_the_users_scenario_is_not_read_and_nothing_of_theirs_is_written(home, monkeypatch):
    expected = plain()
    (tuning := home / "tuning").mkdir()
    for name in ("scenario.txt", "parameters.txt", "instances.txt", "irace.Rdata", ".RData"):
        (tuning / name).write_text("stop('mine')\n")
        (tuning / name).chmod(0o755)
    (home / ".Rprofile").write_text('setwd("~/tuning")\n')
    monkeypatch.chdir(tuning)
    monkeypatch.setenv("PATH", f"{tuning}{os.pathsep}{os.environ['PATH']}")
    before = {path: path.stat().st_mtime_ns for path in home.rglob("*")}
    assert (irace.version(), race()) == expected
    assert {path: path.stat().st_mtime_ns for path in home.rglob("*")} == before


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".Rprofile", '.libPaths("lib"); setwd("/")'),
        (".Rprofile", 'library(irace, lib.loc = "lib")'),
        (".Renviron", "R_LIBS=lib:${R_LIBS}\nR_DEFAULT_PACKAGES=NULL\nLANGUAGE=de"),
    ],
    ids=["libPaths", "library", "Renviron"],
)
def test_the_projects_irace_runs_and_its_version_is_recorded(file, text):
    copy_irace("lib", "3.99")
    # This is what loads the package's code.
    with Path("lib/irace/R/irace").open("a") as loader:
        loader.write(f'\ncat(Sys.getpid(), file = "{Path.cwd()}/loaded")\n')
    Path(file).write_text(text + "\n")
    others = children()
    assert irace.version() == "3.99"
    assert [str(process.pid) for process in children() - others] == [Path("loaded").read_text()]
    with Recording(cli_json(*RUN)["path"]) as recording:
        assert recording.head["tuner_version"] == "3.99" and recording.finished


def test_another_version_does_not_take_over_from_an_r_that_died():
    others = children()
    version = irace.version()
    (process,) = children() - others
    process.kill()
    until(lambda: has_ended(process))
    copy_irace("lib", "3.99")
    Path(".Rprofile").write_text('.libPaths("lib")\n')
    with pytest.raises(TunerError, match=f"changed from '{version}' to '3.99'"):
        race()
    assert children() <= others


def test_version_4_keeps_one_survivor_on_a_grid_of_two_values():
    need_version_3()
    copy_irace("lib", "4.0")
    Path(".Rprofile").write_text('.libPaths("lib")\n')
    # irace asks for 14 runs for each survivor, and 14 more.
    for size, least in ((2, 28), (3, 42)):
        with pytest.raises(SettingsError, match=f"give it at least {least}$"):
            race(size, budget=20)


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ('message(strrep("hello ", 500)); library(absent)', "no package called ‘absent’"),
        ("options(error = expression())\nlibrary(absent)", "no package called ‘absent’"),
        ('Sys.setLanguage("de"); library(absent)', "kein Paket namens ‘absent’"),
        ("quit(status = 7)", "exit code 7"),
        ("readLines(stdin())", "it quit, or read all of stdin()"),
    ],
    ids=["error", "handled", "German", "quit", "stdin"],
)
def test_a_profile_that_fails_is_reported_in_rs_words(profile, cause, home, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    (home / ".Rprofile").write_text(profile + "\n")
    line = refused(*RUN, code=1)
    assert "profile" in line and cause in line and "Install" not in line


def test_only_an_irace_that_is_not_there_is_to_be_installed():
    copy_irace("lib", "3.99")
    Path("lib/irace/R/irace").write_text('stop("it is broken")\n')
    Path(".Rprofile").write_text('.libPaths("lib")\n')
    with pytest.raises(TunerError, match=r"R cannot load irace: .*‘irace’") as raised:
        irace.version()
    assert "it is broken" in raised.value.trace
    Path(".Rprofile").write_text(
        "try(library(absent))\n.libPaths(character(), include.site = FALSE)\n"
    )
    with pytest.raises(TuituneError, match="apt install r-cran-irace"):
        irace.version()


def test_a_temporary_folder_may_have_any_name(monkeypatch):
    expected = plain()
    (odd := Path('it\'s a "$(χ)" *').absolute()).mkdir()
    monkeypatch.setenv("TMPDIR", str(odd))
    monkeypatch.setattr(tempfile, "tempdir", None)
    assert (irace.version(), race()) == expected
    assert not list(odd.iterdir())


def test_an_exception_from_the_cost_passes_through_and_the_next_race_is_unharmed():
    expected, others = plain(), children()
    with pytest.raises(ZeroDivisionError):
        irace.tune(lambda _: 1 / 0, [1, 2, 3], 45, 1, None)
    assert children() <= others and not list(Path("temporary").iterdir())
    assert (irace.version(), race()) == expected


def test_an_r_that_dies_in_a_race_is_reported():
    others = children()

    def cost(_):
        for process in children() - others:
            process.kill()
            until(lambda process=process: has_ended(process))
        return 0.0

    with pytest.raises(TunerError, match=r"irace stopped without an answer: .*exit code -9"):
        irace.tune(cost, [1, 2, 3], 45, 1, None)


def test_a_kill_during_a_slow_profile_leaves_no_r_and_no_folder(home):
    (home / ".Rprofile").write_text('file.create("~/read"); Sys.sleep(600)\n')
    process = spawn(*RUN)
    until((home / "read").exists, "the profile")
    family = psutil.Process(process.pid).children(recursive=True)
    assert "R" in [member.name() for member in family]
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    until(lambda: all(map(has_ended, family)), "R to end")
    assert not list(Path("temporary").iterdir())
