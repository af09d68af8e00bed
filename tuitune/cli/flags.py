"""Flags that several commands share, and how they become settings."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click

from tuitune.cli import completion
from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS, KEYS, MAX_COMPARISONS, OPTIONS, Option
from tuitune.settings.presets import PRESETS, SWEEP_PRESETS, preset_values
from tuitune.settings.values import overridden
from tuitune.store import folder as folders

if TYPE_CHECKING:
    from tuitune.settings.settings import Settings
    from tuitune.settings.trust import TrustedCode

F = TypeVar("F", bound=Callable[..., Any])
# Those that do not belong to a tuner.
TARGET_KEYS = tuple(key for key in KEYS if key not in ("runs", "start", "tuner", "budget"))
_METAVARS = {"discretisation": "D", "max_chi": "PHI", "start": "CHI", "optimum": "VALUE"}
_COMPLETERS = {"problem": completion.code, "tuner": completion.code}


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


def _find_survey(context: click.Context, _: click.Parameter, name: str | None) -> Path | None:
    if name is None or context.resilient_parsing:
        return None
    from tuitune.library.lookup import locate

    return locate(name, context.meta.get("dir"), "survey")


def shared(name: str) -> Any:
    return click.get_current_context().meta.get(name)


folder: Callable[[Any], Any] = _shared(
    "--dir",
    shell_complete=completion.paths("dir"),
    metavar="DIR",
    is_eager=True,
    help="The folder of sessions. Default: $TUITUNE_DIR or ./saved_runs.",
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
session: Callable[[Any], Any] = click.argument("session", shell_complete=completion.sessions)
sessions: Callable[[Any], Any] = click.argument(
    "sessions", nargs=-1, required=True, metavar="SESSION...", shell_complete=completion.sessions
)
traceback: Callable[[Any], Any] = _shared(
    "--traceback", is_flag=True, help="If your own code fails, print its whole traceback."
)
code_again: Callable[[Any], Any] = _stack(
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
survey: Callable[[Any], Any] = click.option(
    "--survey",
    metavar="FILE",
    shell_complete=completion.sessions,
    callback=_find_survey,
    help="Tune on this imported survey; or take what is best from this measured one. Settings "
    "that you leave out are the survey's.",
)
fork: Callable[[Any], Any] = _stack(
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
workers: Callable[[Any], Any] = _stack(
    click.option("--jobs", metavar="J", help="Worker processes. Default: all allowed cores."),
    click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
)


def comparisons(
    help: str = f"Steps. Default: {DEFAULT_COMPARISONS} comparisons, or the budget.",
) -> Callable[[F], F]:
    return click.option("--comparisons", metavar="T", help=help)


def setting_flags(
    keys: Collection[str] = (), *, sweep: bool = False, hidden: Collection[str] = ()
) -> Callable[[F], F]:
    return _stack(
        *(
            click.option(
                *option.flags,
                option.key,
                metavar=_METAVARS.get(option.key, option.key.upper()),
                multiple=True,
                hidden=option.key in hidden,
                shell_complete=_COMPLETERS.get(option.key, completion.choices)(option.choices),
                help=option.help + (" May be repeated." if sweep and option.sweepable else ""),
            )
            for option in OPTIONS
            if not keys or option.key in keys
        )
    )


def settings(
    keys: Collection[str] = (), *, sweep: bool = False, hidden: Collection[str] = ()
) -> Callable[[F], F]:
    names = [*PRESETS, *(SWEEP_PRESETS if sweep else ())]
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


class ForkFlags(NamedTuple):
    parent: str | None
    at: str | None
    cell: str | None
    repeat: str | None
    code: dict[str, Any]  # a sweep's may be named again in full, though a session needs only one


def take_fork_flags(flags: dict[str, Any]) -> ForkFlags:
    parent, at, cell, repeat = (flags.pop(key) for key in ForkFlags._fields[:-1])
    code = {key: flags.pop(key) for key in ("problem", "tuner") if cell and flags[key]}
    origin = ForkFlags(parent, at, cell, repeat, code)
    for key in ("at", "cell", "repeat"):
        if origin.parent is None and getattr(origin, key) is not None:
            raise SettingsError("it needs --from SESSION", key)
    if (origin.cell is None) != (origin.repeat is None) or (origin.cell and origin.at):
        raise SettingsError("--cell and --repeat go together, and without --at")
    return origin


def named(flags: dict[str, Any], survey: Path | None = None) -> "TrustedCode":
    """Takes the flags that name the user's own code."""
    from tuitune.settings.trust import TrustedCode

    typed = (flags.pop(key, ()) for key in ("problem", "tuner"))
    problems, tuners = ((each,) if isinstance(each, str) else each for each in typed)
    return TrustedCode(
        problems, tuners, places=(*filter(None, [survey]), folders.folder(shared("dir")))
    )


def gather(flags: Mapping[str, Any], *, sweep: bool = False) -> dict[str, Any]:
    """The flags that were given, over the settings file. That may set any of `flags`."""
    from tuitune.settings.config import read_config

    given = {key: value for key, value in flags.items() if value not in (None, ())}
    varying = [option for option in OPTIONS if sweep and option.sweepable]
    for key, value in given.items():
        if isinstance(value, tuple) and not any(option.key == key for option in varying):
            given[key] = last_of(key, value, varying)
    if "config" in given:
        path = Path(given.pop("config"))
        filed = read_config(path, ("comparisons", "repeats"))
        # One file may serve `new`, `run` and `sweep`, which do not all have these two.
        if not (usable := {key: value for key, value in filed.items() if key in flags}):
            note(f"the settings file {path} sets nothing, so the defaults apply")
        given = overridden(usable, given)
    if values.looks_rounded(given.get("seed")):
        note(
            f"the seed {given['seed']} looks rounded, as by R or a spreadsheet, and would then "
            "give another session; for a sweep's own use --from SWEEP --cell C --repeat R"
        )
    return given


def last_of(key: str, typed: Sequence[str], varying: Sequence[Option] = ()) -> str | None:
    if len(set(typed)) > 1:
        flags = ", ".join(option.flags[0] for option in varying)
        remedy = f"; a sweep varies only {flags}" if flags else ""
        note(f"{key} is given {len(typed)} times, and only the last, {typed[-1]}, counts{remedy}")
    return typed[-1] if typed else None


def take_preset(given: dict[str, Any]) -> Mapping[str, Any]:
    return preset_values(given.pop("preset")) if "preset" in given else {}


def take_comparisons(given: dict[str, Any]) -> int | None:
    return count("comparisons", given.pop("comparisons")) if "comparisons" in given else None


def count(key: str, raw: object) -> int:
    return values.whole(key, raw, 0, MAX_COMPARISONS)


def position(raw: str | None) -> int | None:
    return None if raw is None else count("at", raw)


def resolve(given: dict[str, Any]) -> "Settings":
    from tuitune.settings.settings import merge_settings

    return merge_settings(take_preset(given), given)
