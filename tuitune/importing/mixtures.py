"""Finds logs of several problems, or of a second parameter, among the runs of a table."""

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing.cells import Floats, Ints, Mask
from tuitune.importing.choices import flag, listing
from tuitune.importing.grouping import Grouped, numbered
from tuitune.importing.headings import names_a_problem, role_of
from tuitune.importing.rows import Column, Rows
from tuitune.notes import note
from tuitune.text import full, plural, quoted

# Shorter pieces of a run may all go one way by chance.
_TELLING_LENGTH = 3


def moves(objectives: Floats, follows: Mask) -> tuple[bool, bool]:
    """Whether any run ever falls, and whether any ever rises."""
    later, earlier = objectives[1:], objectives[:-1]
    return bool((follows & (later < earlier)).any()), bool((follows & (later > earlier)).any())


def check_mixtures(rows: Rows, runs: Grouped) -> None:
    others = [c for c in rows.others if c is not runs.parameter and len(set(c.texts)) > 1]
    if len(clashes := runs.clashes()):
        raise _clash(rows, runs, others, clashes)
    for column in [*others, rows.files] if len(rows.files.texts) > 1 else others:
        codes, count = column.merged()
        codes = codes.take(runs.order)
        changes = runs.follows & (codes[1:] != codes[:-1])
        if not changes.any():
            if column is not rows.files:
                _note_second_parameter(column, codes[runs.offsets[:-1]], count, runs)
        elif _splits_runs(column, codes, count, changes, runs, column is rows.files):
            at = int(changes.argmax())
            lead = f"{_both(rows, runs, at)}: {runs.describe(runs.run_of(at))} is several runs"
            raise _told_apart(lead, column, rows, runs.order[at])
        elif column is rows.files:
            spread = np.unique(np.searchsorted(runs.offsets, np.flatnonzero(changes), "right"))
            note(
                f"rows from several files were joined in {plural(len(spread), 'run')}, such as "
                f"{runs.describe(spread[0] - 1)}; if those are different runs, label them apart"
            )


def _both(rows: Rows, runs: Grouped, at: int) -> str:
    first, second = sorted(runs.order[at : at + 2].tolist())
    if rows.files.text(first) == rows.files.text(second):
        return f"{rows.files.text(first)}, lines {rows.lines[first]} and {rows.lines[second]}"
    return f"{rows.place(first)} and {rows.place(second)}"


def _clash(rows: Rows, runs: Grouped, others: list[Column], clashes: Ints) -> Exception:
    at = int(clashes[0])
    lead = (
        f"{_both(rows, runs, at)}: {runs.describe(runs.run_of(at))} has two values of "
        f"{quoted(rows.objective)} at {quoted(rows.time)} {full(runs.times[at])}"
    )
    first, second = runs.order[clashes], runs.order[clashes + 1]
    telling = []
    for column in [*others, rows.files]:
        codes, count = column.merged()
        if codes[first[0]] != codes[second[0]]:
            # A measurement differs between such rows too, but has more values than a problem.
            sure = names_a_problem(column.heading) or (codes[first] != codes[second]).all()
            telling.append(((not sure, count), column))
    if telling:
        return _told_apart(lead, min(telling, key=lambda t: t[0])[1], rows, first[0])
    rest = f" but perhaps {listing(rows.ignored)}" if rows.ignored else ""
    return FileError(
        f"{lead}, and no column tells them apart{rest}; give each run a label of its own, and "
        "one row for each time"
    )


def _told_apart(lead: str, column: Column, rows: Rows, row: int) -> Exception:
    if column is rows.files:
        return FileError(
            f"{lead}. The files use the same labels in {quoted(rows.run.heading)}: label their "
            "runs apart, or import them one by one if they are of different problems"
        )
    lead += f", and the column {quoted(column.heading)} tells them apart"
    keep = f"keep one, as in {flag('where', f'{column.heading}={column.text(row)}')}"
    if (role := role_of(column.heading)) in ("run", "time"):
        return SettingsError(f"{lead}; give {flag(role, column.heading)}, or {keep}")
    return SettingsError(f"{lead}; {keep}")


def _splits_runs(
    column: Column, codes: Ints, count: int, changes: Mask, runs: Grouped, of_files: bool
) -> bool:
    """Whether a column that changes within runs marks logs side by side, and not a run's state."""
    total = len(runs.labels)
    owners = np.repeat(np.arange(total), np.diff(runs.offsets))
    present, pieces = numbered(owners * count + codes, total * count)
    if np.count_nonzero(changes) <= len(present) - total:
        return False  # one piece follows the other
    if names_a_problem(column.heading):
        return True
    # Logs of two problems begin at one time. So do copies of a file, which do no harm.
    starts = runs.offsets[:-1]
    twice = np.isin(starts, ties := runs.ties()) & np.isin(starts, ties[changes[ties]])
    if 2 * np.count_nonzero(twice) > total and 2 * len(ties) < len(codes) - 1 and not of_files:
        return True
    if len(codes) < _TELLING_LENGTH * len(present) or not all(moves(runs.objectives, runs.follows)):
        return False
    order = np.argsort(pieces, kind="stable")
    return not all(moves(runs.objectives[order], np.diff(pieces[order]) == 0))


def _note_second_parameter(column: Column, codes: Ints, count: int, runs: Grouped) -> None:
    """Of a column with one value in each run, unless it only renames the runs or the values."""
    if count < 2 or 2 * count > len(codes) or role_of(column.heading):
        return
    for names in (runs.labels, runs.run_values.tolist()):
        if count == len(set(names)) == len(set(zip(names, codes.tolist(), strict=True))):
            return
    note(second_parameter(column.heading, column.text(runs.order[0])))


def second_parameter(heading: str, example: str) -> str:
    return (
        f"{quoted(heading)} differs between runs, as a second parameter or problem would, and is "
        f"ignored; to keep one of its values, give {flag('where', f'{heading}={example}')}"
    )
