"""A session as text."""

from collections.abc import Iterator

from tuitune.reports.blocks import Block, Paragraph
from tuitune.reports.head import head
from tuitune.reports.hints import command, flags_for
from tuitune.sessions.recording import Recording
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.wording import chi_ranges, headline
from tuitune.text import brief, chi_text, clean, plural
from tuitune.theory.landscape import quick_model
from tuitune.theory.model import Model
from tuitune.theory.models import theory_of
from tuitune.tuning import trial_verdict
from tuitune.tuning.verdict import verdict


def comparisons(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    """The summary comes first, and on its own is what `run` prints."""
    settings, tally = recording.settings, recording.comparison_steps.tally()
    budget = 2 * tally.number * settings.cutoff * settings.runs
    result = f"χ={chi_text(tally.kept)} after {plural(tally.number, 'comparison')}"
    rows = [
        *_setting_rows(recording),
        ("Result", f"{result}, from χ={chi_text(recording.initial_chi)}"),
        *_judgement(recording, tally.kept, survey),
        ("Iterations", f"{brief(tally.iterations)} used, of a budget of {brief(budget)}"),
    ]
    if tally.unsolved and settings.metric == "time":
        rows.append(
            ("Coin tosses", f"no run finished in {tally.unsolved:,} of {tally.raced:,} races")
        )
    yield head(recording, rows, [])
    digits = len(str(tally.number))
    if tally.number:
        yield from ("", f"{'#':>{digits}}  incumbent  challenger  verdict")
    for step in recording.comparisons(last=tally.number):
        rates = f"{chi_text(step.incumbent):>9}  {chi_text(step.challenger):>10}"
        yield Paragraph(verdict(settings, step), f"{step.number:>{digits}}  {rates}  ")


def trials(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    settings, steps, summary = recording.settings, recording.trial_steps, recording.facts()
    count, answer = summary["trial_count"], summary["final_chi"]
    result = f"none yet; χ={chi_text(steps.chi_after(count))} has the best mean cost so far"
    if answer is not None:
        result = steps.answer_text(answer)
    made = f"{count:,}, of a budget of {settings.budget:,}"
    if count > 1 and not steps.read(count, count, traces=False)[0].costs_differ:
        made += f"; {trial_verdict.nothing_learnt(settings, count)}"
    rows = [*_setting_rows(recording), ("Trials", made), ("Result", result)]
    rows += _judgement(recording, answer, survey)
    yield head(
        recording, [*rows, ("Iterations", f"{brief(summary['iterations'])} used")], [settings]
    )
    digits = len(str(count))
    if count:
        yield from ("", f"{'#':>{digits}}  what the tuner was told")
    for trial in steps.each(False, count):
        yield Paragraph(trial_verdict.told(settings, trial), f"{trial.number:>{digits}}  ")


def _judgement(
    recording: Recording, answer: float | None, survey: Model | None
) -> Iterator[tuple[str, str]]:
    settings, grid = recording.settings, recording.settings.grid
    if not (model := quick_model(settings, survey)):
        slow = theory_of(settings) is not None
        how = "the theory is slow at this size; this works it out:"
        yield "Best χ", how if slow else "not known; measure it with this, and add --survey last:"
        yield "", command("forecast" if slow else "survey", *flags_for(settings, LANDSCAPE_KEYS))
        return
    best, fastest, plausible = model.best(grid), model.fastest(grid), model.plausible() or []
    text = f"{chi_text(best)} for this cutoff ({model.label})"
    if len(plausible) > 1:
        text += f"; plausibly {chi_ranges(plausible, grid)}"
    if answer is not None and len(plausible) > 1:
        text += f", so the result {'may be right' if answer in plausible else 'is wrong'}"
    elif answer is not None:
        text += f": the result {'is right' if answer == best else 'misses it'}"
    yield "Best χ", text
    if fastest not in (None, best):
        yield "Fastest χ", f"{chi_text(fastest or 0)} has the least mean time to the optimum"


def _setting_rows(recording: Recording) -> Iterator[tuple[str, str]]:
    settings = recording.settings
    step = chi_text(settings.grid.chi(1))
    if recording.parent:
        parent, at = recording.parent
        yield "Fork of", f"{clean(parent)}, after {plural(at, 'step')}"
    yield "Settings", ", ".join([*headline(settings), f"seed {settings.seed}"])
    yield "Cutoff", plural(settings.cutoff, "iteration")
    yield "Grid", f"χ from {step} to {chi_text(settings.max_chi)} in steps of {step}"
