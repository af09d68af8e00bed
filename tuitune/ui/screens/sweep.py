"""A sweep as heat maps."""

from typing import NamedTuple

from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.heatmap import HeatMap
from tuitune.experiments.sweeps.ranking import blindness, ranking
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.panels.bars import coloured, key_line
from tuitune.ui.playback.followed import Followed
from tuitune.ui.screens.cell import CellScreen
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.screens.repeats import Reading, RepeatsScreen
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.workspace import Workspace

_LINES_ABOVE = 3  # the title, the legend and a rule
_DETAILS_HEIGHT = 3
_LINES_BELOW = 1 + _DETAILS_HEIGHT + 1  # a rule, the details and the keys
_HEADINGS_A_MAP = 3  # a blank line, its title and its axis
_TALLEST_ROW = 5
_RANKING_FROM = 120  # columns of the screen


class _Row(NamedTuple):
    heat_map: HeatMap
    cell: CellResult


class SweepScreen(RepeatsScreen[Sweep, list[HeatMap]], ListScreen[None]):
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
        self,
        workspace: Workspace,
        followed: Followed[Sweep],
        contents: Reading[list[HeatMap]],
        start_work: bool,
    ) -> None:
        super().__init__(workspace, followed, contents, start_work)
        # Reverse video over the whole row would turn its shades inside out.
        self.menu: Menu[_Row] = Menu(self._lines, cursor_width=heatmap.LABEL_WIDTH)
        self._row_height = 1
        self._filled_for = 0, contents  # the width and the reading that the menu shows

    @classmethod
    def read(cls, file: Sweep) -> Reading[list[HeatMap]]:
        return Reading(file, heatmap.heat_maps(file.cells()))

    def paint(self, picture: Picture) -> None:
        heat_maps = self.contents.results
        width = picture.width
        maps_height = picture.height - _LINES_ABOVE - _LINES_BELOW
        lower_rule = _LINES_ABOVE + maps_height
        if self._filled_for != (width, self.contents):
            self._filled_for = width, self.contents
            self.menu.fill(_menu_items(heat_maps, width - 1))
        self._row_height = _row_height(heat_maps, maps_height)

        self.paint_title(picture)
        picture.line(1, 1, coloured(heatmap.legend(self.terms)))
        more_above, more_below = self.menu.draw(picture.part(0, _LINES_ABOVE, width, maps_height))
        _draw_rule(picture, _LINES_ABOVE - 1, " more above " if more_above else "")
        _draw_rule(picture, lower_rule, " more below " if more_below else "")
        row = self.menu.value
        if row:
            picture.part(1, lower_rule + 1, width - 2, _DETAILS_HEIGHT).flow(*self._details(row))
        key_line(picture.last_line(), [("enter", "its sessions"), *self.work_hints()])

    def _lines(self, row: _Row, picture: Picture) -> list[Line]:
        """Return a row's lines. Each has the shades, and the middle one the label and figures."""
        width = picture.width - 1
        # The row's first column is left out, since the menu has its cursor there.
        whole = heatmap.row(row.heat_map, row.cell, width)[1:]
        shades_start = heatmap.LABEL_WIDTH - 1
        shades_end = heatmap.map_width(row.heat_map.grid, width) - 1
        shades = " " * shades_start + whole[shades_start:shades_end]
        lines = [shades] * self._row_height
        lines[(self._row_height - 1) // 2] = whole
        return [coloured(line) for line in lines]

    def _details(self, row: _Row) -> list[tuple[str, Ink]]:
        """Return the sweep's warnings, and what became of the row's sessions."""
        sentences = [heatmap.outcome_text(row.cell)]
        for claim in blindness([row.cell]):
            sentences.append(f"With all costs equal, {claim.measured} the same.")
        if row.heat_map.by == "tuner" and self.size.width >= _RANKING_FROM:
            ranked = ranking(row.heat_map)
            if ranked:
                sentences.append(ranked)
        details = [(f"Note: {warning}.", Ink.ALERT) for warning in self.contents.warnings]
        details.append((f"{row.heat_map.label(row.cell)}:", Ink.STRONG))
        details.append((" ".join(sentences), Ink.PLAIN))
        return details

    def action_choose(self) -> None:
        row = self.menu.value
        if row and row.cell.seeds:
            self.app.push_screen(CellScreen(self.workspace, self.followed, row.cell))


def _menu_items(heat_maps: list[HeatMap], width: int) -> list[Heading | _Row]:
    """Return each map's title, axis and rows, with a blank line between two maps."""
    items: list[Heading | _Row] = []
    for heat_map in heat_maps:
        if items:
            items.append(Heading())
        axis = heatmap.axis(heat_map, width)[1:]  # without the cursor's column
        items.append(Heading([(heat_map.title, Ink.STRONG)]))
        items.append(Heading([(axis, Ink.PLAIN)]))
        items.extend(_Row(heat_map, cell) for cell in heat_map.cells)
    return items


def _row_height(heat_maps: list[HeatMap], height: int) -> int:
    """Return how many lines a row gets, so that the maps fill the height if they can."""
    rows = sum(len(heat_map.cells) for heat_map in heat_maps)
    headings = _HEADINGS_A_MAP * len(heat_maps) - 1  # the first map has no blank line
    return min(max((height - headings) // rows, 1), _TALLEST_ROW)


def _draw_rule(picture: Picture, y: int, label: str) -> None:
    picture.glyphs(0, y, "─" * picture.width, Ink.FAINT)
    picture.text_before(picture.width - 2, y, label, Ink.FAINT)
