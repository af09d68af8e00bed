"""IOHprofiler's layout: a folder for each value, with a JSON index and a .dat file."""

import json
import re
import shutil
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from tuitune.ea.run import Run, Tick
from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.sessions.recording import Recording
from tuitune.settings.titles import problem_title
from tuitune.terms import Terms
from tuitune.text import chi_text, plain_number

# The PBO suite has ids 1 to 25, and no Ridge.
_PBO = """OneMax LeadingOnes Linear OneMaxDummy1 OneMaxDummy2 OneMaxNeutrality OneMaxEpistasis
OneMaxRuggedness1 OneMaxRuggedness2 OneMaxRuggedness3 LeadingOnesDummy1 LeadingOnesDummy2
LeadingOnesNeutrality LeadingOnesEpistasis LeadingOnesRuggedness1 LeadingOnesRuggedness2
LeadingOnesRuggedness3 LABS IsingRing IsingTorus IsingTriangular MIS NQueens ConcatenatedTrap
NKLandscapes"""
_RIDGE_ID = 1001
_OWN_ID = 1002
_LAYOUT_VERSION = "0.3.18"
_IOHINSPECTOR_MAX_N = 2**16 - 1


def write_ioh(recording: Recording, folder: Path, progress: Tick) -> None:
    terms = recording.settings.terms
    number, name, suite = _function(recording)
    data = f"data_f{number}_{name}/IOHprofiler_f{number}_DIM{recording.settings.n}.dat"
    log = recording.imported
    if not recording.settings.the_problem.has_whole_times:
        raise SettingsError(
            "IOHprofiler counts evaluations, and these times are fractional", "format"
        )
    first = 0 if log else 1  # the EA's initial point is iteration 0, and evaluation 1
    runs: dict[float, list[dict[str, Any]]] = {}
    # IOHprofiler numbers its instances.
    names = sorted(recording.steps.instances(), key=lambda name: (len(name), name))
    numbers: dict[str | None, int] = {name: k for k, name in enumerate(names, 1)}
    folder.mkdir()
    for chi, stretch in groupby(recording.steps.runs(progress), key=itemgetter(0)):
        path = folder / f"chi_{chi_text(chi)}" / data
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii", newline="\n") as file:
            for _, run in stretch:
                file.write(_dat(run, first, terms))
                runs.setdefault(chi, []).append(
                    _entry(run, numbers.get(run.instance, 1), first, terms)
                )
    if recording.settings.n > _IOHINSPECTOR_MAX_N:
        note(f"iohinspector reads only sizes up to {_IOHINSPECTOR_MAX_N:,}")
    for chi, entries in runs.items():
        key, value = (log.parameter, log.name_at(chi)) if log else ("chi", chi_text(chi))
        index = {
            "version": _LAYOUT_VERSION,
            "suite": suite,
            "function_id": number,
            "function_name": name,
            "maximization": not terms.minimise,
            "algorithm": {
                "name": f"{key}={value}" if log else f"(1+1) EA chi={value}",
                "info": "tuitune",
            },
            "experiment_attributes": [{key: value}],
            "run_attributes": ["thinned"],
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [{"dimension": recording.settings.n, "path": data, "runs": entries}],
        }
        target = folder / f"chi_{chi_text(chi)}" / f"IOHprofiler_f{number}_{name}.json"
        target.write_text(json.dumps(index, indent=1), encoding="ascii")


def _function(recording: Recording) -> tuple[int, str, str]:
    problem = recording.settings.problem.lower().removeprefix("ioh:")
    for number, name in enumerate(_PBO.split(), 1):
        if problem in (name.lower(), str(number)):
            return number, name, "PBO"
    name = re.sub(r"\W", "_", problem_title(recording.settings).rpartition(":")[2], flags=re.ASCII)
    return _RIDGE_ID if problem == "ridge" else _OWN_ID, name, "tuitune"


def _entry(run: Run, instance: int, first: int, terms: Terms) -> dict[str, Any]:
    # iohinspector skips runs without an "x".
    best = {"evals": run.last_improvement + first, "y": terms.shown(run.fitness), "x": []}
    assert run.trace is not None
    # IOHprofiler's run attributes are numbers.
    thinned = int(not run.trace.complete)
    return {"instance": instance, "evals": run.iterations + first, "best": best, "thinned": thinned}


def _dat(run: Run, first: int, terms: Terms) -> str:
    assert run.trace is not None
    points = list(zip(run.trace.iterations.tolist(), run.trace.fitness.tolist(), strict=True))
    if run.iterations > run.last_improvement:
        points.append((run.iterations, run.fitness))
    return "evaluations raw_y\n" + "".join(
        f"{t + first} {plain_number(terms.shown(f))}\n" for t, f in points
    )


def merge_into(draft: Path, output: Path) -> None:
    """Replace an earlier export in the folder, and leave everything else there alone."""
    for folder in {index.parent for index in output.glob("chi_*/IOHprofiler_*.json")}:
        for index in folder.glob("IOHprofiler_*.json"):
            index.unlink()
        for data in folder.glob("data_f*/IOHprofiler_*.dat"):
            data.unlink()
        for emptied in (*folder.glob("data_f*"), folder):
            if emptied.is_dir() and not any(emptied.iterdir()):
                emptied.rmdir()
    shutil.copytree(draft, output, dirs_exist_ok=True)
