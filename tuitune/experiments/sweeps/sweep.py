"""Reads a sweep file: its cells, and the seed and outcome of each session."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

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

_ROWS_A_READ = 2000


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
    # The rest is only in format 2.
    measured: str | None = None  # the label of the survey that says what is best
    loss_in: str | None = None  # "fitness" or "iterations"
    losses: dict[float, float] = field(
        default_factory=dict
    )  # of each value returned, and of those that another session might return
    blind_chi: list[float] = field(default_factory=list)

    @property
    def basis(self) -> str:
        return self.measured or Model.label


class Sweep(RepeatedFile):
    """A sweep file. It may still be growing."""

    FORMATS = (SWEEP,)
    NOUN, TABLE, KEY, TELLING = "session", "outcomes", "cell", 8

    def _read_head(self, row: sqlite3.Row) -> None:
        # The first cell's: what all cells share can be read from it.
        self.settings = self.plan(limit=1)[0].settings
        self.outcome_columns = Outcome._fields[: None if self.file.version > 1 else -1]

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
        def maker(c: CellResult) -> SessionMaker:
            return SessionMaker(c.number, c.comparisons, c.best_chi, c.claim == ALSO_BLIND)

        return [Task(cell.number, cell.settings, cell.repeats, maker(cell)) for cell in self.plan()]

    def cells(self) -> list[CellResult]:
        """Every cell, with the sessions that are done."""
        results = self.plan()
        shared: dict[
            float, float
        ] = {}  # one object for each value, however many sessions return it
        for cell in results:
            for outcome in self.outcomes(cell.number):
                cell.seeds.append(outcome.seed)
                cell.final_chi.append(shared.setdefault(outcome.final_chi, outcome.final_chi))
                cell.first_hit.append(outcome.first_hit)
                if outcome.blind_chi is not None:
                    cell.blind_chi.append(outcome.blind_chi)
            if cell.loss_in:
                cell.losses.update(self._losses(cell))
        return results

    def plan(self, limit: int = -1) -> list[CellResult]:
        """The cells without their outcomes."""
        rows = self.file.rows("SELECT * FROM cells ORDER BY number LIMIT ?", (limit,))
        with self.file.decoding():
            return [self._cell(row) for row in rows]

    def outcomes(self, cell: int) -> Iterator[Outcome]:
        sql = "SELECT * FROM outcomes WHERE cell = ? AND repeat > ? ORDER BY repeat LIMIT ?"
        repeat, newer = 0, self.file.version > 1
        while rows := self.file.rows(sql, (cell, repeat, _ROWS_A_READ)):
            with self.file.decoding():
                page = [
                    Outcome(
                        cell,
                        values.whole("repeat", row["repeat"], 1, MAX_REPEATS),
                        columns.cell(row, "seed", int),
                        columns.chi_cell(row, "initial_chi"),
                        columns.chi_cell(row, "final_chi"),
                        columns.optional_cell(row, "first_hit", int),
                        columns.optional_cell(row, "blind_chi", float) if newer else None,
                    )
                    for row in rows
                ]
            yield from page
            repeat = page[-1].repeat

    def session(self, number: object, repeat: object, named: TrustedCode) -> tuple[Settings, int]:
        """The trusted settings of one session, and its steps. Its place gives its seed exactly."""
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
        pairs = zip(repeats, (cell.number for cell in self.plan()), strict=True)
        sql, rows = "UPDATE cells SET repeats = ? WHERE number = ?", list(pairs)
        self.file.change(lambda database: [database.execute(sql, row) for row in rows])

    def rows(self, results: list[Result]) -> Tables:
        width = len(self.outcome_columns)
        return {"outcomes": [self.outcome_columns, *(result[:width] for result in results)]}

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        for cell, task in zip(self.plan(), tasks, strict=True):
            where, known = f"cell {cell.number}", self.imported or not cell.measured
            if cell.best_chi and known and cell.best_chi != (best := best_chi(task.settings)):
                yield f"{where} differs: best_chi is {cell.best_chi}, not {best}"
            for outcome in self.outcomes(cell.number):
                if flaw := _flaw(cell, outcome):
                    yield f"{where}, repeat {outcome.repeat} differs: {flaw}"
        if self.file.rows("SELECT 1 FROM outcomes WHERE cell NOT IN (SELECT number FROM cells)"):
            yield "outcomes has a row of a cell that is missing"

    def _cell(self, row: sqlite3.Row) -> CellResult:
        newer = self.file.version > 1
        return CellResult(
            columns.cell(row, "number", int),
            settings_from(row, self.imported),
            values.whole("repeats", row["repeats"], 1, MAX_REPEATS),
            values.whole("comparisons", row["comparisons"], 1, MAX_COMPARISONS),
            None if row["best_chi"] is None else columns.chi_cell(row, "best_chi"),
            columns.optional_cell(row, "claim", str),
            seeds=[],
            final_chi=[],
            first_hit=[],
            measured=clean(row["measured"]) if newer and row["measured"] else None,
            loss_in=columns.word_cell(row, "loss_in", "fitness", "iterations", None)
            if newer
            else None,
        )

    def _losses(self, cell: CellResult) -> dict[float, float]:
        """A survey's are copied into the file; the theory's are worked out when they are needed."""
        grid, model = cell.settings.grid, None if cell.measured else theory_of(cell.settings)
        far = 1 + 10 // max(len(cell.final_chi), 1)  # a few sessions show little of their spread
        steps = range(-far, far + 1)
        near = {grid.chi(grid.z(chi) + step) for chi in set(cell.final_chi) for step in steps}
        if _may_stray(cell):
            near |= set(grid.values()) if cell.measured else {grid.chi(1), grid.max_chi}
        returned = {*cell.final_chi, *filter(grid.__contains__, near)}
        with self.file.decoding():
            if not returned <= set(grid.values()):
                raise ValueError("a returned value is off the grid")
            if cell.measured or not (model and cell.best_chi):
                own = f" WHERE cell = {cell.number}" if self.imported else ""
                rows = self.file.rows(f"SELECT * FROM measured_losses{own}")
                stored = {row["chi"]: columns.number_cell(row, "loss") for row in rows}
                return {chi: stored[chi] for chi in returned}
        return {
            chi: model.loss(chi, cell.best_chi, cell.loss_in == "iterations") for chi in returned
        }


def _may_stray(cell: CellResult) -> bool:
    """Whether a rare session may end far from all others."""
    settings = cell.settings
    is_short = settings.the_tuner.answers_early and cell.comparisons < 3 * len(settings.grid)
    return is_short or settings.metric == "time" or bool(cell.measured or own_code(settings))


def _flaw(cell: CellResult, outcome: Outcome) -> str | None:
    settings, hit = cell.settings, outcome.first_hit
    seed = session_seed(settings.seed, cell.number, outcome.repeat)
    checks = {"repeat": outcome.repeat <= cell.repeats, "seed": outcome.seed == seed}
    if settings.the_tuner.step == "trial":
        checks["initial_chi"] = outcome.initial_chi in settings.grid
    else:
        checks["initial_chi"] = outcome.initial_chi == initial_incumbent(
            replace_unchecked(settings, seed=seed)
        )
        checks["first_hit"] = hit is not None or outcome.final_chi != cell.best_chi
    checks["final_chi"] = outcome.final_chi in settings.grid
    checks["first_hit"] = checks.get("first_hit", True) and 0 <= (hit or 0) <= cell.comparisons
    checks["blind_chi"] = (outcome.blind_chi is not None) == (cell.claim == ALSO_BLIND)
    wrong = next((column for column, right in checks.items() if not right), None)
    return wrong and f"{wrong} cannot be {getattr(outcome, wrong)}"
