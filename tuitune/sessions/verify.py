"""Makes a recording's steps again, and compares every stored column."""

import math
import shlex
from collections.abc import Iterator
from contextlib import closing, suppress

from tuitune.ea.draws import Stream
from tuitune.ea.problems import describe
from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.identity import changed, note_noise
from tuitune.sessions.preparation import Tuning
from tuitune.sessions.recording import BEST_COLUMNS, Recording
from tuitune.sessions.steps import Made, Stepper
from tuitune.settings.settings import Settings
from tuitune.settings.trust import TrustedCode, with_trusted_code
from tuitune.store.columns import Check, Difference, differing_column
from tuitune.store.connection import Tables
from tuitune.text import clean, plural, quoted
from tuitune.theory.landscape import bests_of

# An old file's stream depends on its processor. At the default n, one run in 300 shows which.
_TELLING_RUNS = 1500


def verify(recording: Recording, named: TrustedCode, progress: Tick = no_tick) -> Check:
    """Make all the steps again, and report the first thing that the file has otherwise."""
    steps = recording.steps
    # In this order, an answer never comes with a count from before it.
    finished = steps.is_finished()
    count = steps.count()
    settings = _settings_to_check(recording.settings, named)
    with Hosts() as hosts:
        tuning = Tuning(settings, hosts, progress)
        difference = _difference_in_any_stream(recording, tuning, count, finished, progress)
    if count:
        checked = f"{plural(count, steps.NOUN)} came out the same when simulated"
    else:
        checked = "no run was made, so there is none to check"
    counts = {f"{steps.NOUN}_count": count}
    return Check(counts=counts, checked=checked, difference=difference, noun=steps.NOUN)


def _settings_to_check(stored: Settings, named: TrustedCode) -> Settings:
    """Return the stored settings with the code that the user has named."""
    # Checking a function against another's recording is a fair question to ask.
    if stored.the_problem.code and not named.also_for:
        asked = named.of("problem")
        if len(asked) == 1 and describe(asked[0]).code:
            stored = stored.replace(problem=asked[0])
    return with_trusted_code(stored, named)


def _difference_in_any_stream(
    recording: Recording, tuning: Tuning, count: int, finished: bool, progress: Tick
) -> Difference | None:
    """Return None if a stream that the file may have gives all its steps, or else a difference."""
    differences = []
    for stream in recording.origin.streams:
        tuning.draw_from(stream)
        difference = _difference(recording, tuning, count, finished, progress)
        if difference is None:
            return None
        differences.append(difference)
    # The stream that fits longest is the file's.
    return max(differences, key=lambda difference: difference.step or 0)


def _difference(
    recording: Recording, tuning: Tuning, count: int, finished: bool, progress: Tick
) -> Difference | None:
    """Return the first difference: outside the steps, in one of them, or in the tuner's answer."""
    initial_chi = tuning.begin_to_check(recording, progress)
    with closing(tuning.stepper(recording)) as stepper:
        flaw = next(_flaws_outside_steps(recording, initial_chi), None)
        bests = bests_of(tuning.settings)
        if bests and not flaw:
            flaw = differing_column(recording.head, BEST_COLUMNS, bests)
        if flaw:
            return Difference(0, flaw)

        for number in range(1, count + 1):
            made = stepper.step(lambda within: progress((stepper.number + within) / count))
            flaw = _step_flaw(recording, number, stepper.rows([made] if made else []))
            if flaw:
                return Difference(number, flaw)

        if finished:
            flaw = _answer_flaw(recording, stepper)
            if flaw:
                return Difference(count, flaw)
    return None


def take_up_stream(recording: Recording, tuning: Tuning, tick: Tick) -> None:
    """Go on with the stream that the file has. If it may have either of two, its runs tell."""
    steps = recording.steps
    likelier, *others = recording.origin.streams

    def fits(stream: Stream, number: int) -> bool:
        tuning.draw_from(stream)
        made = tuning.stepper(recording).again(number, lambda _: tick(0))
        return not _step_flaw(recording, number, made)

    chosen = likelier
    if others and recording.settings.the_problem.sampled:
        numbers = steps.latest_with_runs(math.ceil(_TELLING_RUNS / steps.runs_a_step))
        misfit = next((number for number in numbers if not fits(likelier, number)), None)
        if misfit and fits(others[0], misfit):
            chosen = others[0]
    tuning.draw_from(chosen)


def confirm_function(recording: Recording, stepper: Stepper[Made], tick: Tick) -> None:
    """Refuse a user's function that no longer gives the latest recorded runs."""
    latest = recording.steps.latest_with_runs(1)
    if not latest:
        return
    number = latest[0]
    made = stepper.again(number, tick)
    flaw = _step_flaw(recording, number, made)
    if not flaw:
        return
    code = {"problem": recording.settings.problem}
    if stepper.again(number, tick) != made:
        note_noise(code)
    elif warning := recording.origin.warning():
        note(f"a recorded step comes out differently now; {warning}")
    else:
        evidence = f"in {recording.steps.NOUN} {number:,}, {flaw}"
        path = shlex.quote(clean(recording.path))
        raise changed(code, evidence, f"fork this session with --from {path} (f in the app)")


def _step_flaw(recording: Recording, number: int, made: Tables) -> str | None:
    """Say how the stored rows of a step differ from those just made, if they do."""
    file = recording.file
    for table, key in recording.steps.KEYS.items():
        rows = file.rows(f"SELECT * FROM {table} WHERE {key[0]} = ?", (number,))
        with file.decoding():
            unmatched = {tuple(row[column] for column in key): row for row in rows}
        columns, *made_rows = made[table]
        for values in made_rows:
            row = unmatched.pop(tuple(values[: len(key)]), None)
            if row is None:
                return f"a row of {table} is missing"
            with file.decoding():
                whose = f" of the {row['side']}'s run {row['pair']}" if "side" in key else ""
                flaw = differing_column(row, columns, values, whose)
            if flaw and table == "traces":
                return f"the trace{whose} is not the simulated one"
            if flaw:
                return flaw
        if unmatched:
            return f"{table} has a row too many"
    return None


def _answer_flaw(recording: Recording, stepper: Stepper[Made]) -> str | None:
    """Say what is wrong unless the tuner ends where the file does, and with the same answer."""
    ending = stepper.ending(no_tick, wait=True)
    made = stepper.rows([ending] if ending else [])
    if "answer" not in made:  # ParamRLS gives none
        return None
    columns, *answers = made["answer"]
    if not answers:
        return "the file has an answer, and the tuner goes on"
    stored = recording.file.rows("SELECT * FROM answer")[0]
    return differing_column(stored, columns, answers[0], whose=" of the answer")


def _flaws_outside_steps(recording: Recording, initial_chi: float) -> Iterator[str]:
    """Yield what is wrong with the head, with rows that belong to no step, and with a fork."""
    steps = recording.steps
    head = recording.head
    flaw = differing_column(head, ["initial_chi"], [initial_chi])
    if flaw:
        yield flaw
    if head["cutoff_formula"] != recording.settings.cutoff_formula:
        yield f"cutoff_formula {quoted(head['cutoff_formula'])} does not give the cutoff"
    last_step = f"SELECT ifnull(max(number), 0) FROM {steps.TABLE}"
    for table, key in steps.KEYS.items():
        number = key[0]
        is_stray = f"typeof({number}) <> 'integer' OR {number} NOT BETWEEN 1 AND ({last_step})"
        if recording.file.rows(f"SELECT 1 FROM {table} WHERE {is_stray} LIMIT 1"):
            yield f"{table} has a row of a {steps.NOUN} that is missing"
    yield from _parent_flaws(recording)


def _parent_flaws(recording: Recording) -> Iterator[str]:
    """Yield what is wrong with a fork's copy of its parent's path.

    The copy is compared with the parent only if that lies in the same folder.
    """
    copy = dict(recording.parent_path())
    if recording.parent is None:
        if copy or recording.head["parent_comparison"] is not None:
            yield "it has a parent's path or comparison, and no parent"
        return
    parent_id, at = recording.parent
    if 0 not in copy or at not in copy:
        yield "parent_path lacks the start or the fork"
    if not parent_id.isalnum():  # it comes from the file, and must not lead to another folder
        return
    path = recording.path.parent / f"{parent_id}.db"
    with suppress(FileError), Recording(path) as parent:
        if parent.id != parent_id:
            return
        count = parent.steps.count()
        for number, chi in copy.items():
            if not 0 <= number <= count:
                continue
            parent_chi = parent.steps.chi_after(number)
            if parent_chi != chi:
                found = f"{recording.settings.terms.parameter}={chi} at {number:,}"
                yield f"parent_path has {found}, where the parent has {parent_chi}"
