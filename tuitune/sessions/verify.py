"""Makes a recording's steps again, and compares every stored column."""

import shlex
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

from tuitune.ea.draws import Stream
from tuitune.ea.problems import describe
from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.identity import changed, note_noise
from tuitune.sessions.preparation import Tuning
from tuitune.sessions.recording import BEST_COLUMNS, Recording
from tuitune.sessions.steps import Stepper, Steps
from tuitune.settings.trust import TrustedCode, with_trusted_code
from tuitune.store.columns import Check, Difference, differing_column
from tuitune.store.connection import Tables
from tuitune.text import clean, plural, quoted
from tuitune.theory.landscape import bests_of

# At the default n, one run in 300 tells two processors apart.
_TELLING_RUNS = 1500


def verify(recording: Recording, named: TrustedCode, progress: Tick = no_tick) -> Check:
    steps, stored = recording.steps, recording.settings
    finished, count = steps.is_finished(), steps.count()
    # Checking a function against another's recording is a fair question to ask.
    asked = named.of("problem") if stored.the_problem.code and not named.beside else []
    if len(asked) == 1 and describe(asked[0]).code:
        stored = stored.replace(problem=asked[0])
    with Hosts() as hosts:
        tuning, differences = Tuning(with_trusted_code(stored, named), hosts, progress), []
        for stream in recording.origin.streams:
            tuning.draw_from(stream)
            differences.append(_difference(recording, tuning, count, finished, progress))
            if differences[-1] is None:
                break
    # The stream that fits longest is the file's.
    difference = differences[-1] and max(filter(None, differences), key=lambda d: d.step or 0)
    checked = f"{plural(count, steps.NOUN)} came out the same when simulated"
    checked = checked if count else "no run was made, so there is none to check"
    return Check({f"{steps.NOUN}_count": count}, checked, difference, steps.NOUN)


def _difference(
    recording: Recording, tuning: Tuning, count: int, finished: bool, progress: Tick
) -> Difference | None:
    steps, initial_chi = recording.steps, tuning.begin_to_check(recording, progress)
    with closing(tuning.stepper(recording)) as stepper:
        flaw = next(_flaws(recording, initial_chi), None)
        if bests := bests_of(tuning.settings):
            flaw = flaw or differing_column(recording.head, BEST_COLUMNS, bests)
        difference = Difference(0, flaw) if flaw else _first(steps, stepper, count, progress)
        if finished and not difference and (what := _ending_flaw(steps, stepper)):
            return Difference(count, what)
    return difference


def take_up_stream(recording: Recording, tuning: Tuning, tick: Tick) -> None:
    """Go on with the stream that the file has. If it may have either of two, its runs tell."""
    steps, (likelier, *others) = recording.steps, recording.origin.streams

    def fits(stream: Stream, number: int) -> bool:
        tuning.draw_from(stream)
        made = tuning.stepper(recording).again(number, lambda _: tick(0))
        return not step_difference(steps, number, made)

    if others and recording.settings.the_problem.sampled:
        numbers = steps.latest_with_runs(-(-_TELLING_RUNS // steps.runs_a_step))
        odd = next((number for number in numbers if not fits(likelier, number)), None)
        if odd and fits(others[0], odd):
            return
    tuning.draw_from(likelier)


def confirm_function(recording: Recording, stepper: Stepper[Any], tick: Tick) -> None:
    """Refuse a user's function that no longer gives the recorded runs."""
    for number in recording.steps.latest_with_runs(1):
        made = stepper.again(number, tick)
        if not (what := step_difference(recording.steps, number, made)):
            return
        code = {"problem": recording.settings.problem}
        if stepper.again(number, tick) != made:
            note_noise(code)
        elif warning := recording.origin.warning():
            note(f"a recorded step comes out differently now; {warning}")
        else:
            remedy = f"fork this session with --from {shlex.quote(clean(recording.path))}"
            where = f"in {recording.steps.NOUN} {number:,}, {what}"
            raise changed(code, where, f"{remedy} (f in the app)")


def _first(steps: Steps, stepper: Stepper[Any], count: int, progress: Tick) -> Difference | None:
    for number in range(1, count + 1):
        made = stepper.step(lambda within: progress((stepper.number + within) / count))
        if what := step_difference(steps, number, stepper.rows([made] if made else [])):
            return Difference(number, what)
    return None


def step_difference(steps: Steps, number: int, made: Tables) -> str | None:
    """How the stored rows of a step differ from these."""
    for table, key in steps.KEYS.items():
        rows = steps.file.rows(f"SELECT * FROM {table} WHERE {key[0]} = ?", (number,))
        with steps.file.decoding():
            stored = {tuple(row[column] for column in key): row for row in rows}
        columns, *fresh = made[table]
        for values in fresh:
            row = stored.pop(tuple(values[: len(key)]), None)
            if row is None:
                return f"a row of {table} is missing"
            with steps.file.decoding():
                what = differing_column(row, columns, values, _whose(row, key))
            if what and table == "traces":
                return f"the trace{_whose(row, key)} is not the simulated one"
            if what:
                return what
        if stored:
            return f"{table} has a row too many"
    return None


def _ending_flaw(steps: Steps, stepper: Stepper[Any]) -> str | None:
    """The tuner must end where the file does, and with the same answer."""
    ending = stepper.ending(no_tick, wait=True)
    made = stepper.rows([ending] if ending else []).get("answer")
    if made is None:
        return None
    if len(made) < 2:
        return "the file has an answer, and the tuner goes on"
    return differing_column(
        steps.file.rows("SELECT * FROM answer")[0], made[0], made[1], " of the answer"
    )


def _whose(row: sqlite3.Row, key: tuple[str, ...]) -> str:
    return f" of the {row['side']}'s run {row['pair']}" if "side" in key else ""


def _flaws(recording: Recording, initial_chi: float) -> Iterator[str]:
    """In what belongs to no step."""
    steps, head = recording.steps, recording.head
    if what := differing_column(head, ["initial_chi"], [initial_chi]):
        yield what
    if head["cutoff_formula"] != recording.settings.cutoff_formula:
        yield f"cutoff_formula {quoted(head['cutoff_formula'])} does not give the cutoff"
    for table, (number, *_) in steps.KEYS.items():
        outside = f"{number} NOT BETWEEN 1 AND (SELECT ifnull(max(number), 0) FROM {steps.TABLE})"
        sql = f"SELECT 1 FROM {table} WHERE typeof({number}) <> 'integer' OR {outside} LIMIT 1"
        if recording.file.rows(sql):
            yield f"{table} has a row of a {steps.NOUN} that is missing"
    yield from _parent_flaws(recording)


def _parent_flaws(recording: Recording) -> Iterator[str]:
    """A fork's copy of its parent's path is compared with the parent, if that lies beside it."""
    path = dict(recording.parent_path())
    if recording.parent is None:
        if path or recording.head["parent_comparison"] is not None:
            yield "it has a parent's path or comparison, and no parent"
        return
    name, at = recording.parent
    if not {0, at} <= set(path):
        yield "parent_path lacks the start or the fork"
    beside = recording.path.parent / f"{name}.db"
    with suppress(FileError), Recording(beside if name.isalnum() else recording.path) as parent:
        count = parent.steps.count() if parent.id == name else -1
        for number, chi in path.items():
            if 0 <= number <= count and (true := parent.steps.chi_after(number)) != chi:
                found = f"{recording.settings.terms.parameter}={chi} at {number:,}"
                yield f"parent_path has {found}, where the parent has {true}"
