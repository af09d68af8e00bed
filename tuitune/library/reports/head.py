"""The lines with which every printout of a file begins, and commands that work when pasted."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from tuitune.library.reports.blocks import Fields, Verbatim
from tuitune.sessions.head import StoredFile
from tuitune.settings.options import OPTIONS
from tuitune.settings.settings import Settings, as_typed, own_code
from tuitune.text import clean, sentence


def command(*words: str) -> Verbatim:
    """Return a tuitune command for the shell, which works even if tuitune is not on the PATH."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return Verbatim(clean(join([*_program(), *words])))


def operand(path: Path, *, near: bool = False) -> str:
    """Spell a path so that it cannot be taken for a flag.

    With `near`, a path within the working folder is given from there.
    """
    if near and path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    return f"./{path}" if str(path).startswith("-") else str(path)


def resume_command(path: Path, settings: Sequence[Settings], *more: str) -> Verbatim:
    """Return the command that resumes a file.

    It names the user's own code again, and an imported survey that lies elsewhere.
    """
    own: list[tuple[str, str]] = []
    for each in settings:
        own += own_code(each).items()
    flags = []
    for key, code in dict.fromkeys(own):
        flags += [f"--{key}", code]
    survey = settings[0].survey
    if survey and survey.parent != path.absolute().parent:
        flags += ["--survey", str(survey)]
    return command("resume", operand(path), *flags, *more)


def advise_command(paths: list[Path]) -> Verbatim:
    """Return the command that advises on these surveys, which lie in one folder."""
    home = paths[0].parent
    is_whole_folder = set(home.glob("*.db")) == set(paths)
    # Windows' shells do not expand a *.
    if len(paths) > 2 and is_whole_folder and sys.platform != "win32":
        return Verbatim(command("advise", operand(home, near=True)) + "/*.db")
    return command("advise", *(operand(path, near=True) for path in paths))


def flags_for(settings: Settings, keys: Iterable[str]) -> list[str]:
    """Return the flags and values of those of these settings that differ from their default."""
    # The other defaults depend on the problem.
    defaults = as_typed(Settings(problem=settings.problem)) | {"problem": "leadingones"}
    flags = {option.key: option.flags[0] for option in OPTIONS}
    typed = as_typed(settings)
    words = []
    for key in keys:
        if typed[key] != defaults[key]:
            words += [flags[key], str(typed[key])]
    return words


def _program() -> list[str]:
    """Return the words that start tuitune from the user's shell."""
    if shutil.which("tuitune"):
        return ["tuitune"]
    script = Path(sys.argv[0])
    if script.stem != "tuitune":
        return [sys.executable, "-m", "tuitune"]
    # The shell would look for a bare name on the PATH.
    is_bare_name = script.parent == Path()
    if script.absolute().is_relative_to(Path.cwd()) and not is_bare_name:
        return [os.path.relpath(script)]
    return [str(script.absolute())]


def head(saved: StoredFile, rows: list[tuple[str, str]], resumable: list[Settings]) -> Fields:
    """Return these rows, with the file's id, path and name above them and its notes below.

    If there are `resumable` settings, an unfinished file also gets the command that resumes them.
    """
    above = [
        (sentence(saved.file.format.noun), clean(saved.id)),
        ("File", Verbatim(clean(saved.path))),
    ]
    if saved.settings.name:
        above.append(("Name", clean(saved.settings.name)))
    below = [("Note", warning) for warning in (*saved.warnings(), *saved.mixtures)]
    if resumable and not saved.finished:
        below.append(("Unfinished", resume_command(saved.path, resumable)))
    return Fields([*above, *rows, *below])
