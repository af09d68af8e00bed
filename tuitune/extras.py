"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from tuitune.errors import TuituneError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional module, or say how to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise TuituneError(
            f"{purpose} needs {module}. Install it with: pip install {module} "
            f'(or, in a checkout of tuitune: pip install ".[{extra}]")'
        ) from None
