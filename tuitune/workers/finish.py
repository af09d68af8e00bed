"""Finishing a file of repeats, and checking one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from tuitune.ea.draws import Stream
from tuitune.ea.external import OwnProblem
from tuitune.ea.problems import describe
from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import FileError, TuituneError
from tuitune.hosting.hosts import Hosts
from tuitune.notes import note
from tuitune.settings.settings import Settings, has_own_problem, redrawn
from tuitune.store.checking import Check, Difference, differing_column
from tuitune.text import clean
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.sameness import changed, is_noisy, note_noise, probe
from tuitune.tuning.target import prepare
from tuitune.tuning.trust import Named, with_trusted_code
from tuitune.workers.dispatch import Dispatch
from tuitune.workers.pools import Workers
from tuitune.workers.remarks import NOISY, probe_subject, version_subject
from tuitune.workers.repeated import RepeatedFile
from tuitune.workers.tasks import Bench, Identity, Task

_SAMPLE = 40
_REMADE = 3  # before more are added


def finish(
    file: RepeatedFile, pool: Workers, named: Named | None, progress: Tick = no_tick
) -> None:
    """Make the missing repeats. Nothing need be `named` if this process has just made the file."""
    share = file.done() / file.planned()

    def tick(_: float) -> None:
        progress(share)

    try:
        tasks = file.tasks() if named is None else _trusted(file, named)
        with Hosts(pool.site) as hosts:
            tasks = _in_its_stream(file, tasks, hosts, tick)
        if any(has_own_problem(task.settings) for task in tasks):
            tasks = _with_identities(file, tasks, pool, tick)
        tasks = _with_tuner_versions(file, tasks, pool, tick)
        file.declare(file.origin.doubt())
        Dispatch(file, tasks, progress).run(pool)
    except TuituneError:
        with suppress(FileError):
            if named is None and not file.done():
                file.file.delete()
        raise


def verify(file: RepeatedFile, named: Named, progress: Tick = no_tick) -> Check:
    """Check what needs no run in every row, and make a sample of the repeats again."""
    tasks, count, noun = _trusted(file, named), file.done(), file.NOUN
    counts = {f"{noun}_count": count, "sample": min(count, _SAMPLE)}
    with Hosts() as hosts:
        each = (
            next(_differences(file, _drawing(tasks, stream), _SAMPLE, hosts, progress), None)
            for stream in file.origin.streams
        )
        flaw = next(file.flaws(), None) or ((first := next(each)) and all(each) and first)
    checked = f"{counts['sample']:,} of {count:,} {noun}s came out the same when made again"
    return Check(counts, checked, Difference(None, flaw) if flaw else None)


def _trusted(file: RepeatedFile, named: Named) -> list[Task]:
    return [replace(t, settings=with_trusted_code(t.settings, named)) for t in file.tasks()]


def _drawing(tasks: list[Task], stream: Stream) -> list[Task]:
    return [replace(task, settings=redrawn(task.settings, stream=stream)) for task in tasks]


def _in_its_stream(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> list[Task]:
    """If the file may have either of two streams, its rows tell."""
    likelier, *others = (_drawing(tasks, stream) for stream in file.origin.streams)
    if not (others and describe(file.settings.problem).sampled):
        return likelier
    fits = (
        not any(_differences(file, ts, file.TELLING, hosts, tick)) for ts in (likelier, *others)
    )
    return others[0] if not next(fits) and next(fits) else likelier


def _with_identities(
    file: RepeatedFile, tasks: list[Task], pool: Workers, tick: Tick
) -> list[Task]:
    """Refuse a function that is not the file's, and tell the workers how to know it."""
    known: dict[str, Identity | None] = {}
    evidence = None
    with Hosts(pool.site) as hosts:
        for task in tasks:
            if (key := probe_subject(task.settings)) in known:
                continue
            settings, runner = prepare(task.settings, hosts, tick)
            known[key] = None
            if isinstance(runner, OwnProblem):
                again = partial(probe, settings, runner, tick)
                known[key] = found = Identity(runner.digest, None if is_noisy(again) else again())
                if set(file.remarks(key)) - {found.probe, NOISY}:
                    evidence = "it gives other values than when this began"
        own = next(task.settings for task in tasks if has_own_problem(task.settings))
        remake = partial(_differences, file, tasks, _REMADE, hosts, tick)
        noisy = any(identity and identity.probe is None for identity in known.values())
        if not (noisy or evidence) and (evidence := next(remake(), None)):
            noisy = is_noisy(lambda: list(remake()))
    if noisy:
        note_noise(own)
    elif evidence and (doubt := file.origin.doubt()):
        note(f"{evidence}; {doubt}")
    elif evidence:
        raise changed(own, evidence, f"start a new {file.file.format.noun}")
    return [replace(task, identity=known[probe_subject(task.settings)]) for task in tasks]


def _with_tuner_versions(
    file: RepeatedFile, tasks: list[Task], pool: Workers, tick: Tick
) -> list[Task]:
    versions = {}
    with Hosts(pool.site) as hosts:
        for name, settings in {task.settings.tuner: task.settings for task in tasks}.items():
            if file.remarks(version_subject(settings)):
                versions[name] = HostedTuner(settings, hosts).version(tick)
                if differs := _other_tuner(file, settings, hosts, tick):
                    note(differs)
    return [replace(task, tuner_version=versions.get(task.settings.tuner)) for task in tasks]


def _other_tuner(file: RepeatedFile, settings: Settings, hosts: Hosts, tick: Tick) -> str | None:
    recorded = file.remarks(version_subject(settings))
    return HostedTuner(settings, hosts).other_than(recorded[0], tick) if recorded else None


def _differences(
    file: RepeatedFile, tasks: list[Task], size: int, hosts: Hosts, progress: Tick
) -> Iterator[str]:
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
        tick = part_of(progress, index, len(places))
        result = task.make(Bench(*prepare(task.settings, hosts, tick), hosts, tick), row["repeat"])
        columns, again = file.rows([result])[file.TABLE]
        if what := differing_column(row, columns, again):
            why = _other_tuner(file, task.settings, hosts, tick)
            yield f"{where} differs: {what}" + (f" ({why})" if why else "")
