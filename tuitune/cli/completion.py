"""What the shell offers after Tab."""

import os
import shlex
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import click
from click.shell_completion import CompletionItem

from tuitune.errors import FileError

_Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]


def choices(words: Sequence[str]) -> _Completer:
    return lambda _, __, typed: _matching(words, typed)


def paths(kind: str) -> _Completer:
    """Complete a path of the kind "file" or "dir". The shell lists and quotes those itself."""
    return lambda _, __, typed: [CompletionItem(typed, type=kind)]


def code(words: Sequence[str]) -> _Completer:
    """Complete the name of a problem or a tuner: one of these built-in `words`, or a file."""

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
        built_in = _matching(words, typed)
        if not built_in:
            return [CompletionItem(typed, type="file")]
        # The shell cannot mix its own list of files with other words.
        return built_in + _matching(_python_files_and_folders(), typed)

    return complete


def _python_files_and_folders() -> list[str]:
    """Return those in the working folder that are neither hidden nor private."""
    names = []
    try:
        with os.scandir() as listing:
            for entry in listing:
                if entry.name.startswith((".", "_")):
                    continue
                if entry.is_dir():
                    names.append(f"{entry.name}/")
                elif entry.name.endswith(".py"):
                    names.append(entry.name)
    except OSError:
        return []
    return sorted(names)


def sessions(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
    """Complete the id or the name of a saved file, or else a path."""
    from tuitune.library.catalogue import Catalogue

    names = ["last"]
    with suppress(FileError):
        catalogue = Catalogue.of(context.meta.get("dir"))
        names += [name.removesuffix(".db") for name in catalogue.stamps]
        names += [entry.name for entry in catalogue.entries() if entry.name]
    return _matching(dict.fromkeys(names), typed) or [CompletionItem(typed, type="file")]


def _matching(words: Iterable[str], typed: str) -> list[CompletionItem]:
    found = [word for word in words if word.startswith(typed) and word.isprintable()]
    # Other shells quote what they are given.
    if os.environ.get("_TUITUNE_COMPLETE", "").startswith("bash"):
        found = list(map(shlex.quote, found))
    return [CompletionItem(word) for word in found]
