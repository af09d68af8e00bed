"""A progress bar on stderr, once work turns out to be long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING

import click

from tuitune.cli.output import tell

if TYPE_CHECKING:
    from click._termui_impl import ProgressBar

_QUIET_SECONDS = 0.7
_SECONDS_A_FRAME = 0.2
_STEPS = 10_000
_ERASE_LINE_ABOVE = "\x1b[A\x1b[2K"


@contextmanager
def progress(label: str, notice: str | None = None) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share of the work that is done.

    The `notice` is printed when the bar is first due, even where stderr is no terminal.
    If the work fails or is interrupted, the bar is erased.
    """
    next_frame = monotonic() + _QUIET_SECONDS
    bar: ProgressBar[int] | None = None
    stack = ExitStack()

    def tick(done: float) -> None:
        nonlocal next_frame, bar
        if monotonic() < next_frame:
            return
        next_frame = monotonic() + _SECONDS_A_FRAME
        with suppress(OSError):
            if bar is None:
                if notice:
                    tell(notice)
                hidden = not sys.stderr.isatty()
                bar = click.progressbar(length=_STEPS, label=label, file=sys.stderr, hidden=hidden)
                stack.enter_context(bar)
            bar.update(int(done * _STEPS) - bar.pos)

    is_done = False
    try:
        yield tick
        is_done = True
        if bar is not None:
            next_frame = 0
            tick(1)
    finally:
        with suppress(OSError):
            stack.close()  # this ends the bar's line
            if bar is not None and not (is_done or bar.hidden):
                click.echo(_ERASE_LINE_ABOVE, nl=False, err=True)
