"""Starts the command, hosted children and Dask as copies of a Python that has done their imports.

A copy is a process like any other: a child of the test, with its own files, session and signals.
A test that changes what Python reads as it starts gets a new Python, as all do with `--cold`.
"""

import ctypes
import inspect
import os
import pickle
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial

from tests.support import warm_server
from tests.support.commands import PROGRAM
from tuitune.hosting.child import _START

_READ_AT_START = "PYTHON", "LC_", "LANG", "TEXTUAL", "NPY_", "OPENBLAS", "LD_"
_ADOPT_ORPHANS = 36
_cold_start = subprocess.Popen._execute_child
_signature = inspect.signature(_cold_start)


def _read_at_start(env):
    return {name: value for name, value in env.items() if name.startswith(_READ_AT_START)}


def _uses_dask(words):
    own = {PROGRAM: "--scheduler", sys.executable: "--scheduler-file"}
    return own.get(words[0]) in words


@contextmanager
def _adopting_orphans():
    prctl = ctypes.CDLL(None).prctl
    assert prctl(_ADOPT_ORPHANS, 1, 0, 0, 0) == 0
    try:
        yield
    finally:
        prctl(_ADOPT_ORPHANS, 0, 0, 0, 0)


class _Server:
    """For the commands that it `suits`."""

    def __init__(self, suits, env, modules):
        self._suits, self._env, self._modules = suits, env, modules
        self._process = None

    def serves(self, command, env):
        return self._suits(command) and _read_at_start(env) == _read_at_start(self._env)

    def copy(self, request, streams):
        """Its process id."""
        if not self._process:
            self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", warm_server.__file__, *self._modules],
                    stdin=theirs,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    cwd="/",
                    env=self._env,
                    start_new_session=True,
                )
        with _adopting_orphans():
            socket.send_fds(self._line, [pickle.dumps(request)], streams)
            return int(self._line.recv(20) or self._process.stdout.read())

    def stop(self):
        if self._process:
            with self._process, self._line:
                self._process.kill()


class WarmStarts:
    def __init__(self, env):
        self._owner, self._turn = os.getpid(), threading.RLock()
        child = "tuitune.hosting.keeper", "tuitune.tuning.hosted", "tuitune.ea.external", "optuna"
        command = "tuitune.cli", "tuitune.library", "tuitune.experiments", "tuitune.ui"
        dask = "distributed.cli.dask_scheduler", "distributed.cli.dask_worker", "numpy.random"
        self._servers = (
            _Server(lambda words: _START in words, env | {"PYTHONHASHSEED": "0"}, child),
            _Server(_uses_dask, env, dask),
            _Server(lambda words: words[0] == PROGRAM, env, (*command, "tests.support.terminal")),
        )

    def start(self, *arguments):
        """In place of `Popen._execute_child`."""
        given = _signature.bind(*arguments).arguments
        process, command = given["self"], [str(word) for word in given["args"]]
        env, setup = dict(os.environ if given["env"] is None else given["env"]), given["preexec_fn"]
        server = next((each for each in self._servers if each.serves(command, env)), None)
        # Only the server's parent can adopt a copy, and only a `partial` is sent to one.
        if not server or os.getpid() != self._owner or not isinstance(setup, partial | None):
            return _cold_start(*arguments)
        folder = os.path.abspath(given["cwd"] or ".")  # noqa: PTH100
        request = command, folder, env, given["start_new_session"], setup
        ends = [
            given[end]
            for end in ["p2cread", "p2cwrite", "c2pread", "c2pwrite", "errread", "errwrite"]
        ]
        streams = [own if end < 0 else end for own, end in enumerate((ends[0], ends[3], ends[5]))]
        with self._turn:
            process.pid, process._child_created = server.copy(request, streams), True
        return process._close_pipe_fds(*ends)

    def stop(self):
        for server in self._servers:
            server.stop()
