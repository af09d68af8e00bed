"""Finishing a file of repeats, and checking one."""

from collections.abc import Iterator
from dataclasses import replace

from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.store.checking import Check, Difference, differing_column
from tuitune.text import clean
from tuitune.tuning.trust import Named, with_trusted_code
from tuitune.workers.dispatch import Dispatch
from tuitune.workers.pools import Workers
from tuitune.workers.repeated import RepeatedFile
from tuitune.workers.tasks import Batch, Task, run_batch

_SAMPLE = 40


def finish(
    file: RepeatedFile, pool: Workers, named: Named | None, progress: Tick = no_tick
) -> None:
    """Make the missing repeats. Nothing need be `named` if this process has just made the file."""
    Dispatch(file, file.tasks() if named is None else _trusted(file, named), progress).run(pool)


def verify(file: RepeatedFile, named: Named, progress: Tick = no_tick) -> Check:
    """Check what needs no run in every row, and make a sample of the repeats again."""
    tasks, count, noun = _trusted(file, named), file.done(), file.NOUN
    counts = {f"{noun}_count": count, "sample": min(count, _SAMPLE)}
    flaw = next(file.flaws(), None) or next(_differences(file, tasks, _SAMPLE, progress), None)
    checked = f"{counts['sample']:,} of {count:,} {noun}s came out the same when made again"
    return Check(counts, checked, Difference(None, flaw) if flaw else None)


def _trusted(file: RepeatedFile, named: Named) -> list[Task]:
    return [replace(t, settings=with_trusted_code(t.settings, named)) for t in file.tasks()]


def _differences(file: RepeatedFile, tasks: list[Task], size: int, progress: Tick) -> Iterator[str]:
    """Among so many evenly spread repeats, the first and the last included."""
    by_key, count = {task.key: task for task in tasks}, file.done()
    places = sorted({(count - 1) * i // max(size - 1, 1) for i in range(size)}) if count else []
    sql = f"SELECT * FROM {file.TABLE} ORDER BY {file.KEY}, repeat LIMIT 1 OFFSET ?"
    for index, place in enumerate(places):
        (row,) = file.file.rows(sql, (place,))
        where = clean(f"{file.KEY} {row[file.KEY]}, repeat {row['repeat']}")
        task = by_key.get(row[file.KEY])
        if task is None or row["repeat"] not in range(1, task.repeats + 1):
            yield f"{where} is not part of the plan"
            continue
        done = run_batch(Batch(task, [row["repeat"]]), part_of(progress, index, len(places)))
        columns, again = file.rows(done.results)[file.TABLE]
        if what := differing_column(row, columns, again):
            yield f"{where} differs: {what}"
