"""A step that cannot go on without the user raises a question, with the answers that it sees.

`suggestions` tries each answer before the user is offered it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tuitune.errors import SettingsError, TuituneError
from tuitune.importing.messages import flag, listing
from tuitune.importing.options import Options
from tuitune.text import plural

# A few values are tried with --where, as the first may be a problem that cannot be imported.
_VALUES_TRIED = 3


@dataclass(frozen=True)
class Answer:
    """A flag or a pattern that may settle a question."""

    typed: str  # as the user would type it
    remark: str = ""
    changes: Mapping[str, Any] = field(default_factory=dict)  # to the options
    source: str | None = None  # a pattern, to take the place of all sources
    group: str | None = None  # of answers in one group, only the first that works is offered


class Question(SettingsError):
    """An error that the user may be able to settle with one of its answers.

    `dead_end` is the error if no answer works. Without one, it is the first answer's error.
    """

    def __init__(
        self, doubt: str, answers: Sequence[Answer], dead_end: TuituneError | None = None
    ) -> None:
        super().__init__(doubt)
        self.answers = answers
        self.dead_end = dead_end

    @property
    def offers_a_pattern(self) -> bool:
        """Whether every answer is a pattern for the sources, and none a flag."""
        return all(answer.source for answer in self.answers)


class DirectionQuestion(Question):
    """Asks which way is better. `changes` are those of each run, from its start to its end."""

    def __init__(self, doubt: str, changes: Sequence[float]) -> None:
        lower = sum(change < 0 for change in changes)
        higher = sum(change > 0 for change in changes)
        of_all = f"of {len(changes):,} runs end"
        answers = [
            direction_answer(minimise=True, remark=f"{lower:,} {of_all} lower than they begin"),
            direction_answer(minimise=False, remark=f"{higher:,} {of_all} higher than they begin"),
        ]
        if higher > lower:
            answers.reverse()
        all_go_one_way = (lower > 0) != (higher > 0)
        super().__init__(doubt, answers[:1] if all_go_one_way else answers)
        self.changes = changes


def column_answer(role: str, heading: str, remark: str = "") -> Answer:
    return Answer(flag(role, heading), remark, changes={role: heading})


def direction_answer(minimise: bool, remark: str = "") -> Answer:
    typed = "--minimise" if minimise else "--maximise"
    return Answer(typed, remark, changes={"minimise": minimise})


def problem_answers(heading: str, texts: Sequence[str], options: Options) -> list[Answer]:
    """Return what can be done about a column that tells problems apart."""
    answers = []
    if options.each is None:
        surveys = f"a survey for each of the {plural(len(texts), 'value')}"
        answers.append(column_answer("each", heading, surveys))
    if not options.filters(heading):
        for text in texts[:_VALUES_TRIED]:
            only_one = Answer(
                typed=flag("where", f"{heading}={text}"),
                remark=f"only that one of {listing(texts, most=3)}",
                changes={"where": (*options.where, (heading, text))},
                group="where",
            )
            answers.append(only_one)
    if options.instance is None:
        remark = "one survey, which compares values on the same ones"
        paired = column_answer("instance", heading, remark)
        if options.solved:
            # A table of runtimes seldom has the repeats that the other two need.
            answers.insert(0, paired)
        else:
            answers.append(paired)
    return answers
