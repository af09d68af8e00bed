"""A session as text."""

from collections.abc import Iterator

from tuitune.ea.run import Run
from tuitune.library.reports.blocks import Block, Paragraph
from tuitune.library.reports.head import command, flags_for, head
from tuitune.sessions import verdicts
from tuitune.sessions.recording import Recording
from tuitune.sessions.verdicts import verdict
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.titles import headline, value_ranges
from tuitune.text import brief, clean, plural, sentence
from tuitune.theory.landscape import quick_model, theory_of
from tuitune.theory.model import Model


def comparisons(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    """The summary comes first, and on its own is what `run` prints."""
    terms = recording.settings.terms
    settings, tally = recording.settings, recording.comparison_steps.tally()
    budget = 2 * tally.number * settings.cutoff * settings.runs
    result = f"{terms.setting(tally.kept)} after {plural(tally.number, 'comparison')}"
    rows = [
        *_setting_rows(recording),
        ("Result", f"{result}, from {terms.setting(recording.initial_chi)}"),
        *_judgement(recording, tally.kept, survey),
        (sentence(terms.time), f"{brief(tally.iterations)} used, of a budget of {brief(budget)}"),
    ]
    if tally.unsolved and settings.metric == "time":
        rows.append(
            (
                "Coin tosses",
                f"no run {terms.finished} in {tally.unsolved:,} of {tally.raced:,} races",
            )
        )
    yield head(recording, rows, [])
    digits, wide = len(str(tally.number)), max(9, terms.longest_name)
    if tally.number:
        yield from (
            "",
            f"{'#':>{digits}}  {'incumbent':>{wide}}  {'challenger':>{wide + 1}}  verdict",
        )
    for step in recording.comparisons(last=tally.number):
        rates = f"{terms.value(step.incumbent):>{wide}}  {terms.value(step.challenger):>{wide + 1}}"
        text = _on_instance([pair.challenger for pair in step.runs]) + verdict(settings, step)
        yield Paragraph(text, f"{step.number:>{digits}}  {rates}  ")


def trials(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    terms = recording.settings.terms
    settings, steps, summary = recording.settings, recording.trial_steps, recording.facts()
    count, answer = summary["trial_count"], summary["final_chi"]
    result = f"none yet; {verdicts.leading(settings, steps.chi_after(count), 'mean cost')} so far"
    if answer is not None:
        result = steps.answer_text(answer)
    made = f"{count:,}, of a budget of {settings.budget:,}"
    if count > 1 and not steps.read(count, count, traces=False)[0].costs_differ:
        made += f"; {verdicts.nothing_learnt(settings, count)}"
    rows = [*_setting_rows(recording), ("Trials", made), ("Result", result)]
    rows += _judgement(recording, answer, survey)
    yield head(
        recording,
        [*rows, (sentence(terms.time), f"{brief(summary['iterations'])} used")],
        [settings],
    )
    digits = len(str(count))
    if count:
        yield from ("", f"{'#':>{digits}}  what the tuner was told")
    for trial in steps.each(False, count):
        yield Paragraph(
            _on_instance([trial.run]) + verdicts.told(settings, trial),
            f"{trial.number:>{digits}}  ",
        )


def _on_instance(runs: list[Run]) -> str:
    """Name the instance of a step that has just one."""
    has_one = len(runs) == 1 and runs[0].instance is not None
    return f"On {clean(runs[0].instance)}, " if has_one else ""


def _judgement(
    recording: Recording, answer: float | None, survey: Model | None
) -> Iterator[tuple[str, str]]:
    terms = recording.settings.terms
    settings, grid = recording.settings, recording.settings.grid
    if recording.bests:
        best, lesson = recording.bests.at_cutoff, recording.lesson()
        right = (
            "" if answer is None else f": the result {'matches' if answer == best else 'misses'} it"
        )
        yield "Best", f"{terms.setting(best)} at this cutoff, as measured{right}"
        yield from [("But", lesson)] if lesson else []
        return
    if not (model := quick_model(settings, survey)):
        slow = theory_of(settings) is not None
        how = "the theory is slow at this size; this works it out:"
        yield (
            f"Best {terms.parameter}",
            how if slow else "not known; measure it with this, and add --survey last:",
        )
        yield "", command("forecast" if slow else "survey", *flags_for(settings, LANDSCAPE_KEYS))
        return
    best, fastest, plausible = model.best(grid), model.fastest(grid), model.plausible() or []
    text = f"{terms.value(best)} for this cutoff ({model.label})"
    if len(plausible) > 1:
        text += f"; plausibly {value_ranges(plausible, settings)}"
    if answer is not None and len(plausible) > 1:
        text += f", so the result {'may be right' if answer in plausible else 'is wrong'}"
    elif answer is not None:
        text += f": the result {'is right' if answer == best else 'misses it'}"
    yield f"Best {terms.parameter}", text
    if fastest not in (None, best):
        yield (
            f"Fastest {terms.parameter}",
            f"{terms.value(fastest or 0)} has the least mean time to the optimum",
        )


def _setting_rows(recording: Recording) -> Iterator[tuple[str, str]]:
    terms = recording.settings.terms
    settings = recording.settings
    step = terms.value(settings.grid.chi(1))
    if recording.parent:
        parent, at = recording.parent
        yield "Fork of", f"{clean(parent)}, after {plural(at, 'step')}"
    yield "Settings", ", ".join([*headline(settings), f"seed {settings.seed}"])
    yield "Cutoff", terms.duration(settings.cutoff)
    span = f"{step} to {terms.value(settings.max_chi)} in steps of {step}"
    yield "Grid", f"{terms.parameter} from {settings.grid.span(terms) if terms.names else span}"
