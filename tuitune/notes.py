"""Remarks that are not errors. A script gets them on stderr, through the logger `tuitune`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[str], object]] = []


def note(message: str) -> None:
    """Hand the message to the latest listener, or log it if there is none."""
    if _listeners:
        _listeners[-1](message)
    else:
        logging.getLogger("tuitune").warning("tuitune: note: %s", message)


@contextmanager
def notes_to(listener: Callable[[str], object]) -> Iterator[None]:
    """Hand the notes of every thread to the listener, instead of logging them."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
