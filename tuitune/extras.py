"""Optional dependencies."""

import shlex
import shutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from tuitune.errors import TuituneError


def require(module: str, purpose: str) -> ModuleType:
    """Import an optional module, or say how to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise TuituneError(
            f"{purpose} needs {module}. Install it with: {shlex.join(_installer())} {module}"
        ) from None


def _installer() -> list[str]:
    """Return a command that installs into this very environment, which may have no pip."""
    if find_spec("pip"):
        return [sys.executable, "-m", "pip", "install"]
    if _is_made_by_uv():
        uv = ["uv"] if shutil.which("uv") else ["python3", "-m", "uv"]
        return [*uv, "pip", "install", "--python", sys.executable]
    return ["python3", "-m", "pip", "--python", sys.executable, "install"]


def _is_made_by_uv() -> bool:
    config = Path(sys.prefix, "pyvenv.cfg")
    lines = config.read_text(errors="replace").splitlines() if config.is_file() else []
    return any(line.startswith("uv =") for line in lines)
