"""Flags that several commands share, and how they become settings."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from tuitune.cli.output import note
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS, MAX_COMPARISONS, OPTIONS
from tuitune.settings.presets import PRESETS, preset_values

if TYPE_CHECKING:
    from tuitune.settings.settings import Settings

F = TypeVar("F", bound=Callable[..., Any])
_METAVARS = {"discretisation": "D", "max_chi": "PHI", "start": "CHI", "optimum": "VALUE"}


def _stack(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
    """Keep a flag where it is found whether it came before the command or after it."""
    if value is not None:
        context.meta[str(parameter.name)] = value


def _shared(*names: str, **details: Any) -> Callable[[F], F]:
    return click.option(*names, default=None, expose_value=False, callback=_remember, **details)


def shared(name: str) -> Any:
    return click.get_current_context().meta.get(name)


folder: Callable[[Any], Any] = _shared(
    "--dir", metavar="DIR", help="The folder of sessions. Default: $TUITUNE_DIR or ./saved_runs."
)
characters: Callable[[Any], Any] = _shared(
    "--ascii/--unicode", help="Print only ASCII, or not. Default: as the locale and TERM call for."
)
as_json: Callable[[Any], Any] = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
printing: Callable[[Any], Any] = _stack(as_json, characters)
app: Callable[[Any], Any] = _stack(
    folder,
    characters,
    _shared("--no-animation", is_flag=True, help="Show each verdict at once; for slow links."),
)
problem_again: Callable[[Any], Any] = click.option(
    "--problem", help="Your own function, again: a file never makes tuitune import code."
)
fork: Callable[[Any], Any] = _stack(
    click.option("--from", "parent", metavar="SESSION", help="Fork from this session's incumbent."),
    click.option("--at", metavar="K", help="Fork after comparison K. Default: the latest."),
)
workers: Callable[[Any], Any] = _stack(
    click.option("--jobs", metavar="J", help="Worker processes. Default: all allowed cores."),
    click.option("--scheduler", metavar="ADDRESS", help="Run the sweep on this Dask cluster."),
)


def comparisons(help: str = f"Comparisons. Default: {DEFAULT_COMPARISONS}.") -> Callable[[F], F]:
    return click.option("--comparisons", metavar="T", help=help)


def setting_flags(keys: Collection[str] = (), *, sweep: bool = False) -> Callable[[F], F]:
    return _stack(
        *(
            click.option(
                *option.flags,
                option.key,
                metavar=_METAVARS.get(option.key, option.key.upper()),
                multiple=sweep and option.sweepable,
                help=option.help + (" May be repeated." if sweep and option.sweepable else ""),
            )
            for option in OPTIONS
            if not keys or option.key in keys
        )
    )


def settings(*, sweep: bool = False) -> Callable[[F], F]:
    names = ", ".join([*PRESETS, *(["paper", "paper-quick"] if sweep else [])])
    return _stack(
        setting_flags(sweep=sweep),
        click.option("--preset", metavar="NAME", help=f"Named settings: {names}."),
        click.option("--config", metavar="FILE", help="Settings in TOML; flags override them."),
    )


def gather(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were given, over the settings file. That may set any of `flags`."""
    from tuitune.settings.config import read_config

    given = {key: value for key, value in flags.items() if value not in (None, ())}
    if "config" not in given:
        return given
    path = Path(given.pop("config"))
    if not (filed := read_config(path, ("comparisons", "repeats"))):
        note(f"tuitune: note: the settings file {path} sets nothing")
    # One file may serve `new`, `run` and `sweep`, which do not all have these two.
    return {key: value for key, value in filed.items() if key in flags} | given


def take_preset(given: dict[str, Any]) -> Mapping[str, Any]:
    return preset_values(given.pop("preset")) if "preset" in given else {}


def take_comparisons(given: dict[str, Any]) -> int:
    return count("comparisons", given.pop("comparisons", DEFAULT_COMPARISONS))


def count(key: str, raw: object) -> int:
    return values.whole(key, raw, 0, MAX_COMPARISONS)


def position(raw: str | None) -> int | None:
    return None if raw is None else count("at", raw)


def resolve(given: dict[str, Any]) -> "Settings":
    from tuitune.settings.settings import merge_settings

    return merge_settings(take_preset(given), given)
