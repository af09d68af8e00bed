"""Finishing a file of repeats, and checking one."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from tuitune.ea.draws import Stream
from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.experiments.workers.dispatch import Dispatch
from tuitune.experiments.workers.pilot import version_subject
from tuitune.experiments.workers.pools import Workers
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.experiments.workers.tasks import Task, set_up
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.identity import (
    NOISY,
    Identity,
    OwnCode,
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

# How many recorded repeats are made again.
_REMADE_TO_VERIFY = 40
_REMADE_BEFORE_ADDING = 3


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
        tasks = _trusted_tasks(file, named)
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
    tasks = _trusted_tasks(file, named)
    count = file.done()
    with Hosts() as hosts:
        flaw = next(file.flaws(tasks), None)
        if not flaw:
            flaw = _difference_in_any_stream(file, tasks, hosts, progress)
    if tasks:
        sample = min(count, _REMADE_TO_VERIFY)
        checked = f"{sample:,} of {count:,} {file.NOUN}s came out the same when made again"
    else:
        sample = count
        checked = f"all {count:,} {file.NOUN}s are as they were imported"
    return Check(
        counts={f"{file.NOUN}_count": count, "sample": sample},
        checked=checked,
        difference=Difference(None, flaw) if flaw else None,
    )


def _difference_in_any_stream(
    file: RepeatedFile, tasks: list[Task], hosts: Hosts, progress: Tick
) -> str | None:
    """Return None if a stream that the file may have fits it, or else the first difference."""
    found = []
    for stream in file.origin.streams:
        drawing = _drawing_from(stream, tasks)
        difference = next(_differences(file, drawing, _REMADE_TO_VERIFY, hosts, progress), None)
        if difference is None:
            return None
        found.append(difference)
    return found[0]


def _extended(file: RepeatedFile, tasks: list[Task], asked: object) -> list[Task]:
    """Raise the file's plan to the repeats that are asked for, and return the tasks with those."""
    counts = file.repeats_at(asked)
    if any(count < task.repeats for task, count in zip(tasks, counts, strict=True)):
        has = f"this {file.file.format.noun} has {tasks[0].repeats:,}"
        raise SettingsError(f"{has}, and can only get more", "repeats")
    file.extend(counts)
    return [replace(task, repeats=count) for task, count in zip(tasks, counts, strict=True)]


def _trusted_tasks(file: RepeatedFile, named: TrustedCode) -> list[Task]:
    """Return the file's tasks, with the code that the user has named."""
    tasks = file.tasks()
    if not tasks:
        return []
    safe = trusted([task.settings for task in tasks], named)
    return [replace(task, settings=settings) for task, settings in zip(tasks, safe, strict=True)]


def _drawing_from(stream: Stream, tasks: list[Task]) -> list[Task]:
    return [
        replace(task, settings=replace_unchecked(task.settings, stream=stream)) for task in tasks
    ]


def confirm(
    file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick, is_new: bool = False
) -> tuple[list[Task], list[str]]:
    """Tie the tasks to the stream, the tuners and the code that the file was made with.

    Return them, and the reasons why they may still give other rows than the file's.
    """
    tasks = _in_its_stream(file, tasks, hosts, tick)
    tasks, other_tuners = _with_tuner_versions(file, tasks, hosts, tick, is_new)
    warnings = [warning for warning in (file.origin.warning(), *other_tuners) if warning]
    tasks = _with_identities(file, tasks, hosts, tick)
    _confirm_own_code(file, tasks, hosts, tick)
    return tasks, warnings


def _in_its_stream(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> list[Task]:
    """Return the tasks with the file's stream. If it may have either of two, its rows tell."""

    def fit(candidates: list[Task]) -> bool:
        return not any(_differences(file, candidates, file.TELLING, hosts, tick))

    likelier, *others = [_drawing_from(stream, tasks) for stream in file.origin.streams]
    if not (others and file.settings.the_problem.sampled):
        return likelier
    if not fit(likelier) and fit(others[0]):
        return others[0]
    return likelier


def _with_tuner_versions(
    file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick, is_new: bool
) -> tuple[list[Task], list[str | None]]:
    """Return the tasks with their tuners' versions here, and how those differ from the file's."""
    settings_by_tuner = {task.settings.tuner: task.settings for task in tasks}
    versions: dict[str, str | None] = {}
    other_tuners = []
    for tuner, settings in settings_by_tuner.items():
        recorded = file.remarks(version_subject(settings))
        if recorded and is_new:
            versions[tuner] = recorded[0]  # it has just been asked, and is slow to start
        elif recorded:
            versions[tuner] = HostedTuner(settings.job, hosts).version(tick)
            other_tuners.append(_other_tuner(file, settings, hosts, tick))
    versioned = [replace(task, tuner_version=versions.get(task.settings.tuner)) for task in tasks]
    return versioned, other_tuners


def _other_tuner(file: RepeatedFile, settings: Settings, hosts: Hosts, tick: Tick) -> str | None:
    """Say how the tuner's version here differs from the file's, if it does."""
    recorded = file.remarks(version_subject(settings))
    if not recorded:
        return None
    return HostedTuner(settings.job, hosts).other_than(recorded[0], tick)


def _with_identities(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> list[Task]:
    """Return the tasks with the identities by which workers know the user's code.

    Refuse a function or a tuner whose probe is not the one in the file.
    """
    stored = {task.key: task.settings for task in file.tasks()}
    known: dict[str, Identity] = {}  # by the probe's current key, since many tasks share one
    identified = []
    for task in tasks:
        keys_by_setting = {
            setting: probe_keys(setting, stored[task.key]) for setting in own_code(task.settings)
        }
        if any(keys[0] not in known for keys in keys_by_setting.values()):
            settings, runner = prepare(task.settings, hosts, tick)
            for code in loaded_code(settings, runner, hosts, tick):
                keys = keys_by_setting[code.key]
                if keys[0] not in known:
                    known[keys[0]] = code.identity()
                _check_probe(file, code, known[keys[0]].probe, keys)
        identities = {setting: known[keys[0]] for setting, keys in keys_by_setting.items()}
        identified.append(replace(task, identities=identities))
    return identified


def _check_probe(file: RepeatedFile, code: OwnCode, probe: str, keys: list[str]) -> None:
    suspect = {code.key: code.name}
    if probe == NOISY:
        note_noise(suspect)
    elif file.probes(keys) - {probe, NOISY}:
        evidence = "it gives other values than when this began"
        _refuse(file, suspect, evidence, depends_on_draws=code.key == "problem")


def _confirm_own_code(file: RepeatedFile, tasks: list[Task], hosts: Hosts, tick: Tick) -> None:
    """Refuse a user's function or tuner that no longer gives a few of the recorded repeats."""
    tasks_by_code: dict[tuple[tuple[str, str], ...], list[Task]] = {}
    for task in tasks:
        code = own_code(task.settings)
        same_tuner = file.remarks(version_subject(task.settings)) in ([], [task.tuner_version])
        noisy = any(identity.probe == NOISY for identity in task.identities.values())
        if code and same_tuner and not noisy:
            tasks_by_code.setdefault(tuple(code.items()), []).append(task)
    for suspects, their_tasks in tasks_by_code.items():
        _confirm_repeats(file, dict(suspects), their_tasks, hosts, tick)


def _confirm_repeats(
    file: RepeatedFile, suspects: Mapping[str, str], tasks: list[Task], hosts: Hosts, tick: Tick
) -> None:
    def differences() -> Iterator[str]:
        return _differences(file, tasks, _REMADE_BEFORE_ADDING, hosts, tick)

    evidence = next(differences(), None)
    if not evidence:
        return
    if is_noisy(lambda: list(differences())):
        note_noise(suspects)
    else:
        _refuse(file, suspects, evidence, depends_on_draws=True)


def _refuse(
    file: RepeatedFile, suspects: Mapping[str, str], evidence: str, *, depends_on_draws: bool
) -> None:
    """Raise that the code has changed. Only warn if other random draws could be the cause."""
    warning = file.origin.warning() if depends_on_draws else None
    if not warning:
        raise changed(suspects, evidence, f"start a new {file.file.format.noun}")
    note(f"{evidence}; {warning}")


def _differences(
    file: RepeatedFile, tasks: list[Task], size: int, hosts: Hosts, progress: Tick
) -> Iterator[str]:
    """Make `size` recorded repeats of these tasks again, and yield how they differ from the file.

    The repeats are evenly spread, and include the first and the last.
    """
    task_by_key = {task.key: task for task in tasks}
    listed = ",".join(map(repr, task_by_key))
    their_rows = f"FROM {file.TABLE} WHERE {file.KEY} IN ({listed})"
    count = file.file.rows(f"SELECT count(*) {their_rows}")[0][0]
    if not count:
        return
    offsets = sorted({(count - 1) * i // max(size - 1, 1) for i in range(size)})
    row_at_offset = f"SELECT * {their_rows} ORDER BY {file.KEY}, repeat LIMIT 1 OFFSET ?"
    for index, offset in enumerate(offsets):
        (row,) = file.file.rows(row_at_offset, (offset,))
        repeat = row["repeat"]
        where = clean(f"{file.KEY} {row[file.KEY]}, repeat {repeat}")
        task = task_by_key.get(row[file.KEY])
        if task is None or repeat not in range(1, task.repeats + 1):
            yield f"{where} is not part of the plan"
            continue
        tick = part_of(progress, index, len(offsets))
        for difference in _differences_of_repeat(file, task, repeat, hosts, tick):
            yield f"{where} differs: {difference}"


def _differences_of_repeat(
    file: RepeatedFile, task: Task, repeat: int, hosts: Hosts, tick: Tick
) -> Iterator[str]:
    """Make one repeat again, and yield how each of its stored rows differs."""
    result = task.make(set_up(task.settings, hosts, tick), repeat)
    for table, (columns, made) in file.rows([result]).items():
        sql = f"SELECT * FROM {table} WHERE {file.KEY} = ? AND repeat = ?"
        for stored in file.file.rows(sql, (task.key, repeat)):
            difference = differing_column(stored, columns, made)
            if difference:
                cause = _other_tuner(file, task.settings, hosts, tick)
                yield f"{difference} ({cause})" if cause else difference
