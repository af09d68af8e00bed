"""Reads all the runs that a survey keeps. See docs/files.md."""

import sqlite3
from collections.abc import Iterator

import numpy as np

from tuitune.ea.run import Floats
from tuitune.imported.runs import Improvements, Instances, Runtimes
from tuitune.store.columns import cell, number_cell
from tuitune.store.database import Database

_STORED_FLOAT = "<f8"  # a little-endian double


def read_improvements(file: Database, instances: Instances | None = None) -> Improvements:
    rows = file.rows("SELECT chi, times, fitness FROM improvements ORDER BY chi, repeat")
    with file.decoding():
        times = np.frombuffer(b"".join(row["times"] for row in rows), _STORED_FLOAT)
        fitness = np.frombuffer(b"".join(row["fitness"] for row in rows), _STORED_FLOAT)
        sizes = np.array([len(row["times"]) // times.itemsize for row in rows], dtype=np.int64)
        if not (rows and sizes.all() and sizes.sum() == len(times) == len(fitness)):
            raise ValueError("a run's improvements are incomplete")
        rates = np.array([row["chi"] for row in rows], dtype=np.float64)
        log_ends = _log_ends(file, len(rows)) if "log_ends" in file.tables else None
    offsets = np.append(0, sizes.cumsum())
    return Improvements(
        rates=rates,
        offsets=offsets,
        times=times,
        fitness=fitness,
        instances=instances,
        log_ends=log_ends,
    )


def _log_ends(file: Database, run_count: int) -> Floats:
    rows = file.rows("SELECT time FROM log_ends ORDER BY chi, repeat")
    if len(rows) != run_count:
        raise ValueError("log_ends lacks a run")
    return np.array([number_cell(row, "time") for row in rows], dtype=np.float64)


def read_runtimes(file: Database, instances: Instances | None) -> Runtimes:
    with file.decoding():
        rows = _runs(file, "chi, iterations, solved")
        table = np.fromiter(map(tuple, rows), dtype=(np.float64, 3))
    rates, times, solved = table.T
    return Runtimes.of(rates=rates, times=times, solved=solved == 1, instances=instances)


def read_instances(file: Database) -> Instances:
    """Number the instances in the order in which they appear, and give each run its number."""
    index_by_name: dict[str, int] = {}
    index_of_each_run = []
    with file.decoding():
        for row in _runs(file, "instance"):
            name = cell(row, "instance", str)
            if name not in index_by_name:
                index_by_name[name] = len(index_by_name)
            index_of_each_run.append(index_by_name[name])
    return Instances(tuple(index_by_name), np.array(index_of_each_run, dtype=np.int64))


def _runs(file: Database, columns: str) -> Iterator[sqlite3.Row]:
    """Yield the row of each run. They are read a value at a time, which takes less memory."""
    for (chi,) in file.rows("SELECT DISTINCT chi FROM runs ORDER BY chi"):
        yield from file.rows(f"SELECT {columns} FROM runs WHERE chi = ? ORDER BY repeat", (chi,))
