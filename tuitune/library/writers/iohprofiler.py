"""IOHprofiler's layout: a folder for each value, with a JSON index and a .dat file."""

import json
import re
import shutil
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from tuitune.ea.run import Run, Tick
from tuitune.errors import SettingsError
from tuitune.library.writers.placing import is_empty_folder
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


_Json = dict[str, object]


class _Function(NamedTuple):
    """A problem as IOHprofiler names it."""

    id: int
    name: str
    suite: str

    @property
    def index_name(self) -> str:
        return f"IOHprofiler_f{self.id}_{self.name}.json"

    def data_name(self, n: int) -> str:
        return f"data_f{self.id}_{self.name}/IOHprofiler_f{self.id}_DIM{n}.dat"


def write_ioh(recording: Recording, folder: Path, progress: Tick) -> None:
    """Write every run of a session into a new folder."""
    settings = recording.settings
    function = _function(recording)
    if not settings.the_problem.has_whole_times:
        raise SettingsError(
            "IOHprofiler counts evaluations, and these times are fractional", "format"
        )
    entries_by_chi = _write_data(recording, function, folder, progress)
    if settings.n > _IOHINSPECTOR_MAX_N:
        note(f"iohinspector reads only sizes up to {_IOHINSPECTOR_MAX_N:,}")
    for chi, entries in entries_by_chi.items():
        index = _index(recording, function, chi, entries)
        path = _folder_of(chi, folder) / function.index_name
        path.write_text(json.dumps(index, indent=1), encoding="ascii")


def _folder_of(chi: float, parent: Path) -> Path:
    return parent / f"chi_{chi_text(chi)}"


def _function(recording: Recording) -> _Function:
    problem = recording.settings.problem.lower().removeprefix("ioh:")
    for number, name in enumerate(_PBO.split(), start=1):
        if problem in (name.lower(), str(number)):
            return _Function(number, name, suite="PBO")
    title = problem_title(recording.settings).rpartition(":")[2]
    name = re.sub(r"\W", "_", title, flags=re.ASCII)
    number = _RIDGE_ID if problem == "ridge" else _OWN_ID
    return _Function(number, name, suite="tuitune")


def _write_data(
    recording: Recording, function: _Function, folder: Path, progress: Tick
) -> dict[float, list[_Json]]:
    """Write each value's .dat file, and return the entries that its index needs."""
    terms = recording.settings.terms
    # The EA's initial point is iteration 0, and evaluation 1. A log keeps its own times.
    time_offset = 0 if recording.imported else 1
    instance_numbers = _instance_numbers(recording)
    entries: dict[float, list[_Json]] = {}
    folder.mkdir()
    for chi, consecutive_runs in groupby(recording.steps.runs(progress), key=itemgetter(0)):
        path = _folder_of(chi, folder) / function.data_name(recording.settings.n)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="ascii", newline="\n") as file:
            for _, run in consecutive_runs:
                file.write(_data_text(run, time_offset, terms))
                instance = instance_numbers.get(run.instance, 1)
                entries.setdefault(chi, []).append(_entry(run, instance, time_offset, terms))
    return entries


def _instance_numbers(recording: Recording) -> dict[str | None, int]:
    """Number the instances, as IOHprofiler does. Shorter names come first, so 2 is before 10."""
    names = sorted(recording.steps.instances(), key=lambda name: (len(name), name))
    return {name: number for number, name in enumerate(names, start=1)}


def _index(recording: Recording, function: _Function, chi: float, entries: list[_Json]) -> _Json:
    """Return the JSON index of one value's runs."""
    settings = recording.settings
    if log := recording.imported:
        parameter = log.parameter
        value = log.name_at(chi)
        algorithm = f"{parameter}={value}"
    else:
        parameter = "chi"
        value = chi_text(chi)
        algorithm = f"(1+1) EA chi={value}"
    scenario = {"dimension": settings.n, "path": function.data_name(settings.n), "runs": entries}
    return {
        "version": _LAYOUT_VERSION,
        "suite": function.suite,
        "function_id": function.id,
        "function_name": function.name,
        "maximization": not settings.terms.minimise,
        "algorithm": {"name": algorithm, "info": "tuitune"},
        "experiment_attributes": [{parameter: value}],
        "run_attributes": ["thinned"],
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [scenario],
    }


def _entry(run: Run, instance: int, time_offset: int, terms: Terms) -> _Json:
    """Return what the index says about one run."""
    assert run.trace is not None
    return {
        "instance": instance,
        "evals": run.iterations + time_offset,
        "best": {
            "evals": run.last_improvement + time_offset,
            "y": terms.with_own_sign(run.fitness),
            "x": [],  # iohinspector skips runs without one
        },
        "thinned": int(not run.trace.complete),  # IOHprofiler's run attributes are numbers
    }


def _data_text(run: Run, time_offset: int, terms: Terms) -> str:
    """Return a run's lines in the .dat file: a heading, its trace, and its end."""
    assert run.trace is not None
    points = list(zip(run.trace.iterations.tolist(), run.trace.fitness.tolist(), strict=True))
    if run.iterations > run.last_improvement:
        points.append((run.iterations, run.fitness))
    lines = ["evaluations raw_y\n"]
    for iteration, fitness in points:
        lines.append(f"{iteration + time_offset} {plain_number(terms.with_own_sign(fitness))}\n")
    return "".join(lines)


def merge_into(draft: Path, output: Path) -> None:
    """Replace an earlier export in the folder, and leave everything else there alone."""
    for folder in {index.parent for index in output.glob("chi_*/IOHprofiler_*.json")}:
        for index in folder.glob("IOHprofiler_*.json"):
            index.unlink()
        for data in folder.glob("data_f*/IOHprofiler_*.dat"):
            data.unlink()
        for emptied in (*folder.glob("data_f*"), folder):
            if is_empty_folder(emptied):
                emptied.rmdir()
    shutil.copytree(draft, output, dirs_exist_ok=True)
