"""Finds logs of several problems, or of a second parameter, among the runs."""

from collections.abc import Iterator

import numpy as np

from tuitune.errors import FileError, TuituneError
from tuitune.importing.messages import Note, flag, listing, second_parameter
from tuitune.importing.roles.guesses.words import may_label_runs, names_a_problem, role_of
from tuitune.importing.roles.question import Question
from tuitune.importing.runs.duplicate_times import second_start, side_by_side
from tuitune.importing.runs.grouping import Runs, directions
from tuitune.importing.table.columns import Column, Ints, Texts
from tuitune.text import plural, quoted

# Shorter pieces of a run may all go one way by chance.
_TELLING_LENGTH = 3
_FEWEST_CLASHES = 3  # fewer do not show that a column separates curves
_NEARLY_ALL = 0.95


def check_mixtures(runs: Runs) -> list[Note]:
    """Refuse runs that are really several, or of several problems. Note what is just suspect."""
    if rows := second_start(runs) or side_by_side(runs):
        raise _several_runs(runs, *rows)
    notes: list[Note] = []
    for column, texts in _factors(runs).items():
        codes = texts.codes[runs.rows]
        changes = _changes_within_runs(runs, codes)
        if not len(changes):
            notes += _check_between_runs(runs, column, texts)
        elif _separates_clashes(runs, codes):
            raise _several_runs(runs, *runs.rows_from(runs.clashes[0]))
        elif _is_a_problem(runs, column) or _splits_runs(runs, codes, changes):
            raise _several_runs(runs, *runs.rows_from(changes[0]))
    notes += _check_files(runs)
    if runs.roles.run and names_a_problem(runs.roles.run.name):
        notes += _unpaired(runs, runs.roles.run)
    return notes


def _factors(runs: Runs) -> dict[Column, Texts]:
    """Return the varying columns of few texts that neither have a role nor follow the instance."""
    factors = {}
    for column in runs.roles.others:
        if column is not runs.parameter and column.few_texts and column.varies:
            texts = column.few_texts.merged
            if not runs.roles.describes_the_instance(texts):
                factors[column] = texts
    return factors


def _changes_within_runs(runs: Runs, codes: Ints) -> Ints:
    """Return the observations whose next is of the same run, but has another code."""
    return np.flatnonzero(runs.goes_on & (np.diff(codes) != 0))


def _is_a_problem(runs: Runs, column: Column) -> bool:
    """Say whether the column seems to tell problems apart."""
    if names_a_problem(column.name):
        return True
    # A field beside the parameter in the path was varied on purpose, as a problem is.
    is_a_field = column.is_from_paths and runs.parameter.is_from_paths
    return is_a_field and not may_label_runs(column.name)


def _several_runs(runs: Runs, first: int, second: int) -> TuituneError:
    """Return the error for two rows that were taken for one run, and cannot be."""
    table = runs.table
    doubt = (
        f"{table.places(first, second)}: {runs.describe(runs.run_of_row[first])} is several runs"
    )
    differing = [
        c.name for c, texts in _factors(runs).items() if texts.at(first) != texts.at(second)
    ]
    if differing:
        doubt += f"; these rows differ in {listing(differing)}"
        return Question(["problem"], doubt, parameter=runs.parameter.name)
    if table.file_of(first) is not table.file_of(second):
        return Question(["problem"], f"{doubt}; the files use the same labels")
    return FileError(
        f"{doubt}; give each run a label of its own, or delete the rows of a run that was begun "
        "again"
    )


def _pieces(runs: Runs, codes: Ints) -> tuple[int, Ints]:
    """Split each run by the codes. Return how many pieces there are, and each observation's."""
    keys = runs.owners.astype(np.int64) * (int(codes.max()) + 1) + codes
    piece_keys, pieces = np.unique(keys, return_inverse=True)
    return len(piece_keys), pieces


def _directions_of_pieces(runs: Runs, pieces: Ints) -> tuple[bool, bool]:
    """Say whether any piece ever falls, and whether any ever rises."""
    order = np.argsort(pieces, kind="stable")
    return directions(runs.objectives[order], np.diff(pieces[order]) == 0)


def _separates_clashes(runs: Runs, codes: Ints) -> bool:
    """Say whether a column such as train/test makes curves of the rows that share a time."""
    if len(runs.clashes) < _FEWEST_CLASHES or 2 * len(runs.clashes) < len(runs.labels):
        return False
    if np.mean(codes[runs.clashes] != codes[runs.clashes + 1]) < _NEARLY_ALL:
        return False
    piece_count, pieces = _pieces(runs, codes)
    change_count = len(_changes_within_runs(runs, codes))
    take_turns = change_count > piece_count - len(runs.labels)
    # A column that mirrors the objective differs there too, but its pieces never move.
    return take_turns and len(codes) >= 2 * piece_count and any(_directions_of_pieces(runs, pieces))


def _splits_runs(runs: Runs, codes: Ints, changes: Ints) -> bool:
    """Say whether codes that change within runs mark logs side by side, and not a run's state."""
    piece_count, pieces = _pieces(runs, codes)
    run_count = len(runs.labels)
    row_count = len(runs.rows)
    if len(changes) <= piece_count - run_count:
        return False  # one piece follows the other
    falls, rises = _directions_of_pieces(runs, pieces)
    # Logs of two problems begin at one time. So do copies of a file, which do no harm.
    begun_twice = np.isin(runs.firsts, np.intersect1d(runs.ties, changes))
    are_copies = 2 * (len(runs.ties) - len(runs.clashes)) >= row_count - 1
    is_curve = (falls or rises) and row_count >= 2 * piece_count
    if 2 * np.count_nonzero(begun_twice) > run_count and is_curve and not are_copies:
        return True
    runs_go_both_ways = all(directions(runs.objectives, runs.goes_on))
    pieces_go_one_way = falls != rises
    return runs_go_both_ways and pieces_go_one_way and row_count >= _TELLING_LENGTH * piece_count


def _check_between_runs(runs: Runs, column: Column, texts: Texts) -> Iterator[Note]:
    """Judge a column with one text in each run. It may just rename the runs or the values."""
    codes = texts.codes[runs.rows[runs.firsts]].tolist()
    values = runs.value_ranks.tolist()
    text_count = len(set(codes))
    pairs_with_values = set(zip(values, codes, strict=True))
    pairs_with_labels = set(zip(runs.labels, codes, strict=True))
    renames_the_labels = text_count == len(set(runs.labels)) == len(pairs_with_labels)
    seldom_recurs = 2 * text_count > len(codes)
    if names_a_problem(column.name):
        # Runs may well have a problem instance each.
        labels_the_runs = len(pairs_with_values) == len(codes)
        is_harmless = labels_the_runs and (renames_the_labels or seldom_recurs)
        if renames_the_labels and not seldom_recurs:
            yield from _unpaired(runs, column)
    else:
        goes_with_the_value = len(pairs_with_values) == len(set(values))
        is_harmless = renames_the_labels or goes_with_the_value or seldom_recurs
    if text_count < 2 or is_harmless or role_of(column.name):
        return
    if _is_a_problem(runs, column):
        doubt = f"{runs.table.name}: the runs differ in {quoted(column.name)}"
        raise Question(["problem"], doubt, parameter=runs.parameter.name)
    yield second_parameter(column.name, texts.at(runs.rows[0]))


def _unpaired(runs: Runs, column: Column) -> Iterator[Note]:
    """Point out problems that merely label the runs, so that their differences count as noise."""
    if runs.roles.instance is None:
        yield Note(
            "unpaired",
            f"the values ran on the same problems, which {quoted(column.name)} names; with "
            f"{flag('instance', column.name)} they are compared within each, which tells more",
        )


def _check_files(runs: Runs) -> Iterator[Note]:
    """Note runs whose rows come from several files, and refuse those that are really several."""
    codes = runs.table.file_numbers[runs.rows]
    changes = _changes_within_runs(runs, codes)
    if not len(changes):
        return
    if _splits_runs(runs, codes, changes):
        raise _several_runs(runs, *runs.rows_from(changes[0]))
    joined = np.unique(runs.owners[changes])
    yield Note(
        "joined files",
        f"rows from several files were joined in {plural(len(joined), 'run')}, such as "
        f"{runs.describe(joined[0])}; if those are different runs, label them apart",
    )
