"""A survey: the measured landscape, and what it says of the best value."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from tuitune.experiments.surveys.findings import Findings, findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.workers.repeated import RepeatedFile
from tuitune.settings.titles import survey_headline
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels import measured
from tuitune.ui.panels.bars import key_line, labelled
from tuitune.ui.requests import Advise, Start
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.repeats import Contents, RepeatsScreen
from tuitune.ui.workspace import Workspace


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
        contents: Contents,
        go_on: bool,
        finished: Callable[[Path], object] | None = None,
    ) -> None:
        """A session that asked for the survey is told when it has `finished`."""
        super().__init__(workspace, file, contents, go_on)
        self._finished, self._asked_for = finished, finished is not None

    @classmethod
    def read(cls, file: Survey) -> Contents:
        findings = findings_of(file)
        return Contents(file, (findings, findings.conclusions()))

    def changed(self) -> None:
        if self._finished and not self.unfinished:
            self._finished(self.file.path)
            self._finished = None
        super().changed()

    def paint(self, picture: Picture) -> None:
        findings: Findings = self.contents.results[0]
        lines = [(label, f"{text}.", Ink.PLAIN) for label, text in self.contents.results[1]]
        lines += [("Note", f"{doubt}.", Ink.ALERT) for doubt in self.contents.doubts]
        below = 4 + 2 * len(self.contents.doubts)
        self.paint_title(picture)
        picture.text(1, 1, "  ".join(survey_headline(findings.settings)))
        measured.draw(picture.part(0, 2, picture.width, picture.height - 3 - below), findings)
        labelled(
            picture.part(0, picture.height - 1 - below, picture.width, below), lines, indent=12
        )
        action = "back to the session" if self._asked_for else "tune it"
        key_line(
            picture.last_line(),
            [("enter", action), ("a", "advice")] * (not self.unfinished) + self.keys(),
        )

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
