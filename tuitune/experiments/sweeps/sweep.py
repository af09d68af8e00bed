"""Reads a sweep file: its cells, and the seed and outcome of each session."""

import sqlite3
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

from tuitune.ea.run import no_tick
from tuitune.experiments.sweeps.plan import ALSO_BLIND, MAX_REPEATS, repeats_of, session_seed
from tuitune.experiments.sweeps.work import Outcome, SessionMaker
from tuitune.experiments.workers.finish import confirm
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.experiments.workers.tasks import Result, Task
from tuitune.hosting.site import Hosts
from tuitune.notes import note
from tuitune.sessions.head import settings_from
from tuitune.sessions.target import initial_incumbent
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings, own_code, replace_unchecked
from tuitune.settings.trust import TrustedCode, trusted
from tuitune.store import columns
from tuitune.store.connection import Tables
from tuitune.store.formats import SWEEP
from tuitune.text import clean, shorten
from tuitune.theory.landscape import best_chi, theory_of
from tuitune.theory.model import Model

if TYPE_CHECKING:
    import sqlite_utils

_ROWS_A_READ = 2000
_FEW_SESSIONS = 10
_COMPARISONS_TO_SETTLE = 3  # for each value of the grid


@dataclass(frozen=True)
class CellResult:
    """A cell, and an entry in each list for every repeat that is done."""

    number: int
    settings: Settings
    repeats: int
    comparisons: int  # steps, at most
    best_chi: float | None  # None for a problem without a theory or a survey
    claim: str | None
    seeds: list[int]
    final_chi: list[float]
    first_hit: list[int | None]
    # The rest is only in format 2 and later.
    measured: str | None = None  # the label of the survey that says what is best
    loss_in: str | None = None  # "fitness" or "iterations"
    # The regret of each value that was returned, and of those that another session might return.
    losses: dict[float, float] = field(default_factory=dict)
    blind_chi: list[float] = field(default_factory=list)
    # The time that a session's runs took. It is None if an earlier release made any session.
    mean_iterations: float | None = None

    @property
    def basis(self) -> str:
        """The label of what says which value is best: a survey or the theory."""
        return self.measured or Model.label


class Sweep(RepeatedFile):
    """A sweep file. It may still be growing."""

    FORMATS = (SWEEP,)
    NOUN = "session"
    TABLE = "outcomes"
    KEY = "cell"
    TELLING = 8

    def _read_head(self, row: sqlite3.Row) -> None:
        # What all cells share can be read from the first cell's settings.
        self.settings = self.plan(limit=1)[0].settings
        last = "blind_chi" if self._has_later_columns else "first_hit"
        self.outcome_columns = Outcome._fields[: Outcome._fields.index(last) + 1]

    @property
    def _has_later_columns(self) -> bool:
        return self.file.version > 1

    @property
    def _has_times(self) -> bool:
        return "time_spent" in self.file.tables

    def facts(self) -> dict[str, Any]:
        return super().facts() | {
            "cell_count": self.file.rows("SELECT count(*) FROM cells")[0][0],
            "session_count": self.done(),
            "sessions_planned": self.planned(),
        }

    def all_settings(self) -> list[Settings]:
        return [cell.settings for cell in self.plan()]

    def planned(self) -> int:
        return max(int(self.file.rows("SELECT sum(repeats) FROM cells")[0][0]), 1)

    def tasks(self) -> list[Task]:
        return [_task_of(cell) for cell in self.plan()]

    def cells(self) -> list[CellResult]:
        """Return every cell, with the sessions that are done."""
        results = []
        # To save memory, there is one object for each value, however many sessions return it.
        shared: dict[float, float] = {}
        for cell in self.plan():
            times = array("d")  # a list would take four times the memory
            for outcome in self.outcomes(cell.number):
                if outcome.iterations is not None:
                    times.append(outcome.iterations)
                cell.seeds.append(outcome.seed)
                cell.final_chi.append(shared.setdefault(outcome.final_chi, outcome.final_chi))
                cell.first_hit.append(outcome.first_hit)
                if outcome.blind_chi is not None:
                    cell.blind_chi.append(outcome.blind_chi)
            if cell.loss_in:
                cell.losses.update(self._regrets(cell))
            has_all_times = times and len(times) == len(cell.seeds)
            results.append(replace(cell, mean_iterations=fmean(times) if has_all_times else None))
        return results

    def plan(self, limit: int = -1) -> list[CellResult]:
        """Return the cells without their outcomes."""
        rows = self.file.rows("SELECT * FROM cells ORDER BY number LIMIT ?", (limit,))
        with self.file.decoding():
            return [self._cell_from(row) for row in rows]

    def outcomes(self, cell: int) -> Iterator[Outcome]:
        """Yield the outcomes of a cell in order, reading a page at a time."""
        source = "outcomes"
        if self._has_times:
            source += " LEFT JOIN time_spent USING (cell, repeat)"
        sql = f"SELECT * FROM {source} WHERE cell = ? AND repeat > ? ORDER BY repeat LIMIT ?"
        last_repeat = 0
        while rows := self.file.rows(sql, (cell, last_repeat, _ROWS_A_READ)):
            with self.file.decoding():
                page = [self._outcome_from(row, cell) for row in rows]
            yield from page
            last_repeat = page[-1].repeat

    def session(self, number: object, repeat: object, named: TrustedCode) -> tuple[Settings, int]:
        """Return the trusted settings of one session, with its exact seed, and its steps."""
        cells = self.plan()
        cell = cells[values.whole("cell", number, 1, len(cells)) - 1]
        repeat = values.whole("repeat", repeat, 1, cell.repeats)
        seed = session_seed(cell.settings.seed, cell.number, repeat)
        name = f"sweep {shorten(self.id, 20)}, cell {cell.number}, repeat {repeat}"
        (settings,) = trusted([cell.settings], named.among(each.settings for each in cells))
        with Hosts() as hosts:
            task = replace(self.tasks()[cells.index(cell)], settings=settings)
            (task,), warnings = confirm(self, [task], hosts, no_tick)
        for warning in warnings:
            note(f"this may not be the sweep's session: {warning}")
        return task.settings.replace(seed=seed, name=name), cell.comparisons

    def repeats_at(self, asked: object) -> list[int]:
        return [repeats_of(cell.claim, cell.settings, asked) for cell in self.plan()]

    def extend(self, repeats: list[int]) -> None:
        counts_and_numbers = [
            (count, cell.number) for count, cell in zip(repeats, self.plan(), strict=True)
        ]

        def update(database: "sqlite_utils.Database") -> None:
            for row in counts_and_numbers:
                database.execute("UPDATE cells SET repeats = ? WHERE number = ?", row)

        self.file.change(update)

    def rows(self, results: list[Result]) -> Tables:
        width = len(self.outcome_columns)
        tables = {"outcomes": [self.outcome_columns, *(result[:width] for result in results)]}
        if self._has_times:
            outcomes = map(Outcome._make, results)
            times = ((each.cell, each.repeat, each.iterations) for each in outcomes)
            tables["time_spent"] = [("cell", "repeat", "iterations"), *times]
        return tables

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        for cell, task in zip(self.plan(), tasks, strict=True):
            where = f"cell {cell.number}"
            # A survey of the EA is not at hand, so its best value cannot be checked.
            if cell.best_chi and (self.imported or not cell.measured):
                expected = best_chi(task.settings)
                if cell.best_chi != expected:
                    yield f"{where} differs: best_chi is {cell.best_chi}, not {expected}"
            for outcome in self.outcomes(cell.number):
                if flaw := _flaw(cell, outcome):
                    yield f"{where}, repeat {outcome.repeat} differs: {flaw}"
        if self.file.rows("SELECT 1 FROM outcomes WHERE cell NOT IN (SELECT number FROM cells)"):
            yield "outcomes has a row of a cell that is missing"

    def _read_repeats(self, task: Task) -> Iterator[int]:
        return (outcome.repeat for outcome in self.outcomes(int(task.key)))

    def _cell_from(self, row: sqlite3.Row) -> CellResult:
        cell = CellResult(
            number=columns.cell(row, "number", int),
            settings=settings_from(row, self.imported),
            repeats=values.whole("repeats", row["repeats"], 1, MAX_REPEATS),
            comparisons=values.whole("comparisons", row["comparisons"], 1, MAX_COMPARISONS),
            best_chi=None if row["best_chi"] is None else columns.chi_cell(row, "best_chi"),
            claim=columns.optional_cell(row, "claim", str),
            seeds=[],
            final_chi=[],
            first_hit=[],
        )
        if not self._has_later_columns:
            return cell
        return replace(
            cell,
            measured=clean(row["measured"]) if row["measured"] else None,
            loss_in=columns.word_cell(row, "loss_in", "fitness", "iterations", None),
        )

    def _outcome_from(self, row: sqlite3.Row, cell: int) -> Outcome:
        has_blind_chi = self._has_later_columns
        return Outcome(
            cell=cell,
            repeat=values.whole("repeat", row["repeat"], 1, MAX_REPEATS),
            seed=columns.cell(row, "seed", int),
            initial_chi=columns.chi_cell(row, "initial_chi"),
            final_chi=columns.chi_cell(row, "final_chi"),
            first_hit=columns.optional_cell(row, "first_hit", int),
            blind_chi=columns.optional_cell(row, "blind_chi", float) if has_blind_chi else None,
            iterations=columns.optional_cell(row, "iterations", float) if self._has_times else None,
        )

    def _regrets(self, cell: CellResult) -> dict[float, float]:
        """Return the regret of each value that the cell's sessions returned, or might return.

        A survey's regrets were copied into the file. The theory's are worked out here.
        """
        model = None if cell.measured else theory_of(cell.settings)
        possible = _possible_values(cell)
        with self.file.decoding():
            if not possible <= set(cell.settings.grid.values()):
                raise ValueError("a returned value is off the grid")
            if not (model and cell.best_chi):
                stored = self._stored_regrets(cell)
                return {chi: stored[chi] for chi in possible}
        by_time = cell.loss_in == "iterations"
        return {chi: model.regret(chi, cell.best_chi, by_time) for chi in possible}

    def _stored_regrets(self, cell: CellResult) -> dict[float, float]:
        sql = "SELECT * FROM measured_losses"
        if self.imported:
            sql += f" WHERE cell = {cell.number}"
        return {row["chi"]: columns.number_cell(row, "loss") for row in self.file.rows(sql)}


def _task_of(cell: CellResult) -> Task:
    maker = SessionMaker(
        cell=cell.number,
        comparisons=cell.comparisons,
        best_chi=cell.best_chi,
        also_blind=cell.claim == ALSO_BLIND,
    )
    return Task(cell.number, cell.settings, cell.repeats, maker)


def _possible_values(cell: CellResult) -> set[float]:
    """Return the values that the cell's sessions returned, and those that another one might."""
    grid = cell.settings.grid
    # A few sessions show little of their spread, so they get more neighbours.
    reach = 1 + _FEW_SESSIONS // max(len(cell.final_chi), 1)
    steps = range(-reach, reach + 1)
    others = {grid.chi(grid.z(chi) + step) for chi in set(cell.final_chi) for step in steps}
    if _may_stray(cell):
        others |= set(grid.values()) if cell.measured else {grid.chi(1), grid.max_chi}
    on_the_grid = [chi for chi in others if chi in grid]
    return {*cell.final_chi, *on_the_grid}


def _may_stray(cell: CellResult) -> bool:
    """Say whether a rare session may end far from all others."""
    settings = cell.settings
    steps_to_settle = _COMPARISONS_TO_SETTLE * len(settings.grid)
    is_short = settings.the_tuner.answers_early and cell.comparisons < steps_to_settle
    return is_short or settings.metric == "time" or bool(cell.measured or own_code(settings))


def _flaw(cell: CellResult, outcome: Outcome) -> str | None:
    """Describe the first column of an outcome that is impossible, if there is one."""
    settings = cell.settings
    seed = session_seed(settings.seed, cell.number, outcome.repeat)
    hit_is_in_range = 0 <= (outcome.first_hit or 0) <= cell.comparisons
    checks = {"repeat": outcome.repeat <= cell.repeats, "seed": outcome.seed == seed}
    if settings.the_tuner.step == "trial":
        checks["initial_chi"] = outcome.initial_chi in settings.grid
        checks["final_chi"] = outcome.final_chi in settings.grid
        checks["first_hit"] = hit_is_in_range
    else:
        initial = initial_incumbent(replace_unchecked(settings, seed=seed))
        hit_is_missing = outcome.first_hit is None and outcome.final_chi == cell.best_chi
        checks["initial_chi"] = outcome.initial_chi == initial
        checks["first_hit"] = hit_is_in_range and not hit_is_missing
        checks["final_chi"] = outcome.final_chi in settings.grid
    checks["blind_chi"] = (outcome.blind_chi is not None) == (cell.claim == ALSO_BLIND)
    for column, is_possible in checks.items():
        if not is_possible:
            return f"{column} cannot be {getattr(outcome, column)}"
    return None
