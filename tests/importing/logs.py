"""A small log, and ways to read it."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support.commands import cli
from tuitune.errors import SettingsError, TuituneError
from tuitune.importing.pipeline import read_logs
from tuitune.importing.roles.flags import Options, Request
from tuitune.notes import notes_to

HEADER = "popsize,run,evaluations,error\n"
BODY = """\
6,0,1,71.5
6,0,4,58.25
6,0,1200,9.5
6,1,1,80
6,1,900,12.75
36,0,1,66.5
36,0,2000,0.125
36,1,2,90.5
36,1,1500,3.5
"""
CLEAN = HEADER + BODY
RUNS = {
    ("6", "0"): [(1, 71.5), (4, 58.25), (1200, 9.5)],
    ("6", "1"): [(1, 80), (900, 12.75)],
    ("36", "0"): [(1, 66.5), (2000, 0.125)],
    ("36", "1"): [(2, 90.5), (1500, 3.5)],
}


def saved(contents):
    """Paths stay as they are; texts and bytes become a.csv, b.csv and so on."""
    for letter, content in zip("abcdefgh", contents, strict=False):
        if not isinstance(content, Path):
            data = content.encode() if isinstance(content, str) else content
            (content := Path(f"{letter}.csv")).write_bytes(data)
        yield content


def noted(*contents, **flags):
    """The log, or with `each` the logs, and the notes."""
    notes = []
    with notes_to(notes.append):
        logs = read_logs(Request(tuple(map(str, saved(contents))), Options(**flags)))
    return logs if "each" in flags else logs[0], "\n".join(notes)


def read(*contents, **flags):
    return noted(*contents, **flags)[0]


def refusal(kind, *contents, **flags):
    with pytest.raises(TuituneError) as caught:
        read(*contents, **flags)
    error = caught.value
    assert isinstance(error, kind) and all(line.isprintable() for line in error.lines()), error
    return str(error)


def pasted(message, name):
    """The value of the message's last such flag, as a shell hands it over."""
    words = shlex.shlex(message.rpartition(f"--{name} ")[2], posix=True)
    words.whitespace_split, words.commenters = True, ""
    return words.get_token()


def command_in(message):
    """The words of a question's command, as a shell hands them over."""
    line = re.search(r"^  tuitune import (.*)", message.replace("\\\n", ""), re.MULTILINE)
    return shlex.split(line[1])


def blanks_in(message):
    """What a question's command leaves open."""
    words = " ".join(command_in(message))
    words = words.replace("--each|--instance", "--problem")
    words = words.replace("--maximise|--minimise", "--direction COLUMN")
    return set(re.findall(r"--(\w+) (?:COLUMN|LIMIT)", words))


def asked(*contents, **flags):
    """The blanks in the question about these logs, apart from the direction."""
    return blanks_in(refusal(SettingsError, *contents, **flags)) - {"direction"}


def columns_in(message):
    """The rows of a question's table, by their column."""
    lines = message.split("\n\n")[1].splitlines()[1:]
    return {name: rest for name, *rest in (re.split("  +", line.strip()) for line in lines)}


def answered(arguments, *answers):
    """Run the question's command with each of its blanks answered. Returns its JSON."""
    message = cli("import", *arguments, "--json", code=2).stderr
    words = command_in(message)
    for answer in map(str.split, answers):
        (at,) = (k for k, word in enumerate(words) if answer[0] in word.split("|"))
        assert "|" in words[at] or re.match("COLUMN|LIMIT", words[at + 1]), message
        words[at : at + len(answer)] = answer
    return json.loads(cli("import", *words).stdout)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return Path(path)


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header.split(), *rows])


def points(log):
    """Each run's times and best objectives, by its value and label."""
    runs, found = log.runs, {}
    best = -runs.fitness if log.imported.minimise else runs.fitness
    for position, label, a, b in zip(
        runs.rates, log.labels, runs.offsets, runs.offsets[1:], strict=False
    ):
        value = log.imported.names[int(position) - 1]
        found[value, label] = list(zip(runs.times[a:b], best[a:b], strict=True))
    return found


def values(log):
    return list(log.imported.names)


def results(log):
    """The best of each run."""
    return [run[-1][1] for run in points(log).values()]


def with_column(column_name, cell, text=CLEAN):
    """`cell` gets a row's number and its cells."""
    header, *lines = text.splitlines()
    rows = (f"{line},{cell(k, line.split(','))}\n" for k, line in enumerate(lines))
    return f"{header},{column_name}\n" + "".join(rows)
