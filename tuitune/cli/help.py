"""`--help` in sections, so that what is needed first stands first."""

from typing import Any

import click

_FEW_FLAGS = 12  # up to so many are listed without sections
_COMMAND_WIDTH = 8
_SUMMARY_WIDTH = 70
_MOST_FLAG_WIDTH = 22
# Each section's flags, by the names of their parameters. The rest come last.
_FLAG_SECTIONS = {
    "Start with": ("preset", "config", "seed", "name"),
    "The problem": ("problem", "n", "cutoff", "optimum"),
    "The tuning": ("metric", "penalty", "tuner", "budget", "comparisons", "runs", "start"),
    "Stopping runs early": ("pruner", "warm_up"),
    "The values of chi": ("discretisation", "max_chi"),
    "From an earlier recording": ("parent", "at", "cell", "repeat", "survey"),
    "What is good enough": ("within", "gain"),
    "Many repeats": ("repeats", "total", "jobs", "scheduler"),
}


class Command(click.Command):
    """A command whose help lists its flags in sections, if it has many."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {}
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row and isinstance(parameter, click.Option):
                rows[parameter.name] = row
        if len(rows) <= _FEW_FLAGS:
            _write_section(formatter, "Options", list(rows.values()))
            return
        for title, names in _FLAG_SECTIONS.items():
            _write_section(formatter, title, [rows.pop(name) for name in names if name in rows])
        _write_section(formatter, "Output", list(rows.values()))


class Sections(click.Group):
    """A group whose help lists its commands in sections."""

    def __init__(self, *arguments: Any, **details: Any) -> None:
        super().__init__(*arguments, **details)
        self._sections: dict[str, tuple[click.Command, ...]] = {}

    def add_section(self, title: str, *commands: click.Command) -> None:
        self._sections[title] = commands
        for command in commands:
            self.add_command(command)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in self._sections.items():
            rows = [
                (
                    str(command.name).ljust(_COMMAND_WIDTH),
                    command.get_short_help_str(_SUMMARY_WIDTH),
                )
                for command in commands
            ]
            _write_section(formatter, title, rows)
        click.Command.format_options(self, ctx, formatter)


def _write_section(formatter: click.HelpFormatter, title: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(title):
            formatter.write_dl(rows, col_max=_MOST_FLAG_WIDTH)
