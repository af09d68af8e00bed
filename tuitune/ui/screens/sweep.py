"""A sweep as heat maps, and the sessions behind each of its cells."""

from collections.abc import Iterator

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from tuitune.errors import TuituneError
from tuitune.settings.wording import headline
from tuitune.sweeps import heatmap
from tuitune.sweeps.store import CellResult, Sweep
from tuitune.text import chi_text, plural, shorten
from tuitune.tuning.trust import with_trusted_code
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.requests import Start
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.widgets.menu import Menu
from tuitune.ui.workspace import Workspace


class SweepScreen(BaseScreen[None]):
    KEYS = keys.SWEEP
    BINDINGS = keys.bindings(KEYS)
    ABOUT = (
        ("Row", "A cell of the sweep: many sessions with the same settings."),
        ("Shade", "The share of those sessions that returned this χ."),
        ("[", "Marks the best χ for this cutoff, as expected at this n."),
    )

    def __init__(self, workspace: Workspace, sweep: Sweep, cells: list[CellResult]) -> None:
        super().__init__(workspace)
        self._sweep_id, self._name_given, self._cells = sweep.id, sweep.settings.name, cells
        self._maps = heatmap.heat_maps(cells)
        # Reverse video over the whole row would turn its shades inside out.
        self._menu: Menu[CellResult] = Menu(cursor_width=heatmap.LABEL_WIDTH)
        self._detail = Static(classes="detail")

    def compose(self) -> ComposeResult:
        done = sum(len(cell.final_chi) for cell in self._cells)
        planned = sum(cell.repeats for cell in self._cells)
        state = f"  {done:,} of {plural(planned, 'session')}  {self._name_given or ''}"
        yield Static(self.words((f"Sweep {self._sweep_id}", Ink.STRONG), state), classes="title")
        yield Static(self.words((heatmap.LEGEND, Ink.FAINT)), classes="title")
        yield self._menu
        yield self._detail
        yield self.key_line([("enter", "its sessions"), ("esc", "back")])

    def on_resize(self) -> None:
        self._menu.fill(self._rows(self.size.width - 5))

    def _rows(self, width: int) -> Iterator[tuple[Text, CellResult | None]]:
        for index, heat_map in enumerate(self._maps):
            if index:
                yield Text(), None
            yield self.words((heat_map.title, Ink.STRONG)), None
            yield self.words(heatmap.axis(heat_map, width)), None
            yield from (
                (self.words(heatmap.row(heat_map, cell, width)), cell) for cell in heat_map.cells
            )

    def on_option_list_option_highlighted(self) -> None:
        if cell := self._menu.value:
            about = (f"{', '.join(headline(cell.settings))}: ", Ink.STRONG)
            self._detail.update(self.words(about, heatmap.outcome_text(cell)))

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if (cell := self._menu.value) and cell.seeds:
            self.app.push_screen(CellScreen(self.workspace, self._sweep_id, cell))

    def action_back(self) -> None:
        self.leave()


class CellScreen(BaseScreen[None]):
    KEYS = keys.CELL
    BINDINGS = keys.bindings(KEYS)

    def __init__(self, workspace: Workspace, sweep_id: str, cell: CellResult) -> None:
        super().__init__(workspace)
        self._sweep_id, self._cell = sweep_id, cell
        self._menu: Menu[int] = Menu()

    def compose(self) -> ComposeResult:
        yield Static(
            self.words(("  ".join(headline(self._cell.settings)), Ink.STRONG)), classes="title"
        )
        yield self._menu
        yield Static(self.words(heatmap.outcome_text(self._cell)), classes="detail")
        yield self.key_line([("enter", "step through it"), ("esc", "back")])

    def on_mount(self) -> None:
        self._menu.fill(self._rows())

    def _rows(self) -> Iterator[tuple[Text, int | None]]:
        cell, line = self._cell, "{:>7}  {:>8}  {:>20}  {:>20}"
        reached = "" if cell.best_chi is None else "reached the best"
        yield self.words((line.format("session", "returned", "seed", reached), Ink.STRONG)), None
        for index, (seed, chi, hit) in enumerate(
            zip(cell.seeds, cell.final_chi, cell.first_hit, strict=True)
        ):
            when = "never" if hit is None else f"at comparison {hit:,}" if hit else "at the start"
            yield self.words(line.format(index + 1, chi_text(chi), seed, reached and when)), index

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if (index := self._menu.value) is None:
            return
        name = shorten(
            f"sweep {self._sweep_id}, cell {self._cell.number}, session {index + 1}", 200
        )
        try:
            settings = with_trusted_code(
                self._cell.settings, self.workspace.named_for(self._cell.settings)
            )
            settings = settings.replace(seed=self._cell.seeds[index], name=name)
            self.request(Start(settings, stop_at=self._cell.comparisons))
        except TuituneError as error:
            self.complain(error)

    def action_back(self) -> None:
        self.leave()
