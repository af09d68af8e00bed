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
    return lambda _, __, typed: _starting(words, typed)


def paths(kind: str) -> _Completer:
    """A "file" or a "dir". The shell lists and quotes those itself."""
    return lambda _, __, typed: [CompletionItem(typed, type=kind)]


def code(words: Sequence[str]) -> _Completer:
    """Built-in names, and files. The shell cannot mix its own list with others."""

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
        if not (built_in := _starting(words, typed)):
            return [CompletionItem(typed, type="file")]
        with suppress(OSError), os.scandir() as listing:
            here = [f.name + "/" * f.is_dir() for f in listing if f.name[0] not in "._"]
            built_in += _starting(sorted(n for n in here if n.endswith((".py", "/"))), typed)
        return built_in

    return complete


def sessions(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
    from tuitune.library.catalogue import Catalogue

    names = ["last"]
    with suppress(FileError):
        catalogue = Catalogue.of(context.meta.get("dir"))
        names += [name.removesuffix(".db") for name in catalogue.stamps]
        names += [entry.name for entry in catalogue.entries() if entry.name]
    return _starting(dict.fromkeys(names), typed) or [CompletionItem(typed, type="file")]


def _starting(words: Iterable[str], typed: str) -> list[CompletionItem]:
    found = [word for word in words if word.startswith(typed) and word.isprintable()]
    # Other shells quote what they are given.
    if os.environ.get("_TUITUNE_COMPLETE", "").startswith("bash"):
        found = list(map(shlex.quote, found))
    return [CompletionItem(word) for word in found]
