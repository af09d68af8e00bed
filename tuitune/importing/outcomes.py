"""The column that says how each run of a table of runtimes ended."""

import re
from dataclasses import replace

import numpy as np

from tuitune.importing.filters import Filter, rows_kept
from tuitune.importing.headings import key, names_an_outcome, penalty_in, role_of
from tuitune.importing.messages import flag, listing
from tuitune.importing.options import Options
from tuitune.importing.questions import Answer
from tuitune.importing.table import Column, Mask, Table
from tuitune.notes import note
from tuitune.text import quoted

_SOLVED = re.compile(r"ok|solved|success(ful)?|(un)?sat(isfiable)?|opt(imal|imum)?|done|finished")
_TIMED_OUT = re.compile(r"timed?-?out|timelimit(exceeded|reached)?|tle?|t/?o")
_TRUE = re.compile(r"1(\.0)?|true|yes|y")
_FALSE = re.compile(r"0(\.0)?|false|no|n")
_MOST_OUTCOMES = 12  # a column with more different texts is no status
_ASLIB_HEADINGS = {"instance_id", "repetition", "algorithm", "runstatus"}


def solved_rows(table: Table, status: Column, options: Options) -> Mask:
    """Say of each row whether its status is one that --solved names."""
    wanted = Filter(status.heading, [value for _, value in options.solved], option="solved")
    solved = rows_kept(status, wanted)
    wanted.check(table.name)
    overlooked = [text for text in _matching(status, _SOLVED) if not wanted.keeps(text)]
    if overlooked:
        note(
            f"runs with {listing(overlooked)} count as unsolved; if they are solved, add "
            f"{flag('solved', f'{status.heading}={overlooked[0]}')}"
        )
    return solved


def timed_out_rows(status: Column) -> Mask:
    """Say of each row whether its status plainly says that the run timed out."""
    texts = _matching(status, _TRUE if _flags_time_outs(status) else _TIMED_OUT)
    if not texts:
        return np.zeros(status.size, dtype=bool)
    return rows_kept(status, Filter(status.heading, texts))


def solved_answers(table: Table) -> list[Answer]:
    """Return a way to read the table as one of runtimes, for each column of outcomes."""
    answers = []
    for column in table.columns:
        if not column.few_texts or len(column.few_texts.texts) > _MOST_OUTCOMES:
            continue
        if texts := _texts_of_solved_runs(column):
            typed = " ".join(flag("solved", f"{column.heading}={text}") for text in texts)
            remark = f"if each row is a whole run; {quoted(column.heading)} has "
            remark += listing(column.few_texts.texts, most=4)
            solved = tuple((column.heading, text) for text in texts)
            answers.append(Answer(typed, remark, changes={"solved": solved}))
    return answers


def _texts_of_solved_runs(column: Column) -> list[str]:
    """Return the column's texts that seem to say that a run is solved."""
    if texts := _matching(column, _SOLVED):
        return texts
    if not names_an_outcome(column.heading):
        return []
    # A status of 0 may mean either, so only a heading such as "solved" is trusted.
    if key(column.heading).endswith(("status", "outcome")):
        return []
    return _matching(column, _FALSE if _flags_time_outs(column) else _TRUE)


def _flags_time_outs(column: Column) -> bool:
    """Say whether the heading is one such as "timed_out", under which true means unsolved."""
    return bool(_TIMED_OUT.fullmatch(key(column.heading)))


def holds_outcomes(column: Column) -> bool:
    return bool(_matching(column, _SOLVED))


def is_of_aslib(table: Table) -> bool:
    """Say whether the table has the columns of ASlib's algorithm_runs.arff, with a runtime."""
    measures = set(table.headings) - _ASLIB_HEADINGS
    has_runtime = any(role_of(heading) == "time" or penalty_in(heading) for heading in measures)
    return has_runtime and _ASLIB_HEADINGS.issubset(table.headings)


def with_aslibs_roles(options: Options) -> Options:
    """Return the options with the roles that ASlib defines, where no flag says otherwise."""
    if options.fitness is not None:
        return options
    has_another_role = "instance_id" in (options.each, options.run, options.parameter)
    keeps_one_instance = sum(heading == "instance_id" for heading, _ in options.where) == 1
    instance = None if has_another_role or keeps_one_instance else "instance_id"
    return replace(
        options,
        parameter=options.parameter or "algorithm",
        instance=options.instance or instance,
        solved=options.solved or (("runstatus", "ok"),),
    )


def _matching(column: Column, words: re.Pattern[str]) -> list[str]:
    texts = column.few_texts.texts if column.few_texts else []
    return [text for text in texts if words.fullmatch(key(text))]
