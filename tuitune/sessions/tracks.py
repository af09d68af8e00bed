"""Sessions of any tuners on one axis: the runs that they have spent."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.settings.titles import differences
from tuitune.text import clean, shorten

_LONGEST_NAME = 40


class Track(NamedTuple):
    label: str  # what sets it apart from the others
    path: list[Point]  # the value against the runs spent


def tracks(recordings: list[Recording], points: int) -> tuple[str, list[Track]]:
    """Return the words for what the sessions share, and each one's track."""
    several = [recording.settings for recording in recordings]
    axes = {(settings.terms.parameter, settings.terms.names) for settings in several}
    if len(axes) > 1:
        raise SettingsError(
            "these sessions tune different parameters or values, so no axis fits all"
        )
    shared, apart = differences(several)
    names = [shorten(clean(settings.name or ""), _LONGEST_NAME) for settings in several]
    if len(set(names)) == 1:  # a name that all have sets none apart
        if names[0]:
            shared = [names[0], *shared]
        names = [""] * len(names)
    labels = [
        _joined(": ", name, ", ".join(words)) for name, words in zip(names, apart, strict=True)
    ]
    found = []
    for recording, label in zip(recordings, labels, strict=True):
        if labels.count(label) > 1:
            label = _joined(", ", label, clean(recording.id))
        found.append(Track(label, recording.steps.path_by_runs(points)))
    return ", ".join(shared), found


def _joined(separator: str, *parts: str) -> str:
    """Join the parts that are not empty."""
    return separator.join(part for part in parts if part)


def step_at(recording: Recording, runs: int, count: int) -> int:
    """Return the latest of `count` steps that had runs and was done once `runs` were spent."""
    spent = recording.steps.runs_spent
    numbers = range(count + 1)
    last = bisect_right(numbers, runs, key=spent) - 1
    # Steps off the grid spend nothing, so go back to the first step with this total.
    return bisect_left(numbers, spent(last), hi=last, key=spent)
