"""Finds the runner for some settings, without letting a stored file choose code to import."""

from tuitune.ea import external
from tuitune.ea.problems import describe
from tuitune.ea.run import Runner
from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings, check_optimum
from tuitune.text import quoted


def prepare(settings: Settings) -> tuple[Settings, Runner]:
    """The runner for settings that the user gave, and those settings with ioh's optimum added."""
    if built_in := describe(settings.problem).runner:
        return settings, built_in
    runner = external.load(settings.problem, settings.n, settings.optimum)
    settings = settings.replace(optimum=runner.optimum)
    check_optimum(settings)
    return settings, runner


def with_trusted_problem(stored: Settings, problem: str | None) -> Settings:
    """Settings read from a file, made safe to `prepare` by the `problem` that the user gave."""
    own = describe(stored.problem).runner is None
    if problem is None:
        if own:
            raise SettingsError(
                f"this was recorded with {quoted(stored.problem)}, and a file never makes tuitune "
                "import code; if you trust that code, name it again with --problem",
                "problem",
            )
        return stored
    given = Settings(problem=problem).problem
    if not same_problem(given, stored.problem):
        raise SettingsError(
            f"this was recorded with {quoted(stored.problem)}, not {quoted(problem)}", "problem"
        )
    return stored.replace(problem=given)


def same_problem(first: str, second: str) -> bool:
    """Code may move, so of two functions only the names have to agree."""

    def identity(problem: str) -> tuple[bool, str, str]:
        where, colon, name = problem.rpartition(":")
        return where.lower() == "ioh", colon, name.lower()

    return identity(first) == identity(second)
