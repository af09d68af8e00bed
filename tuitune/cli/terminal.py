"""What kind of terminal the user has."""

import locale
import os
import re
import sys
from contextlib import suppress

from tuitune.errors import SettingsError

_ASCII_TERMINALS = re.compile("linux|vt[1-5]|ansi|cons|dumb|sun|pcansi")


def needs_ascii() -> bool:
    if _ASCII_TERMINALS.match(os.environ.get("TERM", "")):
        return True
    if sys.platform == "win32":
        return False
    names = [os.environ.get(key, "") for key in ("LC_ALL", "LC_CTYPE", "LANG")]
    # Where the locale is C or not installed, Python sets LC_CTYPE itself. The user's word counts.
    coerced = sys.flags.utf8_mode and names[1] in ("C.UTF-8", "C.utf8", "UTF-8")
    if coerced and "PYTHONUTF8" not in os.environ:
        names[1] = ""
    name = next(filter(None, names), "C")
    if "." in name or name in ("C", "POSIX", "UTF-8") or coerced:
        return "utf8" not in name.lower().replace("-", "")
    return "utf" not in locale.getencoding().lower()


def fault() -> str | None:
    """Why the app cannot open. Textual would start, and then hang or print escape codes."""
    if not (os.isatty(0) and os.isatty(2)):
        return "there is no terminal here (over SSH, use ssh -t)"
    if os.environ.get("TERM") in ("dumb", "unknown"):
        return f"TERM={os.environ['TERM']} cannot draw the app"
    return None


def require_terminal(instead: str) -> None:
    if why := fault():
        raise SettingsError(f"{why}; {instead}")


def is_piped() -> bool:
    return not os.isatty(1)


def width() -> int:
    with suppress(OSError):
        return os.get_terminal_size(1).columns or 80
    return 80
