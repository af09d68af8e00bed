"""A sweep that compares the tuners, and what such sweeps show."""

from collections.abc import Iterator, Mapping
from typing import Any

from tuitune.ea.run import no_tick
from tuitune.errors import TuituneError
from tuitune.experiments.sweeps.heatmap import HeatMap
from tuitune.experiments.sweeps.paper import Claim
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
    check_adjustable(preset, given, ("seed", "name", "repeats", "budget"))
    shared = Settings(
        n=10**5,
        budget=given.get("budget", DEFAULT_BUDGET),
        seed=given.get("seed", 2020),
        name=given.get("name", preset),
    )
    repeats, cells = given.get("repeats", _REPEATS), []
    for names in (_FIRST, *([name] for name in TUNERS if name not in _FIRST)):
        each = [s for name in names if _is_installed(s := shared.replace(tuner=name))]
        cells += [cell_of(s, repeats, None, SLOW if s.the_tuner.slow else None) for s in each]
        cells += [cell_of(s.replace(metric="time"), repeats, None, ALSO_BLIND) for s in each]
    return cells


def _is_installed(settings: Settings) -> bool:
    with Hosts() as hosts:
        try:
            if tuner := hosted(settings, hosts):
                tuner.version(no_tick)
        except TuituneError as error:
            note(f"{tuner_title(settings)} is left out: {error}")
            return False
    return True


def blindness(cells: list[CellResult]) -> Iterator[Claim]:
    for cell in cells:
        if cell.claim == ALSO_BLIND and len(cell.blind_chi) == cell.repeats:
            same = sum(a == b for a, b in zip(cell.final_chi, cell.blind_chi, strict=True))
            yield Claim(
                f"{tuner_title(cell.settings)} by {metric_title(cell.settings)} is blind: it "
                "returns just what it returns when all costs are equal",
                f"{same:,} of {plural(cell.repeats, 'seed')} did",
                same == cell.repeats,
            )


def ranking(heat_map: HeatMap) -> str | None:
    """Of cells that differ only in their tuner. It claims only what the intervals show."""
    losses = {
        heat_map.label(cell): summary.loss_interval
        for cell in heat_map.cells
        if (summary := summarise(cell)).loss_interval and cell.claim != ALSO_BLIND
    }
    if len(losses) < 2:
        return None
    ordered = sorted(losses, key=lambda name: sum(losses[name]))
    winners: dict[str, list[str]] = {}
    for name in ordered:
        if beaten := [other for other in ordered if losses[name][1] < losses[other][0]]:
            winners.setdefault(_and(beaten), []).append(name)
    leads = [
        f"{_and(names)} beat{'s' * (len(names) == 1)} {them}" for them, names in winners.items()
    ]
    if not leads:
        return "By mean loss, the intervals cannot tell these tuners apart."
    pairs = len(losses) * (len(losses) - 1) // 2
    apart = sum(losses[a][1] < losses[b][0] for a in losses for b in losses)
    rest = " The intervals tell no other two apart." if apart < pairs else ""
    return f"By mean loss, {'; '.join(leads)}.{rest}"


def fewer_sessions(heat_map: HeatMap) -> Iterator[str]:
    most = max(cell.repeats for cell in heat_map.cells)
    for cell in heat_map.cells:
        if cell.settings.the_tuner.slow and cell.repeats < most:
            yield (
                f"{tuner_title(cell.settings)} is slow, so it gets fewer sessions: "
                f"{cell.repeats:,}, where the others get {most:,}."
            )


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
