"""Imports the modules that are named, and then copies itself for each request on stdin."""

import atexit
import gc
import os
import pickle
import pkgutil
import runpy
import signal
import socket
import sys
import threading
from contextlib import suppress
from importlib import import_module


def preload(names):
    """A package with all that is in it."""
    gc.disable()
    for name in names:
        with suppress(ImportError):  # of an extra that is not installed
            folders = getattr(import_module(name), "__path__", [])
            for inner in pkgutil.walk_packages(folders if "." in name else [], f"{name}."):
                import_module(inner.name)
    gc.freeze()
    gc.enable()


def serve():
    """Returns only in a copy, once the test has adopted it."""
    line = socket.socket(fileno=os.dup(0))
    while True:
        request, streams, *_ = socket.recv_fds(line, 1 << 17, 3)
        if not request:
            sys.exit()
        (held, release), (named, name) = os.pipe(), os.pipe()
        if not (middle := os.fork()):
            if copy := os.fork():
                os.write(name, b"%d" % copy)
                os._exit(0)
            os.close(release)
            os.read(held, 1)
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            for descriptor in (held, named, name, line.detach(), *streams):
                os.close(descriptor)
            return pickle.loads(request)
        os.waitpid(middle, 0)
        copy = os.read(named, 20)
        for descriptor in (held, release, named, name, *streams):
            os.close(descriptor)
        line.send(copy)


def run(command, folder, env, new_session, setup):
    """As `subprocess` and then Python would."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    if new_session:
        os.setsid()
    if setup:
        setup()
    if signal.getsignal(signal.SIGINT) == signal.SIG_DFL:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.stdout.reconfigure(line_buffering=sys.stdout.isatty())
    sys.modules["numpy"].random.seed()
    try:
        if command[0] != sys.executable:
            sys.argv = command
            runpy.run_path(command[0], run_name="__main__")
        elif command[1] == "-m":
            sys.path.insert(0, folder)
            sys.argv = command[2:]
            del sys.modules[command[2]]
            runpy.run_module(command[2], run_name="__main__")
        else:
            source, *sys.argv[1:] = command[command.index("-c") + 1 :]
            exec(source, {"__name__": "__main__"})
    except SystemExit as ending:
        return ending.code or 0
    return 0


if __name__ == "__main__":
    preload(sys.argv[1:])
    code = run(*serve())
    # Python's own ending, but for taking each module apart.
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    os._exit(code)
