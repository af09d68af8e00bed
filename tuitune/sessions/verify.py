"""Simulates a recording again and compares."""

from collections.abc import Iterator

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.sessions.recording import Recording
from tuitune.sessions.rows import Step, Tally, step_of
from tuitune.tuning.metrics import SIDES
from tuitune.tuning.target import prepare, with_trusted_problem
from tuitune.tuning.tuners.paramrls import Comparison, compare, initial_incumbent

_Field = tuple[str, object, object]


def first_difference(
    recording: Recording, problem: str | None = None, progress: Tick = no_tick
) -> tuple[int, str] | None:
    """The first comparison that differs (0 for the start), and how; None if none does."""
    settings = recording.settings
    try:
        settings = with_trusted_problem(settings, problem)
    except SettingsError:
        # Checking a function against another's recording is a fair question to ask.
        if problem is None or ":" not in problem or ":" not in settings.problem:
            raise
        settings = settings.replace(problem=problem)
    settings, runner = prepare(settings)
    count = recording.comparison_count
    tally = Tally(0, initial_incumbent(settings))
    if tally.kept != recording.initial_chi:
        return 0, _words("the first incumbent", recording.initial_chi, tally.kept)

    def tick(within: float) -> None:
        progress((tally.number + within) / count)

    for stored in recording.comparisons(traces=True, last=count):
        again = compare(settings, runner, stored.number, tally.kept, tick=tick)
        tally = tally.after(again)
        steps = recording.steps(stored.number, stored.number)[0], step_of(settings, again, tally)
        for what, was, now in _fields(stored, again, *steps):
            if was != now:
                return stored.number, _words(what, was, now)
    return None


def _fields(stored: Comparison, again: Comparison, was: Step, now: Step) -> Iterator[_Field]:
    yield "the incumbent", stored.incumbent, again.incumbent
    yield "the challenger", stored.challenger, again.challenger
    for index, pairs in enumerate(zip(stored.runs, again.runs, strict=False), 1):
        for side, old, new in zip(SIDES, *pairs, strict=True):
            for name in ("fitness", "last_improvement", "solved", "iterations", "trace"):
                yield f"{name} of the {side}'s run {index}", getattr(old, name), getattr(new, name)
    for name in ("winner", "decided_by", "by_fitness", "by_time"):
        yield name, getattr(was, name), getattr(now, name)
    yield "kept", was.tally.kept, now.tally.kept
    for name in ("raced", "unsolved", "iterations"):
        yield f"{name}_so_far", getattr(was.tally, name), getattr(now.tally, name)


def _words(what: str, was: object, now: object) -> str:
    if what.startswith("trace"):
        return f"the {what} is not the simulated one"
    return f"{what} is {was} in the file and {now} when simulated"
