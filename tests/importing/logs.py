"""A small log, and ways to read it."""

import shlex
from pathlib import Path

import pytest

from tuitune.errors import TuituneError
from tuitune.importing.options import Options
from tuitune.importing.pipeline import read_log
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
    notes = []
    with notes_to(notes.append):
        runs = read_log(list(saved(contents)), Options(**flags), lambda done: None)
    return runs, "\n".join(notes)


def read(*contents, **flags):
    return noted(*contents, **flags)[0]


def refusal(kind, *contents, **flags):
    with pytest.raises(TuituneError) as caught:
        read(*contents, **flags)
    assert type(caught.value) is kind and str(caught.value).isprintable(), caught.value
    return str(caught.value)


def pasted(message, name):
    """The value of the message's last such flag, as a shell hands it over."""
    words = shlex.shlex(message.rpartition(f"--{name} ")[2], posix=True)
    words.whitespace_split, words.commenters = True, ""
    return words.get_token()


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


def with_column(heading, cell, text=CLEAN):
    """`cell` gets a row's number and its cells."""
    header, *lines = text.splitlines()
    rows = (f"{line},{cell(k, line.split(','))}\n" for k, line in enumerate(lines))
    return f"{header},{heading}\n" + "".join(rows)
