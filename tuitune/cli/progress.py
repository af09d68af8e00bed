"""A progress bar on stderr, once work turns out to be long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from time import monotonic
from typing import Any

import click

from tuitune.cli.output import tell

_QUIET_SECONDS = 0.7
_SECONDS_A_FRAME = 0.2
_STEPS = 10_000


@contextmanager
def progress(label: str, notice: str | None = None) -> Iterator[Callable[[float], None]]:
    """Gives a tick. The `notice` is printed when the bar appears, also into a log."""
    due = monotonic() + _QUIET_SECONDS
    bar: Any = None
    shown = ExitStack()

    def tick(done: float) -> None:
        nonlocal due, bar
        if monotonic() < due:
            return
        due = monotonic() + _SECONDS_A_FRAME
        with suppress(OSError):
            if bar is None:
                if notice:
                    tell(notice)
                hidden = not sys.stderr.isatty()
                bar = click.progressbar(length=_STEPS, label=label, file=sys.stderr, hidden=hidden)
                shown.enter_context(bar)
            bar.update(int(done * _STEPS) - bar.pos)

    try:
        yield tick
        if bar is not None:
            due = 0
            tick(1)
    finally:
        with suppress(OSError):
            shown.close()
