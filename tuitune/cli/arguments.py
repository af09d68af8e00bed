"""How the values of flags become settings. A `take_` function removes those that it reads."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tuitune.cli.flags import shared
from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS, OPTIONS, Option
from tuitune.settings.presets import preset_values
from tuitune.settings.values import overridden
from tuitune.store.folder import folder

if TYPE_CHECKING:
    from tuitune.settings.settings import Settings
    from tuitune.settings.trust import TrustedCode


class ForkFlags(NamedTuple):
    """What says where a new session comes from: a step of a session, or a place in a sweep."""

    parent: str | None
    at: str | None
    cell: str | None
    repeat: str | None
    # Every --problem and --tuner. The user may repeat all of a sweep's, though a session uses one.
    code: dict[str, tuple[str, ...]]


def take_fork_flags(flags: dict[str, Any]) -> ForkFlags:
    parent = flags.pop("parent")
    at = flags.pop("at")
    cell = flags.pop("cell")
    repeat = flags.pop("repeat")
    for key, value in (("at", at), ("cell", cell), ("repeat", repeat)):
        if parent is None and value is not None:
            raise SettingsError("it needs --from SESSION", key)
    if (cell is None) != (repeat is None) or (cell and at):
        raise SettingsError("--cell and --repeat go together, and without --at")
    code = {}
    if cell:
        code = {key: flags.pop(key) for key in ("problem", "tuner") if flags[key]}
    return ForkFlags(parent=parent, at=at, cell=cell, repeat=repeat, code=code)


def take_trusted_code(flags: dict[str, Any], survey: Path | None) -> "TrustedCode":
    """Return the code that the user has named with --problem and --tuner."""
    from tuitune.settings.trust import TrustedCode

    problems = _as_tuple(flags.pop("problem", ()))
    tuners = _as_tuple(flags.pop("tuner", ()))
    return TrustedCode(problems=problems, tuners=tuners, places=survey_places(survey))


def _as_tuple(names: str | tuple[str, ...]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def survey_places(survey: Path | None) -> tuple[Path, ...]:
    """Return where to look for an imported survey: at --survey, and in the folder of sessions."""
    sessions = folder(shared("dir"))
    return (survey, sessions) if survey else (sessions,)


def gather(flags: Mapping[str, Any], *, sweep: bool = False) -> dict[str, Any]:
    """Return the flags that were given, over the settings file, which may set any of `flags`."""
    from tuitune.settings.config import read_config

    given = {key: value for key, value in flags.items() if value not in (None, ())}
    varying = [option for option in OPTIONS if option.sweepable] if sweep else []
    varying_keys = {option.key for option in varying}
    for key, value in given.items():
        if isinstance(value, tuple) and key not in varying_keys:
            given[key] = _last_of(key, value, varying)
    if "config" in given:
        path = Path(given.pop("config"))
        # One file may serve `new`, `run` and `sweep`, so it may hold keys that this one lacks.
        keys_beyond_settings = "comparisons", "repeats"
        in_file = read_config(path, keys_beyond_settings)
        usable = {key: value for key, value in in_file.items() if key in flags}
        if not usable:
            note(f"the settings file {path} sets nothing, so the defaults apply")
        given = overridden(usable, given)
    for option in varying:
        _check_commas(option, given.get(option.key))
    if values.looks_rounded(given.get("seed")):
        note(
            f"the seed {given['seed']} looks rounded, as by R or a spreadsheet, and would then "
            "give another session; for one of a sweep's, use --from SWEEP --cell C --repeat R"
        )
    return given


def _check_commas(option: Option, typed: object) -> None:
    """Keep a list such as 5,50 from being taken in silence for one value of a sweep's setting."""
    if option.choices:  # it takes a name, not a number
        return
    remedy = f"repeat {option.flags[0]} for several values"
    for raw in typed if isinstance(typed, list | tuple) else [typed]:
        values.refuse_possible_list(option.key, raw, remedy)
        if values.looks_like_a_list(raw):
            note(f"{option.key} {raw} is read as one number, {str(raw).replace(',', '')}; {remedy}")


def _last_of(key: str, typed: Sequence[str], varying: Sequence[Option]) -> str:
    """Return the last value of a repeated flag, and tell the user if others are lost."""
    last = typed[-1]
    if len(set(typed)) > 1:
        message = f"{key} is given {len(typed)} times, and only the last, {last}, counts"
        if varying:
            message += f"; a sweep varies only {', '.join(option.flags[0] for option in varying)}"
        note(message)
    return last


def take_preset(given: dict[str, Any]) -> Mapping[str, Any]:
    return preset_values(given.pop("preset")) if "preset" in given else {}


def take_comparisons(given: dict[str, Any]) -> int | None:
    return step_count("comparisons", given.pop("comparisons")) if "comparisons" in given else None


def step_count(key: str, raw: object) -> int:
    return values.whole(key, raw, 0, MAX_COMPARISONS)


def position(raw: str | None) -> int | None:
    """Return the step that --at names, if it was given."""
    return None if raw is None else step_count("at", raw)


def resolve(given: dict[str, Any]) -> "Settings":
    """Return the settings that these values make, over those of their preset."""
    from tuitune.settings.settings import merge_settings

    return merge_settings(take_preset(given), given)
