"""Finds logs of several problems, or of a second parameter, among the runs."""

from typing import NamedTuple

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing.headings import names_a_problem, role_of
from tuitune.importing.messages import flag, listing, second_parameter
from tuitune.importing.runs import Runs, directions
from tuitune.importing.table import Mask, Texts
from tuitune.notes import note
from tuitune.text import full, plural, quoted

# Shorter pieces of a run may all go one way by chance.
_TELLING_LENGTH = 3


class _Label(NamedTuple):
    """Something that may tell runs apart: a column, or the file that a row is in."""

    heading: str | None  # None for the file
    texts: Texts


def check_mixtures(runs: Runs) -> None:
    table = runs.table
    labels = [
        _Label(column.heading, column.few_texts.merged)
        for column in runs.roles.others
        if column is not runs.parameter and column.few_texts and column.varies
    ]
    if len(table.files) > 1:
        labels.append(_Label(None, Texts([f.name for f in table.files], table.file_numbers)))
    if len(runs.clashes):
        raise _clash(runs, labels)
    for label in labels:
        changes = runs.goes_on & (np.diff(label.texts.codes[runs.rows]) != 0)
        if not changes.any():
            _note_second_parameter(runs, label)
        elif _splits_runs(runs, label, changes):
            at = int(changes.argmax())
            lead = f"{_both(runs, at)}: {runs.describe(runs.owners[at])} is several runs"
            raise _told_apart(runs, lead, label, runs.rows[at])
        elif label.heading is None:
            joined = np.unique(runs.owners[1:][changes])
            note(
                f"rows from several files were joined in {plural(len(joined), 'run')}, such as "
                f"{runs.describe(joined[0])}; if those are different runs, label them apart"
            )


def _both(runs: Runs, at: int) -> str:
    table = runs.table
    first, second = sorted(runs.rows[at : at + 2].tolist())
    if table.file_of(first) is table.file_of(second):
        return f"{table.file_of(first).name}, lines {table.lines[first]} and {table.lines[second]}"
    return f"{table.place(first)} and {table.place(second)}"


def _clash(runs: Runs, labels: list[_Label]) -> Exception:
    at, roles = int(runs.clashes[0]), runs.roles
    lead = (
        f"{_both(runs, at)}: {runs.describe(runs.owners[at])} has two values of "
        f"{quoted(roles.objective.heading)} at {quoted(roles.time.heading)} {full(runs.times[at])}"
    )
    first, second = runs.rows[runs.clashes], runs.rows[runs.clashes + 1]

    def doubt(label: _Label) -> tuple[bool, int]:
        # A measurement differs between such rows too, but has more values than a problem.
        always_differs = (label.texts.codes[first] != label.texts.codes[second]).all()
        is_sure = names_a_problem(label.heading or "") or always_differs
        return not is_sure, len(label.texts.texts)

    telling = [each for each in labels if each.texts.at(first[0]) != each.texts.at(second[0])]
    if telling:
        return _told_apart(runs, lead, min(telling, key=doubt), first[0])
    unread = [column.heading for column in roles.others if not column.few_texts]
    rest = f" but perhaps {listing(unread)}" if unread else ""
    return FileError(
        f"{lead}, and no column tells them apart{rest}; give each run a label of its own, and "
        "one row for each time"
    )


def _told_apart(runs: Runs, lead: str, label: _Label, row: int) -> Exception:
    if label.heading is None:
        heading = runs.roles.run.heading if runs.roles.run else "file"
        return FileError(
            f"{lead}. The files use the same labels in {quoted(heading)}: label their "
            "runs apart, or import them one by one if they are of different problems"
        )
    lead += f", and the column {quoted(label.heading)} tells them apart"
    keep = f"keep one, as in {flag('where', f'{label.heading}={label.texts.at(row)}')}"
    if (role := role_of(label.heading)) in ("run", "time"):
        return SettingsError(f"{lead}; give {flag(role, label.heading)}, or {keep}")
    return SettingsError(f"{lead}; {keep}")


def _splits_runs(runs: Runs, label: _Label, changes: Mask) -> bool:
    """Say whether a label that changes within runs marks logs side by side, and not a state."""
    run_count, size = len(runs.labels), len(runs.rows)
    keys = runs.owners.astype(np.int64) * len(label.texts.texts) + label.texts.codes[runs.rows]
    piece_keys, pieces = np.unique(keys, return_inverse=True)
    if np.count_nonzero(changes) <= len(piece_keys) - run_count:
        return False  # one piece follows the other
    if names_a_problem(label.heading or ""):
        return True
    # Logs of two problems begin at one time. So do copies of a file, which do no harm.
    begun_twice = np.isin(runs.firsts, runs.ties[changes[runs.ties]])
    are_copies = 2 * len(runs.ties) >= size - 1
    if label.heading and 2 * np.count_nonzero(begun_twice) > run_count and not are_copies:
        return True
    if size < _TELLING_LENGTH * len(piece_keys):
        return False
    order = np.argsort(pieces, kind="stable")
    runs_go_both_ways = all(directions(runs.objectives, runs.goes_on))
    pieces_go_both_ways = all(directions(runs.objectives[order], np.diff(pieces[order]) == 0))
    return runs_go_both_ways and not pieces_go_both_ways


def _note_second_parameter(runs: Runs, label: _Label) -> None:
    """Point out a column with one text in each run, unless it renames the runs or the values."""
    codes, count = label.texts.codes[runs.rows[runs.firsts]].tolist(), len(label.texts.texts)
    if not label.heading or count < 2 or 2 * count > len(codes) or role_of(label.heading):
        return
    for names in (runs.labels, runs.value_ranks.tolist()):
        if count == len(set(names)) == len(set(zip(names, codes, strict=True))):
            return
    note(second_parameter(label.heading, label.texts.at(runs.rows[0])))
