"""The progress bar, as a terminal shows it when the work has ended."""

import sys

import pytest

from tests.support.terminal import Terminal

SCRIPT = """
import sys
from tuitune.cli import progress

progress._QUIET_SECONDS = 0
print("before", flush=True)
try:
    with progress.progress("Working") as tick:
        tick(0.5)
        {work}
except BaseException:
    pass
print("after")
"""


def screen_after(work):
    with Terminal(sys.executable, "-c", SCRIPT.format(work=work)) as terminal:
        assert terminal.exit_code() == 0 and b"50%" in terminal.received
        assert not terminal.screen.cursor.hidden
        return [line.strip() for line in terminal.text.strip().splitlines()]


@pytest.mark.parametrize("work", ["raise ValueError", "raise KeyboardInterrupt"])
def test_work_that_fails_leaves_no_bar(work):
    assert screen_after(work) == ["before", "after"]


def test_work_that_succeeds_leaves_a_full_one():
    before, bar, after = screen_after("pass")
    assert (before, after) == ("before", "after") and "100%" in bar
