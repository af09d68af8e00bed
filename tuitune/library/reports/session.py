"""A session as text."""

from collections.abc import Iterator

from tuitune.ea.run import Run
from tuitune.library.reports.blocks import Block, Paragraph
from tuitune.library.reports.head import command, flags_for, head
from tuitune.sessions import verdicts
from tuitune.sessions.pruning_verdicts import savings
from tuitune.sessions.recording import Recording
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline, value_ranges
from tuitune.text import brief, clean, full, plural, sentence
from tuitune.theory.landscape import quick_model, theory_of
from tuitune.theory.model import Model

_LEAST_VALUE_WIDTH = len("incumbent")

_Rows = Iterator[tuple[str, str]]  # each a label and its text


def comparisons(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    """Yield a summary of a session of ParamRLS, and then a line for each comparison.

    The summary is one block, which on its own is what `run` prints.
    """
    settings = recording.settings
    terms = settings.terms
    tally = recording.comparison_steps.tally()
    count = tally.number
    budget = 2 * count * settings.cutoff * settings.runs
    result = f"{terms.setting(tally.kept)} after {plural(count, 'comparison')}"
    rows = [
        *_setting_rows(recording),
        ("Result", f"{result}, from {terms.setting(recording.initial_chi)}"),
        *_judgement(recording, tally.kept, survey),
        (sentence(terms.time), f"{brief(tally.iterations)} used, of a budget of {brief(budget)}"),
    ]
    if tally.unsolved and settings.metric == "time":
        tosses = f"no run {terms.finished} in {tally.unsolved:,} of {tally.raced:,} races"
        rows.append(("Coin tosses", tosses))
    yield head(recording, rows, resumable=[])

    digits = len(str(count))
    value_width = max(_LEAST_VALUE_WIDTH, terms.longest_name)

    def aligned(number: int | str, incumbent: str, challenger: str) -> str:
        return f"{number:>{digits}}  {incumbent:>{value_width}}  {challenger:>{value_width + 1}}  "

    if count:
        yield ""
        yield aligned("#", "incumbent", "challenger") + "verdict"
    for step in recording.comparisons(last=count):
        values = aligned(step.number, terms.value(step.incumbent), terms.value(step.challenger))
        instance = _on_instance([pair.challenger for pair in step.runs])
        yield Paragraph(instance + verdicts.verdict(settings, step), first=values)


def trials(recording: Recording, width: int, survey: Model | None) -> Iterator[Block]:
    """Yield a summary of a session of trials as one block, and then a line for each trial."""
    settings = recording.settings
    steps = recording.trial_steps
    facts = recording.facts()
    count = facts["trial_count"]
    answer = facts["final_chi"]

    result = f"none yet; {verdicts.leading(settings, steps.chi_after(count), 'mean cost')} so far"
    if answer is not None:
        result = steps.answer_text(answer)
    made = f"{count:,}, of a budget of {settings.budget:,}"
    pruning_rows = []
    if count:
        (latest,) = steps.read(count, count, traces=False)
        if count > 1 and not latest.costs_differ:
            made += f"; {verdicts.nothing_learnt(settings, count)}"
        if settings.pruner:
            pruning_rows = [("Pruner", savings(latest)), ("Missed", steps.missed(latest))]
    rows = [
        *_setting_rows(recording),
        ("Trials", made),
        ("Result", result),
        *_judgement(recording, answer, survey),
        *pruning_rows,
        (sentence(settings.terms.time), f"{brief(facts['iterations'])} used"),
    ]
    yield head(recording, rows, resumable=[settings])

    digits = len(str(count))
    if count:
        yield ""
        yield f"{'#':>{digits}}  what the tuner was told"
    for trial in steps.each(traces=False, last=count):
        text = _on_instance([trial.run]) + verdicts.told(settings, trial)
        if trial.would_reach is not None:
            text += (
                f" It would have reached {full(settings.terms.with_own_sign(trial.would_reach))}."
            )
        yield Paragraph(text, first=f"{trial.number:>{digits}}  ")


def _on_instance(runs: list[Run]) -> str:
    """Name the instance of a step that has just one."""
    has_one = len(runs) == 1 and runs[0].instance is not None
    return f"On {clean(runs[0].instance)}, " if has_one else ""


def _judgement(recording: Recording, answer: float | None, survey: Model | None) -> _Rows:
    """Yield the rows that say which value is the best, and whether the answer is that one."""
    settings = recording.settings
    if recording.bests:
        yield from _judgement_by_log(recording, recording.bests.at_cutoff, answer)
    elif model := quick_model(settings, survey):
        yield from _judgement_by_model(settings, model, answer)
    else:
        yield from _how_to_find_the_best(settings)


def _judgement_by_log(recording: Recording, best: float, answer: float | None) -> _Rows:
    lesson = recording.lesson()
    text = f"{recording.settings.terms.setting(best)} at this cutoff, as measured"
    if answer is not None:
        text += ": the result matches it" if answer == best else ": the result misses it"
    yield "Best", text
    if lesson:
        yield "But", lesson


def _judgement_by_model(settings: Settings, model: Model, answer: float | None) -> _Rows:
    terms = settings.terms
    best = model.best(settings.grid)
    fastest = model.fastest(settings.grid)
    plausible = model.plausible() or []
    text = f"{terms.value(best)} for this cutoff ({model.label})"
    if len(plausible) > 1:
        text += f"; plausibly {value_ranges(plausible, settings)}"
        if answer in plausible:
            text += ", so the result may be right"
        elif answer is not None:
            text += ", so the result is wrong"
    elif answer == best:
        text += ": the result is right"
    elif answer is not None:
        text += ": the result misses it"
    yield f"Best {terms.parameter}", text
    if fastest is not None and fastest != best:
        text = f"{terms.value(fastest)} has the least mean time to the optimum"
        yield f"Fastest {terms.parameter}", text


def _how_to_find_the_best(settings: Settings) -> _Rows:
    if theory_of(settings) is None:
        reason = "not known; measure it with this, and add --survey last:"
        subcommand = "survey"
    else:
        reason = "the theory is slow at this size; this works it out:"
        subcommand = "forecast"
    yield f"Best {settings.terms.parameter}", reason
    yield "", command(subcommand, *flags_for(settings, LANDSCAPE_KEYS))


def _setting_rows(recording: Recording) -> _Rows:
    settings = recording.settings
    terms = settings.terms
    if recording.parent:
        parent, at = recording.parent
        yield "Fork of", f"{clean(parent)}, after {plural(at, 'step')}"
    yield "Settings", ", ".join([*headline(settings), f"seed {settings.seed}"])
    yield "Cutoff", terms.duration(settings.cutoff)
    if settings.warm_up:
        yield "Warm-up", f"no run is pruned before {terms.duration(settings.warm_up)}"
    if terms.are_of_a_log:
        span = settings.grid.span(terms)
    else:
        step = terms.value(settings.grid.chi(1))
        span = f"{step} to {terms.value(settings.max_chi)} in steps of {step}"
    yield "Grid", f"{terms.parameter} from {span}"
