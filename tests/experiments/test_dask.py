"""A real scheduler and real workers, on this machine's loopback address."""

import io
import json
import os
import signal
import subprocess
import sys
import tarfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.experiments.test_sweeps import LONG, SMALL, done_in, unbroken
from tests.support.commands import PATIENCE, cli_json, finished, only_file, spawn, until
from tests.support.logged import imported
from tests.support.reference import ROOT
from tuitune import TuituneError, __version__
from tuitune.experiments.workers import pools

pytestmark = pytest.mark.skipif(not find_spec("distributed"), reason="Dask is not installed")
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
PYTHON = f"Python {sys.version_info[0]}.{sys.version_info[1]}"


class Cluster:
    def __init__(self):
        self.processes = []
        # As on a cluster's head node, the scheduler has no tuitune.
        self.scheduler = self.start("scheduler", "--port", 0, folder=self.without_tuitune())
        until(lambda: Path("dask.json").exists() and Path("dask.json").read_text().endswith("}"))
        self.address = json.loads(Path("dask.json").read_text())["address"]

    def start(self, role, *flags, folder=".", python=sys.executable, env=None):
        """What is in the `folder` is imported before what is installed."""
        command = python, "-m", f"distributed.cli.dask_{role}", *LOCAL, *map(str, flags)
        process = subprocess.Popen(
            [*command, "--scheduler-file", Path("dask.json").absolute()],
            cwd=folder,
            env=os.environ | (env or {}),
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def worker(self, **options):
        return self.start("worker", "--no-nanny", "--nthreads", 1, **options)

    def without_tuitune(self):
        Path("bare").mkdir(exist_ok=True)
        Path("bare/tuitune.py").write_text("raise ImportError")
        return "bare"

    def refusal(self, folder):
        code, out, err = finished(*SMALL, "--scheduler", self.address)
        assert (code, out) == (1, "") and "Traceback" not in err and not list(folder.glob("*.db"))
        return err.splitlines()[-1]


@pytest.fixture
def cluster():
    cluster = Cluster()
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_it_gives_the_same_sweep_though_a_worker_is_killed(folder, cluster):
    victim, _ = cluster.worker(), cluster.worker()
    process = spawn(*LONG, "--scheduler", cluster.address)
    path = only_file(folder)
    until(lambda: done_in(path))
    victim.kill()
    assert done_in(path) < 500
    _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, err
    assert cli_json("show", path)["cells"] == unbroken()


def test_imported_runs_give_the_same_sweep_there(cluster):
    cluster.worker()
    flags = "sweep", "--survey", imported()["path"], "--cutoff", 90, "--seed", 1, "--repeats", 4
    _, out, _ = finished(*flags, "--json", "--scheduler", cluster.address)
    assert json.loads(out)["cells"] == cli_json(*flags, "--jobs", 1)["cells"]


def test_pruners_and_own_cutoffs_give_the_same_sweep_there(cluster):
    cluster.worker()
    pruned = "--survey", imported()["path"], "--tuner", "random", "--pruner", "halving"
    for flags in (pruned, ("-n", 30, "--cutoff", "8n^2", "--tuner", "procrastination")):
        flags = "sweep", *flags, "--budget", 20, "--seed", 1, "--repeats", 4
        _, out, _ = finished(*flags, "--json", "--scheduler", cluster.address)
        assert json.loads(out)["cells"] == cli_json(*flags, "--jobs", 1)["cells"]


def test_a_killed_scheduler_is_named_and_the_work_is_kept(folder, cluster):
    cluster.worker()
    process = spawn(*LONG, "--repeats", 10**5, "--scheduler", cluster.address)
    path = only_file(folder)
    until(lambda: done_in(path))
    cluster.scheduler.send_signal(signal.SIGKILL)
    _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and "Traceback" not in err and "Error" not in err
    assert f"scheduler at '{cluster.address}' has stopped" in err and "continue with" in err


@pytest.mark.parametrize(("commit", "version"), [("2b191e0", "1.0.0"), ("ab1a56f", "1.1.0")])
def test_a_worker_of_an_earlier_release_is_refused(commit, version, folder, cluster):
    command = ["git", "-C", ROOT, "archive", commit, "tuitune"]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("this checkout has no history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall("release")
    cluster.worker(folder="release")
    both = f"has tuitune {version} on {PYTHON}, and this is tuitune {__version__} on {PYTHON}"
    assert both in cluster.refusal(folder)


def test_so_is_one_without_tuitune(folder, cluster):
    cluster.worker(folder=cluster.without_tuitune())
    assert "a Dask worker has no tuitune" in cluster.refusal(folder)


def test_so_is_one_of_another_python(folder, cluster):
    if not (python := os.environ.get("TUITUNE_TEST_OTHER_PYTHON")):
        pytest.skip("TUITUNE_TEST_OTHER_PYTHON names no other Python that has Dask")
    cluster.worker(python=python)
    line = cluster.refusal(folder)
    assert line.count(" on Python 3.") == 2 and line.count(PYTHON) == 1


def test_so_is_one_that_draws_other_runs(folder, cluster):
    Path("odd").mkdir()
    Path("odd/sitecustomize.py").write_text("import numpy\nnumpy.random.PCG64 = numpy.random.SFC64")
    cluster.worker(env={"PYTHONPATH": "odd"})
    assert "which draws other runs" in cluster.refusal(folder)


def test_an_unusable_address_is_named(folder):
    code, _, err = finished("sweep", "--scheduler", "nonsense://127.0.0.1:1")
    assert code == 1 and "cannot reach a Dask scheduler" in err and len(err.splitlines()) == 1
    assert not folder.exists()


def test_a_missing_dask_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TuituneError, match="-m pip install distributed"), pools.workers(1, "x"):
        pass
