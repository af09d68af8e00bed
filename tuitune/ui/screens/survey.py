"""A survey: the measured landscape, and what it says of the best value."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tuitune.experiments.advice.account import cutoff_label
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.sources import Logged
from tuitune.experiments.surveys.findings import Findings, findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.settings.titles import survey_headline
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels import measured
from tuitune.ui.panels import rivalry as rivalry_panel
from tuitune.ui.panels.advice import BOTH_PLOTS_FROM
from tuitune.ui.panels.bars import key_line, labelled
from tuitune.ui.requests import Advise, Start
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.repeats import Reading, RepeatsScreen
from tuitune.ui.workspace import Workspace


class _Results(NamedTuple):
    findings: Findings
    conclusions: list[tuple[str, str]]
    rivalries: list[Rivalry]  # by cutoff


def _rivalries(survey: Survey, findings: Findings) -> list[Rivalry]:
    """Return none for a survey that is unfinished, or that keeps only how its runs ended."""
    runs = survey.improvements() if findings.model and len(findings.values) > 1 else None
    if runs is None:
        return []
    source = Logged(survey.settings, runs)
    found = rivalries(source, source.cutoffs)
    return [found[cutoff, source.metrics[0]] for cutoff in source.cutoffs]


class SurveyScreen(RepeatsScreen):
    KEYS = keys.SURVEY
    BINDINGS = keys.bindings(KEYS, at_once=True)
    ABOUT = (
        ("Survey", "Many runs of every {parameter}. They stand in for a theory."),
        ("Faint dots", "The 95% interval round each mean."),
        (
            "Plausible",
            "The values that the runs cannot tell from the best. They hold it 95 times in 100.",
        ),
    )

    def __init__(
        self,
        workspace: Workspace,
        file: RepeatedFile,
        contents: Reading,
        go_on: bool,
        finished: Callable[[Path], object] | None = None,
    ) -> None:
        """A session that asked for the survey is told when it has `finished`."""
        super().__init__(workspace, file, contents, go_on)
        self._finished = finished
        self._asked_for = finished is not None
        self._shows_curves = False
        self._place: int | None = None  # among the rivalries, once the user has moved

    @classmethod
    def read(cls, file: Survey) -> Reading:
        findings = findings_of(file)
        return Reading(file, _Results(findings, findings.conclusions(), _rivalries(file, findings)))

    def changed(self) -> None:
        if self._finished and not self.unfinished:
            self._finished(self.file.path)
            self._finished = None
        super().changed()

    def paint(self, picture: Picture) -> None:
        results: _Results = self.contents.results
        width = picture.width
        rivalry = results.rivalries[self._cursor] if results.rivalries else None
        split = 0 if rivalry and self._shows_curves else width
        if rivalry and width >= BOTH_PLOTS_FROM:
            split = width * 11 // 20
        lines = [(label, f"{text}.", Ink.PLAIN) for label, text in results.conclusions]
        if rivalry and split < width:
            at = f"At {cutoff_label(rivalry.cutoff)}"
            lines[1 if split == 0 else 2 :] = [(at, f"{rivalry.summary}.", Ink.PLAIN)]
        lines += [("Note", f"{warning}.", Ink.ALERT) for warning in self.contents.warnings]
        below = 4 + 2 * len(self.contents.warnings)
        height = picture.height - 3 - below

        self.paint_title(picture)
        picture.text(1, 1, "  ".join(survey_headline(results.findings.settings)))
        if split:
            measured.draw(picture.part(0, 2, split, height), results.findings)
        if rivalry and split < width:
            rivalry_panel.draw(picture.part(split, 2, width - split, height), rivalry, self.terms)
        labelled(picture.part(0, 2 + height, width, below), lines, indent=12)
        key_line(picture.last_line(), [*self._hints(split, width), *self.keys()])

    def _hints(self, split: int, width: int) -> list[tuple[str, str]]:
        if self.unfinished:
            return []
        hints = [
            ("enter", "back to the session" if self._asked_for else "tune it"),
            ("a", "advice"),
        ]
        if self.contents.results.rivalries and width < BOTH_PLOTS_FROM:
            hints.append(("v", "curves" if split else "landscape"))
        return [*hints, ("←/→", "cutoff")] if split < width else hints

    @property
    def _cursor(self) -> int:
        """At first it stands on the longest cutoff at which another value leads, if any."""
        if self._place is not None:
            return self._place
        found: list[Rivalry] = self.contents.results.rivalries
        return max((place for place, each in enumerate(found) if each.rival_leads), default=0)

    def action_curves(self) -> None:
        if not self.contents.results.rivalries and not self.unfinished:
            self.workspace.notes.append(
                "this survey keeps no curves; a, and then v, has the theory's"
            )
        self._shows_curves = not self._shows_curves
        self.redraw()

    def action_move(self, step: int) -> None:
        if count := len(self.contents.results.rivalries):
            self._place = min(max(self._cursor + step, 0), count - 1)
            self._shows_curves = True
            self.redraw()

    def action_advise(self) -> None:
        if not self.unfinished:
            self.request(Advise.of(self.file))

    def action_choose(self) -> None:
        if self.unfinished:
            return
        if self._asked_for:
            self.leave()
            return
        assert isinstance(self.file, Survey)
        given = self.workspace.retyped(
            self.file.settings, self.file.path, self.file.landscape_settings()
        )
        start = partial(Start, survey=self.file.path)
        self.app.push_screen(
            Form(self.workspace, "Tune what this survey measured", given, start, first="tuner")
        )
