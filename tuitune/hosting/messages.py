"""What passes between a host and the code that it runs."""

import os
import pickle
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

_HEADER_BYTES = 4


class Says(IntEnum):
    """The kinds of message that a host receives. Each comes with one value."""

    RESULT = 0
    QUESTION = 1  # the code waits for a reply
    ERROR = 2
    PROGRESS = 3
    NOTE = 4
    ENDED = 5  # from the keeper: the exit code, and where Python was if it crashed


class Link(NamedTuple):
    """The hosted code's way back. It is the first argument of every hosted function."""

    ask: Callable[[Any], Any]
    tick: Callable[[float], None]
    scratch: str | None = None  # in a process of its own: a folder that goes when the process does


def send(descriptor: int, message: object) -> None:
    """Write the message to the pipe, pickled and preceded by its length."""
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    data = len(data).to_bytes(_HEADER_BYTES) + data
    while data:
        written = os.write(descriptor, data)
        data = data[written:]


def receive(descriptor: int) -> Any:
    """Return the next message. Raise `EOFError` if the pipe ends, or if that is the message."""
    size = int.from_bytes(_read(descriptor, _HEADER_BYTES))
    message = pickle.loads(_read(descriptor, size))
    if message is EOFError:
        raise EOFError
    return message


def _read(descriptor: int, size: int) -> bytes:
    data = b""
    while len(data) < size:
        more = os.read(descriptor, size - len(data))
        if not more:
            raise EOFError
        data += more
    return data
