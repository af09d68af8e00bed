"""A session as text."""

from collections.abc import Iterator

from tuitune.reports.blocks import Block, Fields, Paragraph, Verbatim
from tuitune.sessions.recording import Recording
from tuitune.settings.wording import headline
from tuitune.text import brief, chi_text, clean, plural
from tuitune.tuning.verdict import verdict


def summary(recording: Recording) -> Iterator[Block]:
    settings, tally = recording.settings, recording.comparison_steps.tally()
    budget = 2 * tally.number * settings.cutoff * settings.runs
    step = chi_text(settings.grid.chi(1))
    rows = [("Session", clean(recording.id)), ("File", Verbatim(clean(recording.path)))]
    if settings.name:
        rows.append(("Name", clean(settings.name)))
    if recording.parent:
        parent, at = recording.parent
        rows.append(("Fork of", f"{clean(parent)}, after {plural(at, 'comparison')}"))
    rows += [
        ("Settings", ", ".join([*headline(settings), f"seed {settings.seed}"])),
        ("Cutoff", plural(settings.cutoff, "iteration")),
        ("Grid", f"χ from {step} to {chi_text(settings.max_chi)} in steps of {step}"),
        (
            "Result",
            f"χ={chi_text(tally.kept)} after {plural(tally.number, 'comparison')}, "
            f"from χ={chi_text(recording.initial_chi)}",
        ),
        ("Iterations", f"{brief(tally.iterations)} used, of a budget of {brief(budget)}"),
    ]
    if tally.unsolved and settings.metric == "time":
        rows.append(
            ("Coin tosses", f"no run finished in {tally.unsolved:,} of {tally.raced:,} races")
        )
    yield Fields([*rows, *(("Note", doubt) for doubt in recording.doubts())])


def report(recording: Recording, width: int) -> Iterator[Block]:
    yield from summary(recording)
    count = recording.comparison_count
    digits = len(str(count))
    if count:
        yield ""
        yield f"{'#':>{digits}}  incumbent  challenger  verdict"
    for step in recording.comparisons(last=count):
        rates = f"{chi_text(step.incumbent):>9}  {chi_text(step.challenger):>10}"
        yield Paragraph(verdict(recording.settings, step), f"{step.number:>{digits}}  {rates}  ")
