"""Turns a question into a message that offers only the answers that lead to a survey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tuitune.errors import SettingsError, TuituneError
from tuitune.importing.options import Options
from tuitune.importing.questions import Answer, Question
from tuitune.notes import notes_to

# These bound the work, since every try puts all rows into runs.
_MOST_ANSWERS = 12  # that are tried
_MOST_OFFERED = 6
_MOST_REASONS = 4
_MOST_ANSWERS_TO_A_LATER_QUESTION = 4
_TRIES_FOR_AN_ANSWER = 16  # with all the questions that follow it
_MOST_CELLS = 300_000_000  # in all tries together; a large table gets fewer


@dataclass(frozen=True)
class Request:
    """What the user asks to import, and with which flags."""

    sources: tuple[str, ...]
    options: Options

    def with_answer(self, answer: Answer) -> "Request":
        sources = (answer.source,) if answer.source else self.sources
        return Request(sources, replace(self.options, **answer.changes))


# An attempt raises what an import would raise, and writes nothing.
Attempt = Callable[[Request], object]


class Reasons(SettingsError):
    """Why none of several kinds of file gives a survey, with a line for each."""

    def __init__(self, doubt: str, failures: Sequence[TuituneError]) -> None:
        reasons = list(dict.fromkeys(failure.lines()[0] for failure in failures))
        self._lines = [f"{doubt}, and none gives a survey:"]
        self._lines += [f"- {reason}" for reason in reasons[:_MOST_REASONS]]
        super().__init__("\n".join(self._lines))

    def lines(self) -> list[str]:
        return self._lines


class Choices(SettingsError):
    """A doubt, and below it a line for each way to settle it."""

    def __init__(self, doubt: str, answers: Sequence[Answer]) -> None:
        flags = [answer for answer in answers if not answer.source]
        patterns = [answer for answer in answers if answer.source]
        if not flags:
            remedy = "In place of SOURCE, give"
        elif len(flags) == 1:
            remedy = "Add"
        else:
            remedy = "Add one of these"
        self._lines = [f"{doubt}. {remedy}:"]
        width = max((len(answer.typed) for answer in flags), default=0)
        self._lines += [f"  {answer.typed:{width}}  {answer.remark}".rstrip() for answer in flags]
        if flags and patterns:
            self._lines.append("Or, in place of SOURCE:")
        for answer in patterns:
            self._lines.append(f"  {answer.typed}")
            self._lines += [f"    {line}" for line in answer.remark.splitlines()]
        super().__init__("\n".join(self._lines))

    def lines(self) -> list[str]:
        return self._lines


def error_for(
    question: Question, request: Request, attempt: Attempt, *, cells: int
) -> TuituneError:
    """Return an error that lists the answers that work, or else says why there is no survey."""
    working: list[Answer] = []
    failures: list[TuituneError] = []
    tries_left = max(_MOST_CELLS // max(cells, 1), _TRIES_FOR_AN_ANSWER)
    for answer in question.answers[:_MOST_ANSWERS]:
        if tries_left <= 0:
            break
        if answer.group and any(other.group == answer.group for other in working):
            continue
        search = _Search(attempt)
        with notes_to(lambda _: None):
            failure = search.failure_of(request.with_answer(answer))
        tries_left -= search.tries
        if failure:
            failures.append(failure)
        elif search.pattern and not question.offers_a_pattern:
            # It worked only with a pattern. Other flags depend on that, so ask for it alone.
            return search.pattern
        else:
            working.append(answer)
        if len(working) == _MOST_OFFERED:
            break
    return Choices(str(question), working) if working else _dead_end(question, failures)


class _Search:
    """Follows the messages as a user would, until it has a survey or runs out of answers."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self.tries = 0
        self.pattern: Choices | None = None  # one that was needed on the way to the survey

    def failure_of(self, request: Request) -> TuituneError | None:
        """Return the error that the request ends in, or None if it leads to a survey."""
        self.tries += 1
        try:
            self._attempt(request)
        except Question as question:
            return self._failure_after(question, request)
        except TuituneError as error:
            return error
        return None

    def _failure_after(self, question: Question, request: Request) -> TuituneError | None:
        failures: list[TuituneError] = []
        for answer in question.answers[:_MOST_ANSWERS_TO_A_LATER_QUESTION]:
            if self.tries >= _TRIES_FOR_AN_ANSWER:
                break
            failure = self.failure_of(request.with_answer(answer))
            if failure is None:
                if question.offers_a_pattern and not self.pattern:
                    self.pattern = Choices(str(question), [answer])
                return None
            failures.append(failure)
        return _dead_end(question, failures)


def _dead_end(question: Question, failures: list[TuituneError]) -> TuituneError:
    """Return the error for a question to which no answer works."""
    if question.dead_end:
        return question.dead_end
    if question.offers_a_pattern and len(failures) > 1:
        return Reasons(str(question), failures)
    return failures[0] if failures else SettingsError(str(question))
