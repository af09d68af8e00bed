"""`--help` in sections, so that what is needed first stands first."""

from typing import Any

import click

_FEW_FLAGS = 12
# By the names of their parameters. The rest come last.
_FLAG_SECTIONS = {
    "Start with": ("preset", "config", "seed", "name"),
    "The problem": ("problem", "n", "cutoff", "optimum"),
    "The tuning": ("metric", "penalty", "tuner", "budget", "comparisons", "runs", "start"),
    "The values of chi": ("discretisation", "max_chi"),
    "From an earlier recording": ("parent", "at", "cell", "repeat", "survey"),
    "What is good enough": ("within", "gain"),
    "Many repeats": ("repeats", "total", "jobs", "scheduler"),
}


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {p.name: row for p in self.get_params(ctx) if (row := p.get_help_record(ctx))}
        sections = _FLAG_SECTIONS if len(records) > _FEW_FLAGS else {}
        for title, names in sections.items():
            _section(formatter, title, [records.pop(name) for name in names if name in records])
        _section(formatter, "Output" if sections else "Options", list(records.values()))


class Sections(click.Group):
    def __init__(self, *arguments: Any, **details: Any) -> None:
        super().__init__(*arguments, **details)
        self._sections: dict[str, tuple[click.Command, ...]] = {}

    def add_section(self, title: str, *commands: click.Command) -> None:
        self._sections[title] = commands
        for command in commands:
            self.add_command(command)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in self._sections.items():
            rows = [(str(each.name).ljust(8), each.get_short_help_str(70)) for each in commands]
            _section(formatter, title, rows)
        click.Command.format_options(self, ctx, formatter)


def _section(formatter: click.HelpFormatter, title: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(title):
            formatter.write_dl(rows, col_max=22)
