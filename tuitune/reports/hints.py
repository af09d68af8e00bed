"""Commands that work when pasted."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from tuitune.reports.blocks import Verbatim
from tuitune.settings.settings import Settings, own_code
from tuitune.text import clean


def resume_command(path: Path, settings: Iterable[Settings]) -> Verbatim:
    """It names the user's own code again, and finds tuitune also where that is not on the PATH."""
    named = dict.fromkeys(pair for each in settings for pair in own_code(each).items())
    flags = [word for key, code in named for word in (f"--{key}", code)]
    file = f"./{path}" if str(path).startswith("-") else str(path)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return Verbatim(clean(join([*_program(), "resume", file, *flags])))


def _program() -> list[str]:
    script = Path(sys.argv[0])
    if shutil.which("tuitune"):
        return ["tuitune"]
    if script.stem != "tuitune":
        return [sys.executable, "-m", "tuitune"]
    near = script.absolute().is_relative_to(Path.cwd())
    return [os.path.relpath(script) if near and script.parent != Path() else str(script.absolute())]
