"""Chooses what makes a session's steps."""

from typing import Any

from tuitune.ea.run import Runner
from tuitune.sessions.comparisons import Comparisons, ComparisonStepper
from tuitune.sessions.steps import Stepper, Steps
from tuitune.settings.settings import Settings


def stepper_for(steps: Steps, settings: Settings, runner: Runner) -> Stepper[Any]:
    assert isinstance(steps, Comparisons)
    return ComparisonStepper(steps, settings, runner)
