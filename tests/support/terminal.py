"""A program in a real pseudo-terminal, with an emulated screen."""

import fcntl
import os
import select
import signal
import struct
import subprocess
import termios
import time
from functools import partial

import pyte

from tests.support.commands import PATIENCE


def take_terminal(ignore_hangup):
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGHUP, signal.SIG_IGN if ignore_hangup else signal.SIG_DFL)


class Terminal:
    def __init__(self, *command, size=(80, 24), env=None, ignore_hangup=False):
        self.master, self.slave = os.openpty()
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.received = b""
        self._emulated, self._lines = 0, {}
        self.resize(*size)
        self.modes_before = termios.tcgetattr(self.slave)
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env=os.environ | (env or {}),
            start_new_session=True,
            preexec_fn=partial(take_terminal, ignore_hangup),
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()
        os.close(self.slave)

    @property
    def text(self):
        self._stream.feed(self.received[self._emulated :])
        self._emulated = len(self.received)
        # pyte's own `display` measures every character of every line.
        for y in self.screen.dirty:
            line = self.screen.buffer[y]
            self._lines[y] = "".join(line[x].data for x in range(self.screen.columns))
        self.screen.dirty.clear()
        return "\n".join(self._lines[y] for y in range(self.screen.lines))

    def resize(self, columns, lines):
        self.screen.resize(lines, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", lines, columns, 0, 0))

    def send(self, keys):
        os.write(self.master, keys if isinstance(keys, bytes) else keys.encode())

    def read(self, timeout):
        """What arrives next, or nothing after the timeout."""
        data = (
            os.read(self.master, 65536) if select.select([self.master], [], [], timeout)[0] else b""
        )
        self.received += data
        return data

    def listen(self, seconds):
        """Everything that arrives in that time."""
        start, end = len(self.received), time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self.read(left)
        return self.received[start:]

    def settle(self, quiet=0.3):
        """Everything that arrives until the line has been quiet for that long."""
        start, deadline = len(self.received), time.monotonic() + PATIENCE
        while self.read(quiet):
            assert time.monotonic() < deadline, "the output never stops"
        return self.received[start:]

    def expect(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.text:
            assert time.monotonic() < deadline, f"{text!r} never came:\n{self.text}"
            assert self.read(0.1) or self.process.poll() is None, f"it has ended:\n{self.text}"

    def exit_code(self):
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None:
            assert time.monotonic() < deadline, f"it does not end:\n{self.text}"
            self.read(0.05)
        self.settle(0.05)
        return self.process.returncode

    def stall(self):
        """Stop the output, as a dead link does once its buffers are full."""
        termios.tcflow(self.slave, termios.TCOOFF)

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None
