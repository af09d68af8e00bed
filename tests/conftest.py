import gc
import os
import signal
import sys

import pytest

# As the command does: BLAS threads and frequent collections only cost time here.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
# Hundreds of processes are started, and each would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A script's `pytest &` ignores Ctrl+C, and so would every process that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
LOCALE = "C.UTF-8"
# The folders and files of `pytest -m quick`.
QUICK = (
    "cli/",
    "ea/test_jump",
    "experiments/test_advice_across",
    "experiments/test_sweeps",
    "hosting/test_pythons",
    "importing/",
    "library/test_catalogue",
    "library/test_export",
    "releases/test_formats",
    "releases/test_streams",
    "sessions/test_store",
    "sessions/test_verify",
    "settings/",
    "store/test_locks",
    "theory/test_bounds",
    "theory/test_ones",
    "tuning/test_paramils",
    "ui/test_app",
)


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        file = f"{item.path.parent.name}/{item.path.stem}"
        if file.startswith(QUICK) and "irace" not in item.name:
            item.add_marker(pytest.mark.quick)
    # These wait the most, which would leave cores idle at the end.
    items.sort(key=lambda item: item.path.parent.name != "ui")


def pytest_collection_finish():
    gc.freeze()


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
