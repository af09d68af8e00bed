"""The lines with which every printout of a file begins."""

from tuitune.reports.blocks import Fields, Verbatim
from tuitune.reports.hints import resume_command
from tuitune.settings.settings import Settings
from tuitune.store.stored import StoredFile
from tuitune.text import clean, sentence


def head(saved: StoredFile, rows: list[tuple[str, str]], resumable: list[Settings]) -> Fields:
    """If the file is unfinished, `resumable` gives the code that the hint has to name."""
    first = [
        (sentence(saved.file.format.noun), clean(saved.id)),
        ("File", Verbatim(clean(saved.path))),
    ]
    if saved.settings.name:
        first.append(("Name", clean(saved.settings.name)))
    last = [("Note", doubt) for doubt in (*saved.doubts(), *saved.mixtures)]
    if resumable and not saved.finished:
        last.append(("Unfinished", resume_command(saved.path, resumable)))
    return Fields([*first, *rows, *last])
