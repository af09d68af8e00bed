"""The command in a question: all that is settled, and capitals for what is open."""

from collections.abc import Collection, Iterator
from dataclasses import fields

from tuitune.importing.messages import WIDTH, as_source, flag
from tuitune.importing.roles.flags import Request
from tuitune.text import plain_number

_BLANKS = {
    "run": "--run COLUMN",
    "parameter": "--parameter COLUMN",
    "problem": "--each|--instance COLUMN",
    "where": "--where COLUMN=VALUE",
    "time": "--time COLUMN",
    "fitness": "--fitness COLUMN",
    "direction": "--maximise|--minimise",
    "solved": "--solved COLUMN=VALUE",
    "cutoff": "--cutoff LIMIT",
}
_MOST_SOURCES = 6  # that are repeated


def command_lines(request: Request, blanks: Collection[str]) -> list[str]:
    """Spell the request and then the blanks, on lines that a shell takes for one."""
    lines = ["  tuitune import"]
    for word in [*_words(request), *(_BLANKS[blank] for blank in _BLANKS if blank in blanks)]:
        if len(f"{lines[-1]} {word} \\") <= WIDTH:
            lines[-1] += f" {word}"
        else:
            lines[-1] += " \\"
            lines.append(f"      {word}")
    return lines


def _words(request: Request) -> Iterator[str]:
    """Yield the sources and the flags, as a shell needs them."""
    if 0 < len(request.sources) <= _MOST_SOURCES:
        yield from map(as_source, request.sources)
    else:
        yield "SOURCE"
    for option in fields(request.options):
        name = option.name
        value = getattr(request.options, name)
        if value == option.default:
            continue
        if name == "minimise":
            yield "--minimise" if value else "--maximise"
        elif name in ("where", "solved"):
            yield from (flag(name, f"{column_name}={text}") for column_name, text in value)
        elif name == "columns":
            yield flag(name, ",".join(value))
        else:
            yield flag(name, str(plain_number(value) if isinstance(value, float) else value))
    if request.directory is not None:
        yield flag("dir", str(request.directory))
    if request.as_json:
        yield "--json"
