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
from tuitune.imported.description import Imported
from tuitune.sessions.pruning_verdicts import pruner_of
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS, Option
from tuitune.settings.settings import Settings, as_typed, most_steps
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.text import full, plural
from tuitune.theory.forecast import forecast
from tuitune.theory.landscape import lesson_of
from tuitune.tuning.pruners import NO_PRUNER
from tuitune.ui import keys
from tuitune.ui.drawing.canvas import Canvas
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.requests import Request, Start
from tuitune.ui.screens.dialogs import Dialog
from tuitune.ui.screens.form_fields import (
    MORE_CHOICES,
    SESSION_FIELDS,
    choices_in_view,
    fields_for_log,
    idle_fields,
)
from tuitune.ui.widgets.fields import Field
from tuitune.ui.workspace import Workspace

_TYPING_PAUSE_SECONDS = 0.25  # before a forecast is begun
_TYPED_AHEAD_SECONDS = 1  # at most, for a field to take the keys that wait for it
# These values are shown as empty fields. Left empty, a penalty cannot disagree with PAR2.
_LEFT_EMPTY = (("penalty", 10), ("runs", 1))
_Note = tuple[str, Ink]


class Form(Dialog[None]):
    """A form for a session's settings, in which an empty field takes its default.

    The app closes the form once its request has opened.
    """

    # With priority, the focus has moved before the keys typed ahead are delivered.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab", "move(1)", priority=True),
        Binding("up,shift+tab", "move(-1)", priority=True),
    ]
    KEYS = keys.FORM
    FIELDS: ClassVar[tuple[Option, ...]] = SESSION_FIELDS
    ABOUT_TYPING: ClassVar[tuple[tuple[str, str], ...]] = ()  # in the help, above the fields

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        given: Mapping[str, Any],
        start: Callable[[Settings], Request] = Start,
        first: str = "problem",
    ) -> None:
        """Fill the fields from `given`, and focus the `first`. `start` makes Enter's request."""
        super().__init__(workspace)
        self._title = title
        self._given = given
        self._start = start
        self._log: Imported | None = given.get("survey")
        self._first = "cutoff" if self._log else first
        options = tuple(fields_for_log(self.FIELDS, self._log)) if self._log else self.FIELDS
        self.ABOUT = (*self.ABOUT_TYPING, *((option.label, option.help) for option in options))
        self._labels: dict[str, Static] = {}
        self._fields: dict[str, Field] = {}
        self._margins: list[Canvas] = []  # beside each field, for its note or its choices
        self._rows: dict[str, Horizontal] = {}
        for option in options:
            self._add_row(option)
        self._notes: dict[str, _Note] = {}  # by the key of their field
        self._conclusion = Static(id="conclusion")

    def _add_row(self, option: Option) -> None:
        label = Static(self.words(option.label), classes="label")
        field = Field(self._initial_text(option.key), choices=option.choices)
        margin = Canvas(partial(self._paint_margin, option), self.workspace.ascii_only)
        self._labels[option.key] = label
        self._fields[option.key] = field
        self._margins.append(margin)
        self._rows[option.key] = Horizontal(label, field, margin)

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
            at_fault = self._fields.get(checked.key or "", self._fields[self._first])
            self.set_focus(at_fault)
        else:
            self.request(checked)

    async def action_move(self, step: int) -> None:
        # What was typed just before decides which field is next.
        if self.focused:
            taken = asyncio.Event()
            self.focused.call_later(taken.set)
            with suppress(TimeoutError):
                await asyncio.wait_for(taken.wait(), _TYPED_AHEAD_SECONDS)
        shown = [self._fields[key] for key in self._show_what_applies()]
        place = 0
        if self.focused in shown:
            place = (shown.index(self.focused) + step) % len(shown)
        self.set_focus(shown[place])

    def action_offer(self, key: str, choice: str) -> None:
        """Put a choice that was clicked into its field."""
        self.set_focus(self._fields[key])
        self._fields[key].pick(choice)

    def read(self, typed: dict[str, Any]) -> tuple[Request, Settings]:
        """Return what Enter would ask for, and the settings whose defaults the fields show.

        This also writes the notes and the conclusion. It raises `SettingsError` for a bad value.
        """
        settings = Settings(**typed)
        cutoff = f"= {settings.terms.duration(settings.cutoff)}"
        if self._log:
            cutoff += f" of {full(self._log.length)}"
        self._notes["n"] = f"= {plural(settings.n, 'bit')}", Ink.PLAIN
        self._notes["cutoff"] = cutoff, Ink.PLAIN
        if settings.warm_up:
            self._notes["warm_up"] = f"= {settings.terms.duration(settings.warm_up)}", Ink.PLAIN
        self._show_forecast(settings)
        return self._start(settings), settings

    def _initial_text(self, key: str) -> str:
        value = self._given.get(key)
        if value is None or (key, value) in _LEFT_EMPTY:
            return ""
        return self.for_terminal(str(value))

    def _show_what_applies(self) -> list[str]:
        """Hide the fields that have no effect, and return the keys of the others."""
        idle = idle_fields({key: field.value for key, field in self._fields.items()})
        for key, row in self._rows.items():
            row.display = key not in idle
        return [key for key in self._rows if key not in idle]

    def _typed(self) -> dict[str, Any]:
        """Return the values of the fields that apply, with None for an empty one."""
        shown = self._show_what_applies()
        typed: dict[str, Any] = {}
        for key, field in self._fields.items():
            untouched = field.value == self._initial_text(key)
            # Of the hidden fields, only a penalty that the form was given is kept.
            if key not in shown and not (key == "penalty" and untouched):
                continue
            if field.value and untouched:
                # ASCII mode may show a value in other letters, so take it as it was given.
                typed[key] = self._given.get(key)
            else:
                typed[key] = field.value.strip() or None
        if self._log:
            typed["survey"] = self._log
        return typed

    def _check(self) -> Request | SettingsError:
        """Read the fields and show the outcome. Return the request, or the error that bars it."""
        typed = self._typed()
        self._notes = {}
        try:
            request, settings = self.read(typed)
        except SettingsError as fault:
            self.workers.cancel_group(self, "forecast")
            self._conclusion.update(self.words((str(fault), Ink.ALERT)))
            self._notes = {fault.key or "": ("← not allowed; see below", Ink.ALERT)}
            return fault
        else:
            self._show_defaults(settings, typed)
            terms = settings.terms
            steps = f"{terms.parameter} moves in steps of {terms.value(settings.grid.chi(1))}"
            self._notes["discretisation"] = steps, Ink.PLAIN
            return request
        finally:
            for margin in self._margins:
                margin.redraw()

    def _show_defaults(self, settings: Settings, typed: dict[str, Any]) -> None:
        """Show in each empty field the value that it stands for."""
        defaults = as_typed(settings) | {"pruner": NO_PRUNER, "warm_up": "1%"}
        for key, default in defaults.items():
            if key not in self._fields or typed.get(key) is not None:
                continue
            if key in ("start", "seed"):
                self._fields[key].placeholder = "random"
            else:
                self._fields[key].placeholder = "" if default is None else str(default)

    def _paint_margin(self, option: Option, picture: Picture) -> None:
        """Draw a field's note if it has one, and otherwise its choices and its hint."""
        if option.key in self._notes:
            note, ink = self._notes[option.key]
            picture.text(0, 0, note, ink)
            return
        # The choices for the start are all the values of a log, which are too many to list.
        if option.choices and option.key != "start":
            self._paint_choices(option, picture)
        else:
            picture.text(0, 0, option.hint, Ink.FAINT)

    def _paint_choices(self, option: Option, picture: Picture) -> None:
        """Draw a field's choices as words to click, and its hint if they all fit."""
        field = self._fields[option.key]
        chosen = values.listed(field.value or field.placeholder)
        in_view = choices_in_view(option.choices, chosen, picture.width)
        x = 0
        for choice in in_view:
            word = picture.part(x, 0, len(choice), 1)
            word.text(0, 0, choice, Ink.CURSOR if choice in chosen else Ink.PLAIN)
            if choice != MORE_CHOICES:
                word.link(f"offer({option.key!r}, {choice!r})")
            x += len(choice) + 1
        if MORE_CHOICES not in in_view:
            picture.text(x, 0, option.hint, Ink.FAINT)

    @work(group="forecast", exclusive=True)
    async def _show_forecast(self, settings: Settings) -> None:
        excuse = _why_no_forecast(settings)
        if excuse:
            self._conclusion.update(self.words((excuse, Ink.FAINT)))
            return
        steps = most_steps(settings) or DEFAULT_COMPARISONS
        basis = "Measured" if self._log else "Expected at this n"
        heading = f"{basis}, after {plural(steps, 'comparison')}"
        title = self.words((heading, Ink.STRONG)).append("\n")
        self._conclusion.update(title)
        await asyncio.sleep(_TYPING_PAUSE_SECONDS)
        try:
            text = await self.workspace.theory.ticking(partial(_forecast_text, settings, steps))
        except TuituneError as error:
            text = getattr(error, "reason", str(error))
        self._conclusion.update(title + self.words(text))


def _why_no_forecast(settings: Settings) -> str | None:
    """Return what to say in place of a forecast, or None if there can be one."""
    if not settings.the_tuner.has_theory:
        about = f"{tuner_title(settings)}: {settings.the_tuner.about}"
        more = pruner_of(settings).RULE if settings.pruner else "Forecasts are only for ParamRLS."
        return f"{about} {more}"
    if settings.the_problem.code:
        return "This problem has no theory; l in its session measures it."
    return None


def _forecast_text(settings: Settings, steps: int, tick: Tick) -> str:
    found = forecast(settings, steps, progress=tick, both=False)
    text = f"{metric_title(settings)}: {found.conclusions[settings.metric]}."
    lesson = lesson_of(settings)
    return f"{text} But {lesson}." if lesson else text
