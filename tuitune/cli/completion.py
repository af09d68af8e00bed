"""What the shell offers after Tab. No file is opened, so it stays quick."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import click
from click.shell_completion import CompletionItem

from tuitune.errors import FileError
from tuitune.store.folder import files

_Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]


def choices(words: Sequence[str]) -> _Completer:
    return lambda _, __, typed: _starting(words, typed)


def sessions(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
    names = ["last"]
    with suppress(FileError):
        names += [path.name.removesuffix(".db") for path in files(context.meta.get("dir"))]
    return _starting(names, typed) or [CompletionItem(typed, type="file")]


def _starting(words: Sequence[str], typed: str) -> list[CompletionItem]:
    return [CompletionItem(word) for word in words if word.startswith(typed) and word.isprintable()]
