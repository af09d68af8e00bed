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
from types import FrameType
from typing import Any, NoReturn

from textual.app import App

from tuitune.store.locks import stop_other_threads
from tuitune.ui.playback.background import wait_for_stopped

_GRACE_SECONDS = 1.0
_COMMIT_SECONDS = 0.5


@contextmanager
def ending_on_hangup(app: App[None]) -> Iterator[None]:
    # The theory thread must hand the interpreter back quickly when a key comes.
    sys.setswitchinterval(0.001)
    if sys.platform == "win32":
        yield
        return
    import termios

    modes = termios.tcgetattr(0)

    def leave(code: int) -> NoReturn:
        stop_other_threads(_COMMIT_SECONDS)
        with suppress(termios.error):
            termios.tcsetattr(0, termios.TCSANOW, modes)
        os._exit(code)

    def leave_later(code: int) -> None:
        time.sleep(_GRACE_SECONDS)
        leave(code)

    def on_signal(number: int, _: FrameType | None) -> None:
        threading.Thread(target=leave_later, args=(128 + number,), daemon=True).start()
        if app._loop and not app._loop.is_closed():
            app._loop.call_soon_threadsafe(app.exit, None, 128 + number)

    def watch() -> None:
        poller = select.poll()
        poller.register(0, select.POLLHUP)
        # macOS cannot poll a terminal, so each pass also asks whether there still is one.
        while os.isatty(0):
            events = poller.poll(500)
            if any(mask & (select.POLLHUP | select.POLLERR) for _, mask in events):
                break
            if events:
                time.sleep(0.5)
        leave(128 + signal.SIGHUP)

    before: dict[int, Any] = {
        number: signal.signal(number, on_signal)
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
        if signal.getsignal(number) != signal.SIG_IGN
    }
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        wait_for_stopped(_GRACE_SECONDS / 2)
        stop_other_threads(_COMMIT_SECONDS)
