"""Sessions of any tuners on one axis: the runs that they have spent."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.settings.titles import differences
from tuitune.text import clean, shorten


class Track(NamedTuple):
    label: str  # what sets it apart from the others
    path: list[Point]  # the value against the runs spent


def tracks(recordings: list[Recording], points: int) -> tuple[str, list[Track]]:
    """What the sessions share, and each one's track."""
    if len({(each.settings.terms.parameter, each.settings.terms.names) for each in recordings}) > 1:
        raise SettingsError(
            "these sessions tune different parameters or values, so no axis fits all"
        )
    shared, apart = differences([recording.settings for recording in recordings])
    names = [shorten(clean(recording.settings.name or ""), 40) for recording in recordings]
    if len(set(names)) == 1:
        shared, names = [*filter(None, names[:1]), *shared], [""] * len(names)
    labels = [
        ": ".join(filter(None, [name, ", ".join(words)]))
        for name, words in zip(names, apart, strict=True)
    ]
    found = []
    for recording, label in zip(recordings, labels, strict=True):
        if labels.count(label) > 1:
            label = ", ".join(filter(None, [label, clean(recording.id)]))
        found.append(Track(label, recording.steps.path_by_runs(points)))
    return ", ".join(shared), found


def step_at(recording: Recording, runs: int, count: int) -> int:
    """The latest step that had been made with runs, once so many were spent."""
    spent, numbers = recording.steps.runs_spent, range(count + 1)
    last = bisect_right(numbers, runs, key=spent) - 1
    return bisect_left(numbers, spent(last), hi=last, key=spent)
