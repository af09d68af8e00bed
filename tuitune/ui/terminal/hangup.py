"""Ends the process when its terminal goes or a signal comes, even if the event loop is stuck.

Everything shown is already saved, so leaving without clean-up loses nothing.
"""

import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import FrameType
from typing import NoReturn

from textual.app import App

from tuitune.store.locks import stop_other_threads
from tuitune.ui.playback.background import wait_for_stopped

_GRACE_SECONDS = 1.0  # for the app to end by itself after a signal
_COMMIT_SECONDS = 0.5  # for another thread to finish its commit
_WATCH_SECONDS = 0.5  # between two checks that the terminal is still there
_THREAD_SWITCH_SECONDS = 0.001
_STDIN = 0


def _exit_code(signal_number: int) -> int:
    """Return the code by which a shell reports that this signal ended a process."""
    return 128 + signal_number


@contextmanager
def ending_on_hangup(app: App[None]) -> Iterator[None]:
    """Within this context, end the process on a hang-up, SIGTERM or SIGINT."""
    # The theory thread must hand the interpreter back quickly when a key comes.
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    if sys.platform == "win32":
        yield
        return
    import termios

    terminal_modes = termios.tcgetattr(_STDIN)

    def exit_now(code: int) -> NoReturn:
        stop_other_threads(_COMMIT_SECONDS)
        with suppress(termios.error):
            termios.tcsetattr(_STDIN, termios.TCSANOW, terminal_modes)
        os._exit(code)

    def exit_after_grace(code: int) -> None:
        time.sleep(_GRACE_SECONDS)
        exit_now(code)

    def on_signal(number: int, _: FrameType | None) -> None:
        code = _exit_code(number)
        threading.Thread(target=exit_after_grace, args=(code,), daemon=True).start()
        if app._loop and not app._loop.is_closed():
            app._loop.call_soon_threadsafe(partial(app.exit, return_code=code))

    def watch_terminal() -> None:
        poller = select.poll()
        poller.register(_STDIN, select.POLLHUP)
        # macOS cannot poll a terminal, so each pass also asks whether there still is one.
        while os.isatty(_STDIN):
            events = poller.poll(_WATCH_SECONDS * 1000)
            if any(mask & (select.POLLHUP | select.POLLERR) for _, mask in events):
                break
            if events:  # the poll has come back without waiting
                time.sleep(_WATCH_SECONDS)
        exit_now(_exit_code(signal.SIGHUP))

    earlier_handlers = {}
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            earlier_handlers[number] = signal.signal(number, on_signal)
    threading.Thread(target=watch_terminal, daemon=True).start()
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
        wait_for_stopped(_GRACE_SECONDS / 2)
        stop_other_threads(_COMMIT_SECONDS)
