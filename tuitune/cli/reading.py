"""The commands that only read files."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import arguments, flags, output, terminal
from tuitune.cli.progress import progress
from tuitune.errors import FileError, TuituneError
from tuitune.library.reports.blocks import Paragraph
from tuitune.text import clean, shorten

if TYPE_CHECKING:
    from tuitune.library.catalogue import Entry
    from tuitune.settings.trust import TrustedCode

_ID_WIDTH = 16


@click.command("list")
@flags.folder
@flags.printing
def list_saved(as_json: bool) -> None:
    """List the saved recordings, newest first."""
    from tuitune.library.catalogue import Catalogue

    catalogue = Catalogue.of(flags.shared("dir"))
    for fault in catalogue.faults():
        output.tell(f"tuitune: skipped {fault.error}")
    if as_json:
        with progress("Finding the best values") as tick:
            summaries = catalogue.summaries(tick)
        output.say_json(summaries)
    elif entries := catalogue.entries():
        _print_list(entries)
    elif not catalogue.faults():
        output.tell(f"No sessions in {catalogue.home}. Record one with `tuitune run`.")


def _print_list(entries: "list[Entry]") -> None:
    from tuitune.library.reports.listing import Listing

    rows = [{"id": shorten(clean(entry.id), _ID_WIDTH)} | entry.cells() for entry in entries]
    layout = Listing(rows, output.speller()).fitted(terminal.width() - 1)
    output.say([layout.header(), *map(layout.line, rows)])


@click.command()
@flags.session
@flags.survey
@flags.folder
@flags.printing
def show(session: str, survey: Path | None, as_json: bool) -> None:
    """Print a recording."""
    from tuitune.cli import opening

    with opening.read(session) as saved:
        opening.print_whole(saved, as_json, opening.measured_model(survey, saved))


@click.command()
@flags.sessions
@flags.code_again
@flags.survey
@flags.folder
@flags.printing
def verify(sessions: tuple[str, ...], survey: Path | None, as_json: bool, **code: Any) -> None:
    """Simulate recordings again, and compare."""
    named = arguments.take_trusted_code(code, survey)
    several = len(sessions) > 1
    if several:
        named = _named_for_several(sessions, named)
    results = []
    for name in sessions:
        try:
            result, message = _verify(name, named, several=several)
        except TuituneError as error:
            if not several:
                raise
            result, message = _unverifiable(name, error)
        results.append(result)
        if not result["verified"]:
            output.tell(f"tuitune: {message}")
        elif not as_json:
            output.say([Paragraph(message)])
    if as_json:
        output.say_json(results if several else results[0])
    all_verified = all(result["verified"] for result in results)
    click.get_current_context().exit(0 if all_verified else 1)


def _named_for_several(names: tuple[str, ...], named: "TrustedCode") -> "TrustedCode":
    """Return the named code, with the settings of all the recordings that it may be meant for."""
    from tuitune.cli import opening

    stored = []
    if named.problems or named.tuners:
        for name in names:
            with suppress(FileError), opening.read(name) as saved:
                stored += saved.all_settings()
    return named.among(stored)


def _verify(name: str, named: "TrustedCode", several: bool) -> tuple[dict[str, object], str]:
    """Verify one recording, and return the result as JSON and in words."""
    from tuitune.cli import opening
    from tuitune.library.kinds import kind_of

    with opening.read(name) as saved, progress("Verifying") as tick:
        check = kind_of(saved).verify(saved, named, tick)
        if not check.difference:
            saved.file.check_structure()  # of the pages and rows that no step has read
        causes = saved.mixtures or [saved.origin.contrast() or ""]
    difference = check.difference
    result: dict[str, object] = {
        "id": saved.id,
        "path": str(saved.file.location),
        "kind": saved.file.format.kind,
        **check.counts,
        "verified": not difference,
        "difference": None,
    }
    where = f"{clean(saved.path)}: " if several else ""
    if not difference:
        return result, f"{where}Verified: {check.checked}."
    result["difference"] = {check.noun: difference.step, "what": difference.what}
    step = "" if difference.step is None else f"{check.noun} {difference.step} differs: "
    why = "".join(f" ({cause})" for cause in causes if cause)
    return result, f"{where}{step}{difference.what}{why}"


def _unverifiable(name: str, error: TuituneError) -> tuple[dict[str, object], str]:
    """Return the result for a recording that could not be checked, as JSON and in words."""
    message = str(error) if name in str(error) else f"{name}: {error}"
    result: dict[str, object] = {
        "id": None,
        "path": name,
        "verified": False,
        "difference": None,
        "error": message,
    }
    return result, message
