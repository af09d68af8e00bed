"""The settings form, checked as the user types, with what to expect beneath."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static

from tuitune.ea.run import Tick
from tuitune.errors import SettingsError, TuituneError
from tuitune.experiments.sweeps.plan import varied
from tuitune.experiments.sweeps.presets import cells_for
from tuitune.settings import values
from tuitune.settings.imported import Imported
from tuitune.settings.options import (
    DEFAULT_COMPARISONS,
    DEFAULT_REPEATS,
    OPTIONS,
    SWEEP_OPTIONS,
    Option,
)
from tuitune.settings.settings import Settings, as_typed, most_steps
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.text import full, plural
from tuitune.theory.forecast import forecast
from tuitune.theory.landscape import lesson_of
from tuitune.ui import keys
from tuitune.ui.drawing.canvas import Canvas
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.requests import Request, Start, StartSweep
from tuitune.ui.screens.dialogs import Dialog
from tuitune.ui.screens.form_fields import ORDER, for_a_log, idle_fields
from tuitune.ui.widgets.fields import Field
from tuitune.ui.workspace import Workspace

_TYPING_PAUSE = 0.25
_Note = tuple[str, Ink]


class Form(Dialog[None]):
    """An empty field takes its default. The app closes the form once its request has opened."""

    # With priority, the focus has moved before the keys typed ahead are delivered.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab", "move(1)", priority=True),
        Binding("up,shift+tab", "move(-1)", priority=True),
    ]
    KEYS = keys.FORM
    FIELDS: ClassVar[tuple[Option, ...]] = tuple(sorted(OPTIONS, key=lambda o: ORDER.index(o.key)))
    NOTES: ClassVar[tuple[tuple[str, str], ...]] = ()

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        given: Mapping[str, Any],
        start: Callable[[Settings], Request] = Start,
        first: str = "problem",
    ) -> None:
        super().__init__(workspace)
        self._title, self._given, self._start = title, given, start
        self._log: Imported | None = given.get("survey")
        options = list(for_a_log(self.FIELDS, self._log) if self._log else self.FIELDS)
        self.ABOUT = (*self.NOTES, *((option.label, option.help) for option in options))
        self._first = "cutoff" if self._log else first
        self._fields = {o.key: Field(self._shown(o.key), choices=o.choices) for o in options}
        self._labels = {o.key: Static(self.words(o.label), classes="label") for o in options}
        self._margins = [
            Canvas(partial(self._paint_note, o), workspace.ascii_only) for o in options
        ]
        self._rows = {
            key: Horizontal(self._labels[key], self._fields[key], margin)
            for key, margin in zip(self._fields, self._margins, strict=True)
        }
        self._notes: dict[str, _Note] = {}
        self._conclusion = Static(id="conclusion")

    def compose(self) -> ComposeResult:
        with self.window(
            Vertical(classes="form"),
            self._title,
            "↑/↓ move, ←/→ pick, Enter starts, F1 help, Esc closes",
        ):
            with VerticalScroll(can_focus=False, id="fields"):
                yield from self._rows.values()
            yield self._conclusion

    def on_mount(self) -> None:
        self.set_focus(self._fields[self._first])
        self._check()

    def on_descendant_focus(self) -> None:
        for key, label in self._labels.items():
            label.set_class(self._fields[key] is self.focused, "current")

    def on_input_changed(self) -> None:
        self._check()

    def on_input_submitted(self) -> None:
        if self.app.screen is not self:
            return
        checked = self._check()
        if isinstance(checked, SettingsError):
            self.set_focus(self._fields.get(checked.key or "", self._fields[self._first]))
        else:
            self.request(checked)

    async def action_move(self, step: int) -> None:
        # What was typed just before decides which field is next.
        if self.focused:
            taken = asyncio.Event()
            self.focused.call_later(taken.set)
            with suppress(TimeoutError):
                await asyncio.wait_for(taken.wait(), 1)
        shown = [self._fields[key] for key in self._show_what_applies()]
        place = shown.index(self.focused) if self.focused in shown else -step
        self.set_focus(shown[(place + step) % len(shown)])

    def action_offer(self, key: str, choice: str) -> None:
        self.set_focus(self._fields[key])
        self._fields[key].pick(choice)

    def read(self, typed: dict[str, Any]) -> tuple[Request, Settings]:
        """What Enter asks for, and the settings to show. It also fills in the conclusion."""
        settings = Settings(**typed)
        self._notes["n"] = f"= {plural(settings.n, 'bit')}", Ink.PLAIN
        of = f" of {full(self._log.length)}" if self._log else ""
        self._notes["cutoff"] = f"= {settings.terms.duration(settings.cutoff)}{of}", Ink.PLAIN
        self._forecast(settings)
        return self._start(settings), settings

    def _shown(self, key: str) -> str:
        value = self._given.get(key)
        # Left empty, a penalty cannot disagree with a metric such as PAR2.
        usual = (key, value) in (("penalty", 10), ("runs", 1))
        return "" if value is None or usual else self.for_terminal(str(value))

    def _show_what_applies(self) -> list[str]:
        idle = idle_fields({key: field.value for key, field in self._fields.items()})
        for key, row in self._rows.items():
            row.display = key not in idle
        return [key for key in self._rows if key not in idle]

    def _typed(self) -> dict[str, Any]:
        shown = self._show_what_applies()
        # ASCII mode may show a value in other letters; untouched, it stays what it was.
        return {
            key: self._given.get(key)
            if f.value and f.value == self._shown(key)
            else f.value.strip() or None
            for key, f in self._fields.items()
            if key in shown or (key == "penalty" and f.value == self._shown(key))
        } | ({"survey": self._log} if self._log else {})

    def _check(self) -> Request | SettingsError:
        typed, self._notes = self._typed(), {}
        try:
            request, settings = self.read(typed)
        except SettingsError as fault:
            self.workers.cancel_group(self, "forecast")
            self._conclusion.update(self.words((str(fault), Ink.ALERT)))
            self._notes = {fault.key or "": ("← not allowed; see below", Ink.ALERT)}
            return fault
        else:
            for key, default in as_typed(settings).items():
                shown = "random" if key in ("start", "seed") else default
                if key in self._fields and typed.get(key) is None:
                    self._fields[key].placeholder = "" if shown is None else str(shown)
            terms = settings.terms
            steps = f"{terms.parameter} moves in steps of {terms.value(settings.grid.chi(1))}"
            self._notes["discretisation"] = steps, Ink.PLAIN
            return request
        finally:
            for margin in self._margins:
                margin.redraw()

    def _paint_note(self, option: Option, picture: Picture) -> None:
        if option.key in self._notes or not option.choices or option.key == "start":
            picture.text(0, 0, *self._notes.get(option.key, (option.hint, Ink.FAINT)))
            return
        field, x = self._fields[option.key], 0
        chosen = values.listed(field.value or field.placeholder)
        for choice in option.choices:
            word = picture.part(x, 0, len(choice), 1)
            word.text(0, 0, choice, Ink.CURSOR if choice in chosen else Ink.PLAIN)
            word.link(f"offer({option.key!r}, {choice!r})")
            x += len(choice) + 1
        picture.text(x, 0, option.hint, Ink.FAINT)

    @work(group="forecast", exclusive=True)
    async def _forecast(self, settings: Settings) -> None:
        line = self._conclusion
        if not settings.the_tuner.has_theory:
            about = f"{tuner_title(settings)}: {settings.the_tuner.about}"
            line.update(self.words((f"{about} Forecasts are only for ParamRLS.", Ink.FAINT)))
        elif settings.the_problem.code:
            about = "This problem has no theory; l in its session measures it."
            line.update(self.words((about, Ink.FAINT)))
        else:
            steps = most_steps(settings) or DEFAULT_COMPARISONS
            basis = "Measured" if self._log else "Expected at this n"
            heading = f"{basis}, after {plural(steps, 'comparison')}"
            title = self.words((heading, Ink.STRONG)).append("\n")
            line.update(title)
            await asyncio.sleep(_TYPING_PAUSE)
            try:
                said = await self.workspace.theory.ticking(partial(_prospect, settings, steps))
            except TuituneError as error:
                said = getattr(error, "reason", str(error))
            line.update(title + self.words(said))


class SweepForm(Form):
    """Where a sweep can vary a setting, its field takes a list."""

    FIELDS = (*Form.FIELDS[:5], *SWEEP_OPTIONS, *Form.FIELDS[5:])
    NOTES = (
        ("Lists", "Size, cutoff, metric, runs and tuner take several: fitness, time"),
        ("Ranges", "0.1n^2..0.8n^2:15 stands for 15 evenly spaced cutoffs."),
    )

    def on_mount(self) -> None:
        self.add_class("tall")
        self._fields["repeats"].placeholder = str(DEFAULT_REPEATS)

    def action_offer(self, key: str, choice: str) -> None:
        """A click adds a choice to the list, or takes it out."""
        field = self._fields[key]
        listed = values.listed(field.value or field.placeholder) if key != "problem" else []
        chosen = (
            [item for item in listed if item != choice] if choice in listed else [*listed, choice]
        )
        super().action_offer(key, ", ".join(chosen))

    def read(self, typed: dict[str, Any]) -> tuple[Request, Settings]:
        given = {key: value for key, value in typed.items() if value is not None}
        for option in OPTIONS:
            if option.sweepable and isinstance(given.get(option.key), str):
                given[option.key] = values.listed(given[option.key])
        cells = cells_for(given)
        self._notes["n"] = "one, or a list: 1e4, 1e5", Ink.FAINT
        example = "FROM..TO:COUNT" if self._log else "0.1n^2..0.8n^2:8"
        self._notes["cutoff"] = f"a list, or a range: {example}", Ink.FAINT
        self._fields["comparisons"].placeholder = str(cells[0].comparisons)
        size = f"{plural(len(cells), 'cell')}, {plural(sum(c.repeats for c in cells), 'session')}. "
        what = [f"{key} {text}" for key, text in varied([cell.settings for cell in cells]).items()]
        said = (
            f"It varies {'; '.join(what)}." if what else "Type a list or a range to vary a setting."
        )
        self._conclusion.update(self.words((size, Ink.STRONG), said))
        return StartSweep(cells), cells[0].settings


def _prospect(settings: Settings, steps: int, tick: Tick) -> str:
    found = forecast(settings, steps, None, tick, both=False)
    said = f"{metric_title(settings)}: {found.conclusions[settings.metric]}."
    lesson = lesson_of(settings)
    return f"{said} But {lesson}." if lesson else said
