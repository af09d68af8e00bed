"""The `cost` command, for the wrapper script of any configurator."""

from typing import Any

import click

from tuitune.cli import flags, output
from tuitune.cli.help import Command
from tuitune.errors import SettingsError


@click.command(cls=Command)
@click.argument("chi")
@flags.settings([key for key in flags.TARGET_KEYS if key != "name"])
def cost(chi: str, **settings: Any) -> None:
    """Make one run of CHI, and print its cost.

    Lower is better. The same CHI and --seed give the same run.
    """
    from tuitune.target import Target

    given = flags.gather(settings)
    if "seed" not in given:
        raise SettingsError("give one with --seed, so that the run can be made again", "seed")
    chosen = flags.resolve(given)
    output.write([f"{Target(chosen).cost(chosen.grid.read('chi', chi), chosen.seed)!r}\n"])
