"""Finishing a file of repeats, and checking one."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from tuitune.ea.draws import Stream
from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.experiments.workers.dispatch import Dispatch
from tuitune.experiments.workers.pilot import version_subject
from tuitune.experiments.workers.pools import Workers
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.experiments.workers.tasks import Setup, Task
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.identity import (
    NOISY,
    Identity,
    changed,
    is_noisy,
    loaded_code,
    note_noise,
    probe_keys,
)
from tuitune.sessions.target import prepare
from tuitune.settings.settings import Settings, own_code, replace_unchecked
from tuitune.settings.trust import TrustedCode, trusted
from tuitune.store.columns import Check, Difference, differing_column
from tuitune.text import clean
from tuitune.tuning.hosted import HostedTuner

_SAMPLE = 40
_REMADE = 3  # before more are added


def finish(
    file: RepeatedFile,
    pool: Workers,
    named: TrustedCode,
    progress: Tick = no_tick,
    repeats: object = None,
    is_new: bool = False,
) -> None:
    """Make the missing repeats. A file that `is_new` is not kept if none can be made."""
    share = file.done() / file.planned()

    def tick(_: float) -> None:
        progress(share)

    try:
        tasks = _trusted(file, named)
        with Hosts(pool.site) as hosts:
            tasks, warnings = confirm(file, tasks, hosts, tick, is_new)
        if repeats is not None:
            tasks = _extended(file, tasks, repeats)
        for warning in warnings:
            file.declare(warning)
        Dispatch(file, tasks, progress).run(pool)
    except TuituneError:
        with suppress(FileError):
            if is_new and not file.done():
                file.file.delete()
        raise


def verify(file: RepeatedFile, named: TrustedCode, progress: Tick = no_tick) -> Check:
    """Check what needs no run in every row, and make a sample of the repeats again."""
    tasks, count, noun = _trusted(file, named), file.done(), file.NOUN
    counts = {f"{noun}_count": count, "sample": min(count, _SAMPLE)}
    with Hosts() as hosts:
        each = (
            next(_differences(file, _drawing(tasks, stream), _SAMPLE, hosts, progress), None)
            for stream in file.origin.streams
        )
        flaw = next(file.flaws(tasks), None) or ((first := next(each)) and all(each) and first)
    checked = f"{counts['sample']:,} of {count:,} {noun}s came out the same when made again"
    if not tasks:
        counts["sample"], checked = count, f"all {count:,} {noun}s are as they were imported"
    return Check(counts, checked, Difference(None, flaw) if flaw else None)


def _extended(file: RepeatedFile, tasks: list[Task], asked: object) -> list[Task]:
    counts = file.repeats_at(asked)
    if any(count < task.repeats for task, count in zip(tasks, counts, strict=True)):
        has = f"this {file.file.format.noun} has {tasks[0].repeats:,}"
        raise SettingsError(f"{has}, and can only get more", "repeats")
    file.extend(counts)
    return [replace(task, repeats=count) for task, count in zip(tasks, counts, strict=True)]


def _trusted(file: RepeatedFile, named: TrustedCode) -> list[Task]:
    tasks = file.tasks()
    safe = trusted([task.settings for task in tasks], named) if tasks else []
    return [replace(task, settings=each) for task, each in zip(tasks, safe, strict=True)]


def _drawing(tasks: list[Task], stream: Stream) -> list[Task]:
    return [
        replace(task, settings=replace_unchecked(task.settings, stream=stream)) for task in tasks
    ]


def _in_its_stream(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> list[Task]:
    """If the file may have either of two streams, its rows tell."""
    likelier, *others = (_drawing(tasks, stream) for stream in file.origin.streams)
    if not (others and file.settings.the_problem.sampled):
        return likelier
    fits = (
        not any(_differences(file, ts, file.TELLING, hosts, tick)) for ts in (likelier, *others)
    )
    return others[0] if not next(fits) and next(fits) else likelier


def confirm(
    file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick, is_new: bool = False
) -> tuple[list[Task], list[str]]:
    """The tasks, tied to what the file was made with; and why they may give other rows still."""
    tasks = _in_its_stream(file, tasks, hosts, tick)
    tasks, others = _with_tuner_versions(file, tasks, hosts, tick, is_new)
    warnings = [warning for warning in (file.origin.warning(), *others) if warning]
    return _with_identities(file, tasks, hosts, tick), warnings


def _with_identities(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> list[Task]:
    """Refuse a function or a tuner that is not the file's, and tell the workers how to know it."""
    stored = {task.key: task.settings for task in file.tasks()}
    known: dict[str, Identity] = {}
    groups: dict[tuple[tuple[str, str], ...], list[Task]] = {}
    confirmed = []

    def refuse(code: Mapping[str, str], evidence: str, draws: bool) -> None:
        if not (draws and (warning := file.origin.warning())):
            raise changed(code, evidence, f"start a new {file.file.format.noun}")
        note(f"{evidence}; {warning}")

    for task in tasks:
        own = {key: probe_keys(key, stored[task.key]) for key in own_code(task.settings)}
        if any(names[0] not in known for names in own.values()):
            for code in loaded_code(*prepare(task.settings, hosts, tick), hosts, tick):
                names, who = own[code.key], {code.key: code.name}
                known[names[0]] = found = known.get(names[0]) or code.identity()
                if found.probe == NOISY:
                    note_noise(who)
                elif file.probes(names) - {found.probe, NOISY}:
                    refuse(who, "it gives other values than when this began", code.key == "problem")
        identities = {key: known[names[0]] for key, names in own.items()}
        confirmed.append(replace(task, identities=identities))
        same_tuner = file.remarks(version_subject(task.settings)) in ([], [task.tuner_version])
        if own and same_tuner and all(each.probe != NOISY for each in identities.values()):
            groups.setdefault(tuple(own_code(task.settings).items()), []).append(task)
    for suspects, members in groups.items():
        remake = partial(_differences, file, members, _REMADE, hosts, tick)
        if evidence := next(remake(), None):
            if is_noisy(lambda: list(remake())):  # noqa: B023 - it is called at once
                note_noise(dict(suspects))
            else:
                refuse(dict(suspects), evidence, True)
    return confirmed


def _with_tuner_versions(
    file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick, is_new: bool
) -> tuple[list[Task], list[str | None]]:
    """Also, in words, which of them are not the file's."""
    versions: dict[str, str | None] = {}
    others = []
    for name, settings in {task.settings.tuner: task.settings for task in tasks}.items():
        if (recorded := file.remarks(version_subject(settings))) and is_new:
            versions[name] = recorded[0]  # it has just been asked, and is slow to start
        elif recorded:
            versions[name] = HostedTuner(settings.job, hosts).version(tick)
            others.append(_other_tuner(file, settings, hosts, tick))
    return [replace(t, tuner_version=versions.get(t.settings.tuner)) for t in tasks], others


def _other_tuner(file: RepeatedFile, settings: Settings, hosts: Hosts, tick: Tick) -> str | None:
    recorded = file.remarks(version_subject(settings))
    return HostedTuner(settings.job, hosts).other_than(recorded[0], tick) if recorded else None


def _differences(
    file: RepeatedFile, tasks: list[Task], size: int, hosts: Hosts, progress: Tick
) -> Iterator[str]:
    """Among so many evenly spread repeats of these tasks, the first and the last included."""
    by_key = {task.key: task for task in tasks}
    theirs = f"FROM {file.TABLE} WHERE {file.KEY} IN ({','.join(map(repr, by_key))})"
    count = file.file.rows(f"SELECT count(*) {theirs}")[0][0]
    places = sorted({(count - 1) * i // max(size - 1, 1) for i in range(size)}) if count else []
    sql = f"SELECT * {theirs} ORDER BY {file.KEY}, repeat LIMIT 1 OFFSET ?"
    for index, place in enumerate(places):
        (row,) = file.file.rows(sql, (place,))
        where = clean(f"{file.KEY} {row[file.KEY]}, repeat {row['repeat']}")
        task = by_key.get(row[file.KEY])
        if task is None or row["repeat"] not in range(1, task.repeats + 1):
            yield f"{where} is not part of the plan"
            continue
        tick = part_of(progress, index, len(places))
        result = task.make(Setup(*prepare(task.settings, hosts, tick), hosts, tick), row["repeat"])
        for table, (columns, again) in file.rows([result]).items():
            its = f"SELECT * FROM {table} WHERE {file.KEY} = ? AND repeat = ?"
            for stored in file.file.rows(its, (task.key, row["repeat"])):
                if what := differing_column(stored, columns, again):
                    why = _other_tuner(file, task.settings, hosts, tick)
                    yield f"{where} differs: {what}" + (f" ({why})" if why else "")
