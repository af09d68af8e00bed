"""A survey as text."""

from collections.abc import Callable, Iterator

from tuitune.reports.blocks import Block, Paragraph, Table
from tuitune.reports.head import head
from tuitune.settings.wording import survey_headline
from tuitune.surveys.findings import Findings, findings_of, speller
from tuitune.surveys.measured import Estimate
from tuitune.surveys.store import Survey
from tuitune.text import chi_text, sentence

_MOST_ROWS = 60


def report(survey: Survey, width: int) -> Iterator[Block]:
    found, settings = findings_of(survey), survey.settings
    rows = [("Settings", ", ".join([*survey_headline(settings), f"seed {settings.seed}"]))]
    yield head(survey, [*rows, ("Runs", survey.holding()), *found.conclusions()], [settings])
    rates = list(found.fitness)
    shown = sorted({*rates[:: -(-len(rates) // _MOST_ROWS) or 1], *filter(None, [found.best_chi])})
    for title, curve in found.curves().items():
        yield ""
        if len({estimate.mean for estimate in curve.values()}) == 1:
            same = speller(title, curve)(next(iter(curve.values())).mean)
            yield Paragraph(f"{sentence(title)} is {same} for every χ.")
        else:
            yield f"{sentence(title)} against χ, with its 95% interval"
            yield _chart(found, {chi: curve[chi] for chi in shown}, speller(title, curve), width)
    if len(shown) < len(rates):
        yield from ("", f"{len(shown)} of {len(rates):,} values are shown; --json has them all.")


def _chart(
    found: Findings, curve: dict[float, Estimate], spell: Callable[[float], str], width: int
) -> Table:
    spans = {chi: each.span for chi, each in curve.items()}
    low, high = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    plausible = set(found.plausible)
    rows = [
        [chi_text(chi), spell(curve[chi].mean), " to ".join(map(spell, span))]
        for chi, span in spans.items()
    ]
    room = max(
        min(width, 120) - sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 13,
        8,
    )

    def place(value: float) -> int:
        return round((value - low) / ((high - low) or 1) * (room - 1))

    for row, (chi, span) in zip(rows, spans.items(), strict=True):
        line = [" "] * place(span[0]) + ["-"] * (place(span[1]) - place(span[0]) + 1)
        line[place(curve[chi].mean)] = "o"
        mark = "best" if chi == found.best_chi else "plausible" if chi in plausible else ""
        row += ["".join(line).ljust(room), mark]
    return Table(rows, ">>><<")
