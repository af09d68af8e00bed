"""Fitness functions that misbehave, each in its own way. Tests copy this file and name one."""

import atexit
import ctypes
import multiprocessing
import os
import pathlib
import random
import signal
import subprocess
import sys

import numpy as np

calls = 0


def plain(x):
    return x.sum()


def prints_from_c(x):
    ctypes.CDLL(None).puts(b"from C")
    ctypes.CDLL(None).fflush(None)
    return x.sum()


def reads_stdin(x):
    return x.sum() + len(sys.stdin.read())


def wanders(x):
    os.chdir("/")
    return x.sum()


def pooled(x):
    with multiprocessing.Pool(1) as pool:
        return pool.apply(plain, (x.copy(),))


def forks(x):
    if twin := os.fork():
        os.waitpid(twin, 0)
    return x.sum()


def in_a_tuple(x):
    return (x.sum(),)


def in_an_array(x):
    return x.sum(keepdims=True)


def says_goodbye(x):
    atexit.unregister(farewell)
    atexit.register(farewell)
    return x.sum()


def farewell():
    pathlib.Path("goodbye").touch()


def crashes_late(x):
    global calls
    calls += 1
    return x.sum() if calls < 1000 else ctypes.string_at(0)  # the crash


def quits(x):
    os._exit(3)


def look_up(table):
    return table[0]  # the bug


def buggy(x):
    return look_up({})


class Tensor:
    def __float__(self):
        raise RuntimeError


def tensor(x):
    return Tensor()


def imaginary(x):
    return np.complex128(x.sum() + 1j)


def infeasible(x):
    return -np.inf if x[0] else x.sum()


def cost(x):
    return len(x) - x.sum()


def tenths(x):
    return sum(0.1 * bit for bit in x.tolist())


def noisy(x):
    return x.sum() + random.random()


def stuck(x):
    """In C and holding the interpreter, with a helper that has left its process group."""
    if not pathlib.Path("be-stuck").exists():
        return x.sum()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    subprocess.Popen(["sleep", "300"], start_new_session=True)
    pathlib.Path("is-stuck").touch()
    return ctypes.PyDLL(None).sleep(300)
