"""The commands that only read files."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tuitune.cli import flags, output, terminal
from tuitune.cli.progress import progress
from tuitune.errors import FileError, TuituneError
from tuitune.library.reports.blocks import Paragraph, TextTable
from tuitune.text import clean, shorten

if TYPE_CHECKING:
    from tuitune.library.catalogue import Entry
    from tuitune.settings.trust import TrustedCode

_SHORTER = (("best fitness", "fitness"), (", ", " "), ("LeadingOnes", "LO"))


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
    elif found := catalogue.entries():
        _print_list(found)
    elif not catalogue.faults():
        output.tell(f"No sessions in {catalogue.home}. Record one with `tuitune run`.")


def _print_list(found: "list[Entry]") -> None:
    rows, whats, spell = [("id", "started", "incumbent", "")], ["what"], output.speller()
    for entry in found:
        rows.append((shorten(clean(entry.id), 16), entry.when, entry.state, ""))
        whats.append(entry.in_words())
    starts = output.table_lines(TextTable(rows, "<<<<", ""), spell)
    if not terminal.is_piped():
        output.say(map(Paragraph, whats, starts))
        return
    # A pipe gets one line a recording, for the scripts that read it.
    width = terminal.width()
    output.say(s + _fitted(spell(w), width - len(s)) for s, w in zip(starts, whats, strict=True))


def _fitted(text: str, width: int) -> str:
    for long, short in _SHORTER:
        if len(text) > width:
            text = text.replace(long, short)
    return shorten(text, width)


@click.command()
@flags.session
@flags.survey
@flags.folder
@flags.printing
def show(session: str, survey: Path | None, as_json: bool) -> None:
    """Print a recording."""
    from tuitune.cli import opening

    with opening.read(session) as saved:
        opening.print_whole(saved, as_json, opening.measured(survey, saved))


@click.command()
@flags.sessions
@flags.code_again
@flags.survey
@flags.folder
@flags.printing
def verify(sessions: tuple[str, ...], survey: Path | None, as_json: bool, **code: Any) -> None:
    """Simulate recordings again, and compare."""
    named, results = flags.named(code, survey), []
    if len(sessions) > 1:
        named = _for_several(sessions, named)
    for name in sessions:
        try:
            result, said = _verify(name, named, several=len(sessions) > 1)
        except TuituneError as error:
            if len(sessions) == 1:
                raise
            result = {"id": None, "path": name, "verified": False, "difference": None}
            result["error"] = said = str(error) if name in str(error) else f"{name}: {error}"
        results.append(result)
        if not result["verified"]:
            output.tell(f"tuitune: {said}")
        elif not as_json:
            output.say([Paragraph(said)])
    if as_json:
        output.say_json(results if len(results) > 1 else results[0])
    click.get_current_context().exit(0 if all(result["verified"] for result in results) else 1)


def _for_several(names: tuple[str, ...], named: "TrustedCode") -> "TrustedCode":
    from tuitune.cli import opening

    stored = []
    for name in names if named.problems or named.tuners else ():
        with suppress(FileError), opening.read(name) as saved:
            stored += saved.all_settings()
    return named.among(stored)


def _verify(name: str, named: "TrustedCode", several: bool) -> tuple[dict[str, Any], str]:
    from tuitune.cli import opening
    from tuitune.library.kinds import kind_of

    with opening.read(name) as saved, progress("Verifying") as tick:
        kind = kind_of(saved)
        check = kind.verify(saved, named, tick)
        causes = saved.mixtures or [saved.origin.contrast() or ""]
    result = {"id": saved.id, "path": str(saved.file.location), "kind": saved.file.format.kind}
    found, where = check.difference, f"{clean(saved.path)}: " if several else ""
    first = found and {check.noun: found.step, "what": found.what}
    verdict = result | check.counts | {"verified": not found, "difference": first}
    if not found:
        return verdict, f"{where}Verified: {check.checked}."
    step = "" if found.step is None else f"{check.noun} {found.step} differs: "
    why = "".join(f" ({cause})" for cause in causes if cause)
    return verdict, f"{where}{step}{found.what}{why}"
