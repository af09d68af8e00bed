"""The command in a question: all that is settled, and capitals for what is open."""

from collections.abc import Collection, Iterator
from dataclasses import fields
from typing import Any

from tuitune.importing.messages import WIDTH, as_source, flag
from tuitune.importing.options import Options, Request
from tuitune.text import plain_number

# Each blank in a shell and in Python, in the order in which they stand.
_BLANKS = {
    "run": ("--run COLUMN", "run=COLUMN"),
    "parameter": ("--parameter COLUMN", "parameter=COLUMN"),
    "problem": ("--each|--instance COLUMN", "each|instance=COLUMN"),
    "where": ("--where COLUMN=VALUE", "where={COLUMN: VALUE}"),
    "time": ("--time COLUMN", "time=COLUMN"),
    "fitness": ("--fitness COLUMN", "fitness=COLUMN"),
    "direction": ("--maximise|--minimise", "maximise=True|False"),
    "solved": ("--solved COLUMN=VALUE", "solved={COLUMN: VALUE}"),
    "cutoff": ("--cutoff LIMIT", "cutoff=LIMIT"),
}
_MOST_SOURCES = 6  # that are repeated
_INDENT = "  "
_FURTHER_INDENT = "      "


def command_lines(request: Request, blanks: Collection[str]) -> list[str]:
    """Spell the request as the user made it, in a shell or in Python, and add the blanks."""
    ordered = [spellings for blank, spellings in _BLANKS.items() if blank in blanks]
    if request.is_from_python:
        *arguments, last = [*_arguments(request), *(python for _, python in ordered)]
        words = [*(f"{argument}," for argument in arguments), f"{last})"]
        return _lines([f"import_runs({words[0]}", *words[1:]], line_end="")
    words = ["tuitune import", *_words(request), *(shell for shell, _ in ordered)]
    return _lines(words, line_end=" \\")


def _settled(options: Options) -> dict[str, Any]:
    """Return the options that differ from their defaults."""
    values = {option: getattr(options, option.name) for option in fields(options)}
    return {
        option.name: plain_number(value) if isinstance(value, float) else value
        for option, value in values.items()
        if value != option.default
    }


def _words(request: Request) -> Iterator[str]:
    """Yield the sources and the flags, as a shell needs them."""
    if len(request.sources) > _MOST_SOURCES:
        yield "SOURCE..."
    else:
        yield from map(as_source, request.sources)
    for name, value in _settled(request.options).items():
        if name == "minimise":
            yield "--minimise" if value else "--maximise"
        elif name in ("where", "solved"):
            yield from (flag(name, f"{heading}={text}") for heading, text in value)
        else:
            yield flag(name, ",".join(value) if name == "columns" else str(value))
    if request.directory is not None:
        yield flag("dir", str(request.directory))
    if request.as_json:
        yield "--json"


def _arguments(request: Request) -> Iterator[str]:
    """Yield the arguments of `import_runs`."""
    sources = list(request.sources)
    if not sources or len(sources) > _MOST_SOURCES:
        yield "SOURCE"
    else:
        yield repr(sources if len(sources) > 1 else sources[0])
    if request.directory is not None:
        yield repr(str(request.directory))
    for name, value in _settled(request.options).items():
        if name in ("where", "solved"):
            yield f"{name}={[f'{heading}={text}' for heading, text in value]!r}"
        else:
            yield f"{name}={value!r}"


def _lines(words: list[str], line_end: str) -> list[str]:
    """Fill lines with the words. Each line but the last gets the `line_end`."""
    lines = [_INDENT + words[0]]
    for word in words[1:]:
        if len(f"{lines[-1]} {word}{line_end}") <= WIDTH:
            lines[-1] += f" {word}"
        else:
            lines[-1] += line_end
            lines.append(_FURTHER_INDENT + word)
    return lines
