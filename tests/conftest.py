import gc
import os
import sys

import pytest

# As the command does: BLAS threads and frequent collections only cost time here.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
# Hundreds of processes are started, and each would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
LOCALE = "C.UTF-8"


def pytest_addoption(parser):
    parser.addoption("--cold", action="store_true", help="start a new Python for every process")


def pytest_collection_modifyitems(items):
    # These wait the most, which would leave cores idle at the end.
    items.sort(key=lambda item: item.path.parent.name != "ui")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def warm_starts(pytestconfig):
    from tests.support.warm import WarmStarts  # NumPy has to see the variable above

    starts = WarmStarts(os.environ | {"LC_ALL": LOCALE})
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux" and not pytestconfig.getoption("cold"):
            patch.setattr("subprocess.Popen._execute_child", lambda *given: starts.start(*given))
        yield
    starts.stop()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test has its own working folder and session folder, and a plain UTF-8 terminal."""
    sessions = tmp_path / "sessions"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("TUITUNE_DIR", str(sessions))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent / "caches" / tmp_path.name))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path.parent / "fonts"))  # slow to list
    monkeypatch.setenv("LC_ALL", LOCALE)
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("NO_COLOR", "COLUMNS", "LINES"):
        monkeypatch.delenv(name, raising=False)
    return sessions
