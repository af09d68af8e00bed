"""What `tuitune advise` prints: the answer, and then the table that it comes from."""

import textwrap

from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.rows import Row
from tuitune.library.reports.advice.sentences import Sentences
from tuitune.library.reports.advice.spelling import cutoff_label
from tuitune.library.reports.advice.table import all_lines, fewer_lines, legend, table_of
from tuitune.library.reports.blocks import Block, Paragraph, Verbatim
from tuitune.library.reports.head import command, flags_for, operand
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.titles import metric_title

_OTHER_LINES = 5  # the names of the columns, two empty lines, and the next prompt


def report(advice: Advice, width: int, height: int | None) -> list[Block]:
    """Return the printout. On a screen of known `height`, a long table gives way to the answer."""
    sentences = Sentences(advice)
    answer, *doubts = sentences.conclusions()
    above = [Paragraph(text) for text in (answer, " ".join(doubts)) if text]
    above += [Paragraph(warning, first="Note: ") for warning in sentences.warnings()]
    if not advice.rows:
        return [*above, "", Paragraph(f"{sentences.title()}.")]
    basis = Paragraph(f"{sentences.title()}. {sentences.basis()}")

    lines = all_lines(advice)
    for count in range(len(lines), -1, -1):
        shown = fewer_lines(advice, lines, most=count)
        table = table_of(advice, shown, width)
        notes = list(legend(advice, shown, table)) if count else []  # it goes last of all
        if len(shown) < len(lines):
            notes.append("Pipe to less for all rows.")
        below = [Paragraph(" ".join(notes))]
        if advice.cheapest:
            below.append(Paragraph(_command(advice, advice.cheapest), first="Try it: "))
        text_height = sum(_height(each, width) for each in (*above, basis, *below))
        if not height or text_height + len(shown) + _OTHER_LINES <= height:
            break
    return [*above, "", basis, table, "", *below]


def _height(paragraph: Paragraph, width: int) -> int:
    room = max(width - len(paragraph.first), 1)
    return len(textwrap.wrap(paragraph.text, room, break_on_hyphens=False))


def _command(advice: Advice, row: Row) -> Verbatim:
    """Return the command for a session by this row, on the first problem."""
    settings = advice.session_settings(row)
    if log := settings.imported:
        path = log.found().path
        assert path
        words = ["--survey", operand(path, near=True)]
        if settings.optimum != log.optimum:
            words += ["--optimum", str(settings.optimum)]
    else:
        words = flags_for(settings, [key for key in LANDSCAPE_KEYS if key != "cutoff"])
    cutoff = cutoff_label(settings.cutoff).replace(",", "")
    words += ["--tuner", "grid", "--cutoff", cutoff]
    if row.metric == "time":
        words += ["--metric", metric_title(settings)]
    return command("run", *words, "--budget", str(settings.budget))
