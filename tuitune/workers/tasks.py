"""What a worker is given, and what it does with it."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.settings.settings import Settings
from tuitune.tuning.target import prepare

Result = tuple[Any, ...]


@dataclass(frozen=True)
class Task:
    """Repeats that differ only in their seed: a cell of a sweep, or one χ of a survey."""

    key: float  # its first column in the file
    settings: Settings
    repeats: int
    make: Callable[[Settings, Runner, int, Tick], Result]  # one repeat; it must pickle


@dataclass(frozen=True)
class Batch:
    task: Task
    repeats: list[int]


@dataclass(frozen=True)
class Done:
    key: float
    results: list[Result]
    seconds: float


def run_batch(batch: Batch, tick: Tick = no_tick) -> Done:
    task = batch.task
    settings, runner = prepare(task.settings)
    began = perf_counter()
    results = [task.make(settings, runner, repeat, tick) for repeat in batch.repeats]
    return Done(task.key, results, perf_counter() - began)
