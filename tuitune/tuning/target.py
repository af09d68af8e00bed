"""Finds the runner for some settings."""

from tuitune.ea import external
from tuitune.ea.problems import describe
from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.hosting.hosts import Hosts
from tuitune.settings.settings import Settings, check_optimum


def prepare(
    settings: Settings, hosts: Hosts | None = None, tick: Tick = no_tick
) -> tuple[Settings, Runner]:
    """The runner for settings that the user gave, and those settings with ioh's optimum added."""
    if built_in := describe(settings.problem).runner:
        return settings, built_in
    runner = external.load(settings.problem, settings.n, settings.optimum, hosts or Hosts(), tick)
    settings = settings.replace(optimum=runner.optimum)
    check_optimum(settings)
    return settings, runner
