"""What kind of terminal the user has."""

import locale
import os
import re
import sys
from contextlib import suppress

from tuitune.errors import SettingsError

_ASCII_TERMINALS = re.compile("linux|vt[1-5]|ansi|cons|dumb|sun|pcansi")
_STDIN, _STDOUT, _STDERR = 0, 1, 2
_DEFAULT_WIDTH = 80


def needs_ascii() -> bool:
    """Say whether TERM or the locale rules out other characters."""
    if _ASCII_TERMINALS.match(os.environ.get("TERM", "")):
        return True
    if sys.platform == "win32":
        return False
    ctype = os.environ.get("LC_CTYPE", "")
    # Where the locale is C or not installed, Python sets LC_CTYPE itself. The user's word counts.
    coerced = sys.flags.utf8_mode and ctype in ("C.UTF-8", "C.utf8", "UTF-8")
    if coerced and "PYTHONUTF8" not in os.environ:
        ctype = ""
    name = os.environ.get("LC_ALL") or ctype or os.environ.get("LANG") or "C"
    if "." in name or name in ("C", "POSIX", "UTF-8") or coerced:
        return "utf8" not in name.lower().replace("-", "")
    return "utf" not in locale.getencoding().lower()


def fault() -> str | None:
    """Say why the app cannot open here, if so. Textual would hang or print escape codes."""
    if not (os.isatty(_STDIN) and os.isatty(_STDERR)):
        return "there is no terminal here (over SSH, use ssh -t)"
    if os.environ.get("TERM") in ("dumb", "unknown"):
        return f"TERM={os.environ['TERM']} cannot draw the app"
    return None


def require_terminal(instead: str) -> None:
    """Refuse to go on where the app cannot open, and say what to do `instead`."""
    if why := fault():
        raise SettingsError(f"{why}; {instead}")


def width() -> int:
    with suppress(OSError):
        return os.get_terminal_size(_STDOUT).columns or _DEFAULT_WIDTH
    return _DEFAULT_WIDTH


def height() -> int | None:
    """Return the lines of the screen, or None if the output goes elsewhere."""
    with suppress(OSError):
        return os.get_terminal_size(_STDOUT).lines or None
    return None
