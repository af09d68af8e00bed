"""Flags that several commands share. `arguments` reads what is typed for them."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

import click

from tuitune.cli import completion
from tuitune.settings.options import DEFAULT_COMPARISONS, KEYS, OPTIONS, PRUNER_KEYS, Option
from tuitune.settings.presets import PRESETS, SWEEP_PRESETS

F = TypeVar("F", bound=Callable[..., Any])
_Decorator = Callable[[Any], Any]
KEYS_OF_A_TUNER = ("tuner", "runs", "budget", "start", *PRUNER_KEYS)
TARGET_KEYS = tuple(key for key in KEYS if key not in KEYS_OF_A_TUNER)
_METAVARS = {
    "discretisation": "D",
    "max_chi": "PHI",
    "start": "CHI",
    "optimum": "VALUE",
    "warm_up": "T",
}
_COMPLETERS = {"problem": completion.code, "tuner": completion.code}


def _stack(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    """Join decorators into one, as if they stood above a function in this order."""

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
    """Keep a flag where it is found whether it came before the command or after it."""
    if value is not None:
        context.meta[str(parameter.name)] = value


def _shared_flag(*names: str, **details: Any) -> Callable[[F], F]:
    """Return a flag that is read with `shared`, and not passed to the command."""
    return click.option(*names, default=None, expose_value=False, callback=_remember, **details)


def _find_survey(context: click.Context, _: click.Parameter, name: str | None) -> Path | None:
    if name is None or context.resilient_parsing:
        return None
    from tuitune.library.lookup import locate

    return locate(name, context.meta.get("dir"), "survey")


def shared(name: str) -> Any:
    """Return the value of a flag that may stand before the command or after it, or None."""
    return click.get_current_context().meta.get(name)


folder: _Decorator = _shared_flag(
    "--dir",
    shell_complete=completion.paths("dir"),
    metavar="DIR",
    is_eager=True,
    help="The folder of sessions. Default: $TUITUNE_DIR or ./saved_runs.",
)
characters: _Decorator = _shared_flag(
    "--ascii/--unicode", help="Print only ASCII, or not. Default: as the locale and TERM call for."
)
as_json: _Decorator = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
printing: _Decorator = _stack(as_json, characters)
app: _Decorator = _stack(
    folder,
    characters,
    _shared_flag("--no-animation", is_flag=True, help="Show each verdict at once; for slow links."),
    _shared_flag("--no-mouse", is_flag=True, help="Let the terminal select text with the mouse."),
)
session: _Decorator = click.argument("session", shell_complete=completion.sessions)
sessions: _Decorator = click.argument(
    "sessions", nargs=-1, required=True, metavar="SESSION...", shell_complete=completion.sessions
)
traceback: _Decorator = _shared_flag(
    "--traceback", is_flag=True, help="If your own code fails, print its whole traceback."
)
code_again: _Decorator = _stack(
    click.option(
        "--problem",
        multiple=True,
        shell_complete=completion.paths("file"),
        help="Your own function, again: a file never makes tuitune import code.",
    ),
    click.option(
        "--tuner",
        multiple=True,
        shell_complete=completion.paths("file"),
        help="Your own tuner, again.",
    ),
    traceback,
)
survey: _Decorator = click.option(
    "--survey",
    metavar="FILE",
    shell_complete=completion.sessions,
    callback=_find_survey,
    help="Tune on this imported survey; or take what is best from this measured one. Settings "
    "that you leave out are the survey's.",
)
fork: _Decorator = _stack(
    click.option(
        "--from",
        "parent",
        metavar="SESSION",
        shell_complete=completion.sessions,
        help="Fork from this session, or take one of this sweep's.",
    ),
    click.option("--at", metavar="K", help="Fork after step K. Default: the latest."),
    click.option("--cell", metavar="C", help="With --repeat: that session of the sweep."),
    click.option("--repeat", metavar="R", help="With --cell, as in the sweep's CSV."),
)
workers: _Decorator = _stack(
    click.option("--jobs", metavar="J", help="Worker processes. Default: all allowed cores."),
    click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
)


def comparisons(
    help: str = f"Steps. Default: {DEFAULT_COMPARISONS} comparisons, or the budget.",
) -> Callable[[F], F]:
    return click.option("--comparisons", metavar="T", help=help)


def _setting_flag(option: Option, *, sweep: bool, hidden: bool) -> _Decorator:
    completer = _COMPLETERS.get(option.key, completion.choices)
    help_text = option.help
    if sweep and option.sweepable:
        help_text += " May be repeated."
    return click.option(
        *option.flags,
        option.key,
        metavar=_METAVARS.get(option.key, option.key.upper()),
        multiple=True,
        hidden=hidden,
        shell_complete=completer(option.choices),
        help=help_text,
    )


def setting_flags(
    keys: Collection[str] = (), *, sweep: bool = False, hidden: Collection[str] = ()
) -> Callable[[F], F]:
    """Add a flag for each of these settings, or for all settings if there are no `keys`."""
    options = [option for option in OPTIONS if not keys or option.key in keys]
    flags = [_setting_flag(option, sweep=sweep, hidden=option.key in hidden) for option in options]
    return _stack(*flags)


def settings(
    keys: Collection[str] = (), *, sweep: bool = False, hidden: Collection[str] = ()
) -> Callable[[F], F]:
    """Add the `setting_flags`, and --preset, --config and --traceback."""
    names = [*PRESETS, *SWEEP_PRESETS] if sweep else list(PRESETS)
    return _stack(
        setting_flags(keys, sweep=sweep, hidden=hidden),
        click.option(
            "--preset",
            metavar="NAME",
            multiple=True,
            shell_complete=completion.choices(names),
            help=f"Named settings: {', '.join(names)}.",
        ),
        click.option(
            "--config",
            metavar="FILE",
            multiple=True,
            type=click.Path(readable=False),
            help="Settings in TOML; flags override them.",
        ),
        traceback,
    )
