"""Textual's terminal driver, made to survive what real links and terminals send."""

import codecs
import os
import re
import select
import sys
from contextlib import suppress

from textual._xterm_parser import XTermParser
from textual.driver import Driver
from textual.events import Key
from textual.keys import _character_to_key
from textual.message import Message

# Old-style mouse reports, as after a tmux reattach: their three raw bytes could be any key.
_OLD_MOUSE = re.compile(rb"\x1b\[M.{3}", re.DOTALL)
_OLD_MOUSE_BEGUN = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)
_MOST_QUEUED_WRITES = 2  # on a link that keeps up
_READ_BYTES = 4096
_INPUT_WAIT_SECONDS = 0.1
_DEFAULT_COLUMNS, _DEFAULT_LINES = 80, 24
# Under the kitty protocol, these keys of the keypad have names of their own.
_KEYPAD = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "equal": "=",
    "decimal": ".",
    "separator": ",",
}


def is_congested(driver: Driver | None) -> bool:
    """Say whether output is piling up because the terminal takes it too slowly."""
    writer = getattr(driver, "_writer_thread", None)
    return writer is not None and writer._queue.qsize() > _MOST_QUEUED_WRITES


def _read(descriptor: int) -> bytes:
    """Return the bytes that have come, or none if the terminal is gone."""
    try:
        return os.read(descriptor, _READ_BYTES)
    except OSError:
        return b""


class _TolerantParser:
    """Textual's parser of input, shielded from old mouse reports and malformed bytes."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")
        self._parser = XTermParser()
        self._begun_report = b""  # of the mouse; it is held back until its rest comes

    def decode(self, data: bytes) -> str:
        """Return the text in these bytes, without any old-style mouse reports."""
        data = _OLD_MOUSE.sub(b"", self._begun_report + data)
        begun = _OLD_MOUSE_BEGUN.search(data)
        self._begun_report = begun[0] if begun else b""
        return self._decoder.decode(data.removesuffix(self._begun_report))

    def parse(self, text: str) -> list[Message]:
        """Return the messages that this text completes, and those whose wait has run out."""
        try:
            messages = list(self._parser.feed(text)) if text else []
            messages.extend(self._parser.tick())
        except Exception:
            # A malformed sequence has ended the parser.
            self._parser = XTermParser()
            return []
        return [_as_main_key(message) for message in messages]


def _as_main_key(message: Message) -> Message:
    """Turn a key of the keypad into the main key that types the same character."""
    if not (isinstance(message, Key) and message.key in _KEYPAD):
        return message
    character = message.character or _KEYPAD[message.key]
    return Key(_character_to_key(character), character)


def driver_class() -> type[Driver] | None:
    """Return the driver for the app, or None on Windows, where Textual's own is used."""
    if sys.platform == "win32":
        return None
    from textual.drivers.linux_driver import LinuxDriver

    class TolerantDriver(LinuxDriver):
        def _get_terminal_size(self) -> tuple[int, int]:
            # Textual asks $COLUMNS and stdout, which may be stale or redirected.
            with suppress(OSError):
                columns, lines = os.get_terminal_size(self.fileno)
                return columns or _DEFAULT_COLUMNS, lines or _DEFAULT_LINES
            return _DEFAULT_COLUMNS, _DEFAULT_LINES

        def run_input_thread(self) -> None:
            parser = _TolerantParser()
            while not self.exit_event.is_set():
                text = ""
                readable, _, _ = select.select([self.fileno], [], [], _INPUT_WAIT_SECONDS)
                if readable:
                    data = _read(self.fileno)
                    if not data:
                        return  # the terminal is gone, and the hang-up watch ends the process
                    text = parser.decode(data)
                for message in parser.parse(text):
                    self.process_message(message)

    return TolerantDriver
