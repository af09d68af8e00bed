"""A sweep that compares the tuners, and what such sweeps show."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from tuitune.ea.run import no_tick
from tuitune.errors import TuituneError
from tuitune.experiments.sweeps.heatmap import HeatMap
from tuitune.experiments.sweeps.paper import PRESET_SEED, Claim
from tuitune.experiments.sweeps.plan import ALSO_BLIND, SLOW, Cell, cell_of, check_adjustable
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.target import hosted
from tuitune.settings.settings import Settings
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.text import plural
from tuitune.tuning.tuners import TUNERS
from tuitune.tuning.tuners.tuner import DEFAULT_BUDGET

_REPEATS = 60
# A cell's number seeds its sessions. So these keep the first numbers, and any other tuner's two
# cells follow those of the tuners before it.
_FIRST = "paramrls", "grid", "optuna", "irace"


def tuner_cells(preset: str, given: Mapping[str, Any]) -> list[Cell]:
    """Return a cell by fitness for each installed tuner that can judge so, and one by time."""
    check_adjustable(preset, given, ("seed", "name", "repeats", "budget"))
    shared = Settings(
        n=10**5,
        budget=given.get("budget", DEFAULT_BUDGET),
        seed=given.get("seed", PRESET_SEED),
        name=given.get("name", preset),
    )
    repeats = given.get("repeats", _REPEATS)
    later_groups = [(name,) for name in TUNERS if name not in _FIRST]
    cells = []
    for names in (_FIRST, *later_groups):
        candidates = (shared.replace(tuner=name, metric=None) for name in names)
        installed = [settings for settings in candidates if _is_installed(settings)]
        for settings in installed:
            if not settings.the_tuner.needs_time_metric:
                claim = SLOW if settings.the_tuner.slow else None
                cells.append(cell_of(settings, repeats, comparisons=None, claim=claim))
        for settings in installed:
            by_time = settings.replace(metric="time")
            cells.append(cell_of(by_time, repeats, comparisons=None, claim=ALSO_BLIND))
    return cells


def _is_installed(settings: Settings) -> bool:
    """Say whether the tuner can be started, and tell the user if it cannot."""
    with Hosts() as hosts:
        try:
            if tuner := hosted(settings, hosts):
                tuner.version(no_tick)
        except TuituneError as error:
            note(f"{tuner_title(settings)} is left out: {error}")
            return False
    return True


def blindness(cells: list[CellResult]) -> Iterator[Claim]:
    """Judge each finished cell whose sessions were also made with all costs equal."""
    for cell in cells:
        if cell.claim != ALSO_BLIND or len(cell.blind_chi) != cell.repeats:
            continue
        pairs = zip(cell.final_chi, cell.blind_chi, strict=True)
        same = sum(final == blind for final, blind in pairs)
        yield Claim(
            claim=f"{tuner_title(cell.settings)} by {metric_title(cell.settings)} is blind: it "
            "returns just what it returns when all costs are equal",
            measured=f"{same:,} of {plural(cell.repeats, 'seed')} did",
            holds=same == cell.repeats,
        )


def ranking(heat_map: HeatMap) -> str | None:
    """Say which of a map's tuners beat which, where their intervals of regret do not overlap."""
    intervals = {}
    for cell in heat_map.cells:
        interval = summarise(cell).regret_interval
        if interval and cell.claim != ALSO_BLIND:
            intervals[heat_map.label(cell)] = interval
    if len(intervals) < 2:
        return None

    by_midpoint = sorted(intervals, key=lambda name: sum(intervals[name]))
    winners_over: dict[str, list[str]] = {}  # by the tuners that they beat, in words
    pairs_apart = 0
    for name in by_midpoint:
        _, high = intervals[name]
        beaten = [other for other in by_midpoint if high < intervals[other][0]]
        pairs_apart += len(beaten)
        if beaten:
            winners_over.setdefault(_joined_by_and(beaten), []).append(name)
    if not winners_over:
        return "By mean regret, the intervals cannot tell these tuners apart."

    clauses = []
    for losers, winners in winners_over.items():
        verb = "beats" if len(winners) == 1 else "beat"
        clauses.append(f"{_joined_by_and(winners)} {verb} {losers}")
    text = f"By mean regret, {'; '.join(clauses)}."
    if pairs_apart < math.comb(len(intervals), 2):
        text += " The intervals tell no other two apart."
    return text


def fewer_sessions(heat_map: HeatMap) -> Iterator[str]:
    """Yield a sentence for each slow tuner that has fewer sessions than the others."""
    most = max(cell.repeats for cell in heat_map.cells)
    for cell in heat_map.cells:
        if cell.settings.the_tuner.slow and cell.repeats < most:
            yield (
                f"{tuner_title(cell.settings)} is slow, so it gets fewer sessions: "
                f"{cell.repeats:,}, where the others get {most:,}."
            )


def _joined_by_and(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
