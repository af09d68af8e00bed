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
    """It finds tuitune also where that is not on the PATH."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return Verbatim(clean(join([*_program(), *words])))


def operand(path: Path, *, near: bool = False) -> str:
    """If it is `near`, a path within the working folder is given from there."""
    path = path.relative_to(Path.cwd()) if near and path.is_relative_to(Path.cwd()) else path
    return f"./{path}" if str(path).startswith("-") else str(path)


def resume_command(path: Path, settings: Sequence[Settings], *more: str) -> Verbatim:
    """It names the user's own code again, and an imported survey that lies elsewhere."""
    named = dict.fromkeys(pair for each in settings for pair in own_code(each).items())
    flags = [word for key, code in named for word in (f"--{key}", code)]
    if (survey := settings[0].survey) and survey.parent != path.absolute().parent:
        flags += "--survey", str(survey)
    return command("resume", operand(path), *flags, *more)


def advise_command(paths: list[Path]) -> Verbatim:
    """Return the command that advises on these surveys, which lie in one folder."""
    home = paths[0].parent
    is_all = set(home.glob("*.db")) == set(paths)
    if len(paths) > 2 and is_all and sys.platform != "win32":
        return Verbatim(command("advise", operand(home, near=True)) + "/*.db")
    return command("advise", *(operand(path, near=True) for path in paths))


def flags_for(settings: Settings, keys: Iterable[str]) -> list[str]:
    """Of these settings, those that do not have their default."""
    usual = as_typed(Settings(problem=settings.problem)) | {"problem": "leadingones"}
    flags = {option.key: option.flags[0] for option in OPTIONS}
    typed = as_typed(settings)
    return [
        word for key in keys if typed[key] != usual[key] for word in (flags[key], str(typed[key]))
    ]


def _program() -> list[str]:
    script = Path(sys.argv[0])
    if shutil.which("tuitune"):
        return ["tuitune"]
    if script.stem != "tuitune":
        return [sys.executable, "-m", "tuitune"]
    near = script.absolute().is_relative_to(Path.cwd())
    return [os.path.relpath(script) if near and script.parent != Path() else str(script.absolute())]


def head(saved: StoredFile, rows: list[tuple[str, str]], resumable: list[Settings]) -> Fields:
    """If the file is unfinished, `resumable` gives the code that the hint has to name."""
    first = [
        (sentence(saved.file.format.noun), clean(saved.id)),
        ("File", Verbatim(clean(saved.path))),
    ]
    if saved.settings.name:
        first.append(("Name", clean(saved.settings.name)))
    last = [("Note", warning) for warning in (*saved.warnings(), *saved.mixtures)]
    if resumable and not saved.finished:
        last.append(("Unfinished", resume_command(saved.path, resumable)))
    return Fields([*first, *rows, *last])
