"""Textual's terminal driver, made to survive what real links and terminals send."""

import codecs
import os
import re
import select
import sys
from contextlib import suppress

from textual._xterm_parser import XTermParser
from textual.driver import Driver

# Old-style mouse reports, as after a tmux reattach: their three raw bytes could be any key.
_OLD_MOUSE = re.compile(rb"\x1b\[M.{3}", re.DOTALL)
_OLD_MOUSE_BEGUN = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)
_QUEUED_WRITES = 2


def is_congested(driver: Driver | None) -> bool:
    writer = getattr(driver, "_writer_thread", None)
    return writer is not None and writer._queue.qsize() > _QUEUED_WRITES


def _read(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 4096)
    except OSError:
        return b""


def driver_class() -> type[Driver] | None:
    if sys.platform == "win32":
        return None
    from textual.drivers.linux_driver import LinuxDriver

    class TolerantDriver(LinuxDriver):
        def _get_terminal_size(self) -> tuple[int, int]:
            # Textual asks $COLUMNS and stdout, which may be stale or redirected.
            with suppress(OSError):
                columns, lines = os.get_terminal_size(self.fileno)
                return columns or 80, lines or 24
            return 80, 24

        def run_input_thread(self) -> None:
            decode = codecs.getincrementaldecoder("utf-8")("ignore").decode
            parser, held = XTermParser(), b""
            while not self.exit_event.is_set():
                text = ""
                if select.select([self.fileno], [], [], 0.1)[0]:
                    if not (data := _read(self.fileno)):
                        return  # the terminal is gone, and the hang-up watch ends the process
                    data = _OLD_MOUSE.sub(b"", held + data)
                    begun = _OLD_MOUSE_BEGUN.search(data)
                    held = begun[0] if begun else b""
                    text = decode(data.removesuffix(held))
                try:
                    messages = [*(parser.feed(text) if text else ()), *parser.tick()]
                except Exception:
                    # A malformed sequence has ended the parser.
                    parser, messages = XTermParser(), []
                for message in messages:
                    self.process_message(message)

    return TolerantDriver
