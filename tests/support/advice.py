"""Rows of advice made by hand, and printouts of advice as a screen of 80 by 24 shows them."""

from unittest.mock import patch

from tests.support.commands import cli
from tuitune.experiments.advice.rows import Row


def made_row(length=1, metric="fitness", *, regret=0, runs=1, price=1, **more):
    """Its tolerance is 1, and endless runs change nothing."""
    fields = {"endless_regret": regret, "gain": 0.9, "is_blind": False, "has_tie": False} | more
    return Row(
        cutoffs=(length,),
        length=length,
        metric=metric,
        runs=runs,
        cost=price,
        spent=price,
        price=price,
        regret=regret,
        tolerance=1,
        **fields,
    )


def said(*arguments):
    return " ".join(cli("advise", *arguments).stdout.split())


def on_a_screen(*arguments):
    with patch("tuitune.cli.terminal.height", return_value=24):
        return cli(*arguments).stdout


def height_of(printed):
    """A command is not wrapped, so the screen does that."""
    return sum(max(-(-len(line) // 80), 1) for line in printed.splitlines())
