"""A sweep as heat maps, and the sessions behind each of its cells."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from textual import work

from tuitune.errors import TuituneError
from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.heatmap import HeatMap
from tuitune.experiments.sweeps.ranking import blindness, ranking
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.experiments.sweeps.work import Outcome
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.panels.bars import coloured, key_line
from tuitune.ui.requests import Start
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.screens.repeats import Reading, RepeatsScreen
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.workspace import Workspace

_TALLEST_ROW = 5


class _Row(NamedTuple):
    heat_map: HeatMap
    cell: CellResult


class SweepScreen(RepeatsScreen, ListScreen[None]):
    KEYS = keys.SWEEP
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Row", "A cell of the sweep: many sessions with the same settings."),
        ("Shade", "The share of those sessions that returned this {parameter}."),
        (
            "[ ]",
            "Stand round the best {parameter} for this cutoff, which is also given after the row.",
        ),
    )

    def __init__(
        self, workspace: Workspace, file: RepeatedFile, contents: Reading, go_on: bool
    ) -> None:
        super().__init__(workspace, file, contents, go_on)
        # Reverse video over the whole row would turn its shades inside out.
        self.menu: Menu[_Row] = Menu(self._lines, cursor_width=heatmap.LABEL_WIDTH)
        self._row_height, self._filled = 1, (0, contents)

    @classmethod
    def read(cls, file: Sweep) -> Reading:
        return Reading(file, heatmap.heat_maps(file.cells()))

    def paint(self, picture: Picture) -> None:
        maps, width = self.contents.results, picture.width
        room = picture.height - 8
        if self._filled != (width, self.contents):
            self._filled = width, self.contents
            self.menu.fill([item for each in maps for item in _items(each, width - 1)][1:])
        rows = sum(len(each.cells) for each in maps)
        self._row_height = min(max((room - 3 * len(maps) + 1) // rows, 1), _TALLEST_ROW)
        self.paint_title(picture)
        picture.line(1, 1, coloured(heatmap.legend(self.terms)))
        above, below = self.menu.draw(picture.part(0, 3, width, room))
        for y, more, word in ((2, above, "above"), (3 + room, below, "below")):
            picture.glyphs(0, y, "─" * width, Ink.FAINT)
            picture.text_before(width - 2, y, f" more {word} " * more, Ink.FAINT)
        if row := self.menu.value:
            picture.part(1, 4 + room, width - 2, 3).flow(*self._details(row))
        key_line(picture.last_line(), [("enter", "its sessions"), *self.keys()])

    def _lines(self, row: _Row, picture: Picture) -> list[Line]:
        text = heatmap.row(row.heat_map, row.cell, picture.width - 1)[1:]
        start, end = (
            heatmap.LABEL_WIDTH - 1,
            heatmap.map_width(row.heat_map.grid, picture.width - 1) - 1,
        )
        lines = [" " * start + text[start:end]] * self._row_height
        lines[(self._row_height - 1) // 2] = text
        return [coloured(line) for line in lines]

    def _details(self, row: _Row) -> list[tuple[str, Ink]]:
        cell = row.cell
        more = [f"With all costs equal, {claim.measured} the same." for claim in blindness([cell])]
        if row.heat_map.by == "tuner" and self.size.width >= 120:
            more += filter(None, [ranking(row.heat_map)])
        return [
            *((f"Note: {warning}.", Ink.ALERT) for warning in self.contents.warnings),
            (f"{row.heat_map.label(cell)}:", Ink.STRONG),
            (" ".join([heatmap.outcome_text(cell), *more]), Ink.PLAIN),
        ]

    def action_choose(self) -> None:
        if (row := self.menu.value) and row.cell.seeds:
            self.app.push_screen(CellScreen(self.workspace, self.file.path, row.cell))


def _items(heat_map: HeatMap, width: int) -> list[Heading | _Row]:
    title, axis = Heading([(heat_map.title, Ink.STRONG)]), heatmap.axis(heat_map, width)[1:]
    rows = (_Row(heat_map, cell) for cell in heat_map.cells)
    return [Heading(), title, Heading([(axis, Ink.PLAIN)]), *rows]


class CellScreen(ListScreen[None]):
    KEYS = keys.CELL
    BINDINGS = keys.bindings(KEYS, at_once=True)
    _COLUMNS = "{:>7}  {:>8}  {:>20}  {:>20}"

    def __init__(self, workspace: Workspace, path: Path, cell: CellResult) -> None:
        super().__init__(workspace)
        self._path, self._cell = path, cell
        self._outcome = heatmap.outcome_text(cell)
        self.menu: Menu[Outcome] = Menu(self._lines)

    @work
    async def on_mount(self) -> None:
        def read() -> list[Outcome]:
            with Sweep(self._path) as sweep:
                return list(sweep.outcomes(self._cell.number))

        reached = (
            f"{'reached' if self._cell.settings.the_tuner.answers_early else 'tried'} the best"
        )
        heading = self._COLUMNS.format(
            "repeat", "returned", "seed", reached * bool(self._cell.best_chi)
        )
        try:
            self.menu.fill(
                [Heading([(heading, Ink.STRONG)]), *await self.workspace.files.run(read)]
            )
        except TuituneError as error:
            self.complain(error)
        self.redraw()

    def paint(self, picture: Picture) -> None:
        title = "  ".join([f"Cell {self._cell.number}", *headline(self._cell.settings)])
        picture.text(1, 0, title, Ink.STRONG)
        self.menu.draw_boxed(picture.part(0, 1, picture.width, picture.height - 5))
        picture.part(1, picture.height - 4, picture.width - 2, 3).flow((self._outcome, Ink.PLAIN))
        key_line(picture.last_line(), [("enter", "step through it"), ("esc", "back")])

    def _lines(self, outcome: Outcome, picture: Picture) -> list[Line]:
        hit, settings = outcome.first_hit, self._cell.settings
        when = f"at {settings.the_tuner.step} {hit:,}" if hit else "at the start"
        when = ("never" if hit is None else when) * bool(self._cell.best_chi)
        cells = outcome.repeat, settings.terms.value(outcome.final_chi), outcome.seed, when
        return [[(self._COLUMNS.format(*cells), Ink.PLAIN)]]

    def action_choose(self) -> None:
        if outcome := self.menu.value:
            self._step_through(outcome.repeat)

    @work
    async def _step_through(self, repeat: int) -> None:
        try:
            settings, steps = await self.workspace.files.run(partial(self._session, repeat))
        except TuituneError as error:
            self.complain(error)
        else:
            self.request(
                Start(settings, stop_at=steps if settings.the_tuner.answers_early else None)
            )

    def _session(self, repeat: int) -> tuple[Settings, int]:
        with Sweep(self._path) as sweep:
            named = self.workspace.named_for(sweep.settings, self._path)
            return sweep.session(self._cell.number, repeat, named)
