"""The form for a new sweep."""

from typing import Any

from tuitune.experiments.sweeps.plan import Cell, varied
from tuitune.experiments.sweeps.presets import cells_for
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_REPEATS, OPTIONS, Option
from tuitune.settings.settings import Settings
from tuitune.text import plural
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.requests import Request, StartSweep
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.form_fields import SWEEP_FIELDS


class SweepForm(Form):
    """A form in which a field takes a list wherever a sweep can vary its setting."""

    FIELDS = SWEEP_FIELDS
    ABOUT_TYPING = (
        ("Lists", "Size, cutoff, metric, runs, tuner, pruner and warm-up take several: 1e4, 1e5"),
        ("Ranges", "0.1n^2..0.8n^2:15 stands for 15 evenly spaced cutoffs."),
    )

    def on_mount(self) -> None:
        self.add_class("tall")
        self._fields["repeats"].placeholder = str(DEFAULT_REPEATS)

    def action_offer(self, key: str, choice: str) -> None:
        """Add a choice that was clicked to the field's list, or take it out if it is there."""
        field = self._fields[key]
        # A sweep has only one problem.
        chosen = [] if key == "problem" else values.listed(field.value or field.placeholder)
        if choice in chosen:
            chosen = [item for item in chosen if item != choice]
        else:
            chosen = [*chosen, choice]
        super().action_offer(key, ", ".join(chosen))

    def read(self, typed: dict[str, Any]) -> tuple[Request, Settings]:
        given = {key: value for key, value in typed.items() if value is not None}
        for option in OPTIONS:
            if option.sweepable and isinstance(given.get(option.key), str):
                given[option.key] = _items(option, given[option.key])
        cells = cells_for(given)

        example = "FROM..TO:COUNT" if self._log else "0.1n^2..0.8n^2:8"
        self._notes["n"] = "one, or a list: 1e4, 1e5", Ink.FAINT
        self._notes["cutoff"] = f"a list, or a range: {example}", Ink.FAINT
        self._fields["comparisons"].placeholder = str(cells[0].comparisons)
        sessions = sum(cell.repeats for cell in cells)
        size = f"{plural(len(cells), 'cell')}, {plural(sessions, 'session')}. "
        self._conclusion.update(self.words((size, Ink.STRONG), _what_varies(cells)))
        return StartSweep(cells), cells[0].settings


def _items(option: Option, typed: str) -> list[str]:
    """Return the values in a field's list, and refuse a number that could be a list itself."""
    items = values.listed(typed)
    if not option.choices:
        for item in items:
            values.refuse_possible_list(option.key, item, "put a space after a list's commas")
    return items


def _what_varies(cells: list[Cell]) -> str:
    lists = varied([cell.settings for cell in cells])
    if not lists:
        return "Type a list or a range to vary a setting."
    described = "; ".join(f"{key} {text}" for key, text in lists.items())
    return f"It varies {described}."
