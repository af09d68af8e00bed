"""The settings form, checked as the user types, with the forecast's conclusion beneath."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static

from tuitune.errors import SettingsError
from tuitune.settings.options import DEFAULT_COMPARISONS, KEYS, OPTIONS
from tuitune.settings.settings import Settings, as_typed
from tuitune.settings.wording import metric_title
from tuitune.text import chi_text, plural
from tuitune.theory.forecast import forecast
from tuitune.theory.models import theory_of
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.screens.dialogs import Dialog, text_field
from tuitune.ui.workspace import Workspace

_TYPING_PAUSE = 0.25


class Form(Dialog[None]):
    """An empty field takes its default. `submit` closes the form if the session starts."""

    # With priority, the focus has moved before the keys typed ahead are delivered.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab", "app.focus_next", priority=True),
        Binding("up,shift+tab", "app.focus_previous", priority=True),
    ]
    KEYS = keys.FORM
    ABOUT = tuple((option.label, option.help) for option in OPTIONS)

    def __init__(
        self,
        workspace: Workspace,
        title: str,
        given: Mapping[str, Any],
        submit: Callable[[Settings], None],
        first: str = "problem",
    ) -> None:
        super().__init__(workspace)
        self._title, self._given, self._submit, self._first = title, given, submit, first
        self._fields = {key: text_field(self._shown(key)) for key in KEYS}
        self._labels = {o.key: Static(self.words(o.label), classes="label") for o in OPTIONS}
        self._notes = {key: Static(classes="note") for key in KEYS}
        self._conclusion = Static(id="conclusion")

    def compose(self) -> ComposeResult:
        with Vertical(classes="window form") as window:
            window.border_title = self.words(self._title)
            window.border_subtitle = self.words("↑/↓ move, Enter starts, F1 help, Esc closes")
            with VerticalScroll(can_focus=False, id="fields"):
                for option in OPTIONS:
                    with Horizontal():
                        yield self._labels[option.key]
                        yield self._fields[option.key]
                        yield self._notes[option.key]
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
            self.set_focus(self._fields[checked.key or self._first])
        else:
            self._submit(checked)

    def _shown(self, key: str) -> str:
        value = self._given.get(key)
        return "" if value is None else self.for_terminal(str(value))

    def _typed(self) -> dict[str, Any]:
        # ASCII mode may show a value in other letters; untouched, it stays what it was.
        return {
            key: self._given.get(key) if f.value == self._shown(key) else f.value.strip() or None
            for key, f in self._fields.items()
        }

    def _check(self) -> Settings | SettingsError:
        typed = self._typed()
        try:
            settings = Settings(**typed)
        except SettingsError as fault:
            self.workers.cancel_group(self, "forecast")
            self._conclusion.update(self.words((str(fault), Ink.ALERT)))
            self._annotate({fault.key or "": ("← not allowed; see below", Ink.ALERT)})
            return fault
        for key, default in as_typed(settings).items():
            shown = "random" if key in ("start", "seed") else default
            if typed[key] is None:
                self._fields[key].placeholder = "" if shown is None else str(shown)
        self._annotate(
            {
                "n": f"= {plural(settings.n, 'bit')}",
                "cutoff": f"= {plural(settings.cutoff, 'iteration')}",
                "discretisation": f"χ moves in steps of {chi_text(settings.grid.chi(1))}",
            }
        )
        self._forecast(settings)
        return settings

    def _annotate(self, notes: Mapping[str, str | tuple[str, Ink]]) -> None:
        """Put these notes beside their fields, and its hint beside every other."""
        for option in OPTIONS:
            note = notes.get(option.key, (option.hint, Ink.FAINT))
            self._notes[option.key].update(self.words(note))

    @work(group="forecast", exclusive=True)
    async def _forecast(self, settings: Settings) -> None:
        line = self._conclusion
        if not theory_of(settings):
            line.update(
                self.words(("This problem is run bit by bit, and has no forecast.", Ink.FAINT))
            )
            return
        heading = f"Expected at this n, after {DEFAULT_COMPARISONS} comparisons"
        title = self.words((heading, Ink.STRONG)).append("\n")
        line.update(title)
        await asyncio.sleep(_TYPING_PAUSE)
        found = await self.workspace.theory.run(
            partial(forecast, settings, DEFAULT_COMPARISONS, both=False)
        )
        said = found.conclusions[settings.metric]
        line.update(title + self.words(f"{metric_title(settings)}: {said}."))
