"""A survey: the measured landscape, and what it says of the best value."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.sources import Logged
from tuitune.experiments.surveys.findings import Findings, findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.library.reports.advice.sentences import rivalry_summary
from tuitune.library.reports.advice.spelling import cutoff_label
from tuitune.settings.titles import survey_headline
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels import measured
from tuitune.ui.panels import rivalry as rivalry_panel
from tuitune.ui.panels.advice import BOTH_PLOTS_FROM
from tuitune.ui.panels.bars import key_line, labelled
from tuitune.ui.playback.followed import Followed
from tuitune.ui.requests import Advise, Start
from tuitune.ui.screens.base import KeyHint
from tuitune.ui.screens.form import Form
from tuitune.ui.screens.repeats import Reading, RepeatsScreen
from tuitune.ui.workspace import Workspace

_TITLE_HEIGHT = 2
_FEWEST_CONCLUSIONS = 2  # there is room for them while the survey is unfinished
_SENTENCE_HEIGHT = 2
_LABEL_WIDTH = 12
_LANDSCAPE_PERCENT = 55  # of the width, when the curves stand beside it


class _Results(NamedTuple):
    findings: Findings
    conclusions: list[tuple[str, str]]
    rivalries: list[Rivalry]  # by cutoff


def _rivalries(survey: Survey, findings: Findings) -> list[Rivalry]:
    """Return the best value's curve and its rival's at each cutoff.

    There are none for a survey that is unfinished, or that keeps only how its runs ended.
    """
    if not findings.model or len(findings.values) <= 1:
        return []
    runs = survey.improvements()
    if runs is None:
        return []
    source = Logged(survey.settings, runs)
    found = rivalries(source, source.cutoffs)
    return [found[cutoff, source.metrics[0]] for cutoff in source.cutoffs]


class SurveyScreen(RepeatsScreen[Survey, _Results]):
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
        followed: Followed[Survey],
        contents: Reading[_Results],
        start_work: bool,
        finished: Callable[[Path], object] | None = None,
    ) -> None:
        """Show a survey. A session that asked for it is told through `finished` when it is done."""
        super().__init__(workspace, followed, contents, start_work)
        self._finished = finished
        self._for_a_session = finished is not None
        self._shows_curves = False
        self._place: int | None = None  # among the rivalries, once the user has moved

    @classmethod
    def read(cls, file: Survey) -> Reading[_Results]:
        findings = findings_of(file)
        results = _Results(findings, findings.conclusions(), _rivalries(file, findings))
        return Reading(file, results)

    def changed(self) -> None:
        if self._finished and not self.unfinished:
            self._finished(self.file.path)
            self._finished = None
        super().changed()

    def paint(self, picture: Picture) -> None:
        results = self.contents.results
        width = picture.width
        landscape_width = self._landscape_width(width)
        curves_width = width - landscape_width
        rivalry = results.rivalries[self._cursor] if curves_width else None
        conclusion_count = max(len(results.conclusions), _FEWEST_CONCLUSIONS)
        text_height = _SENTENCE_HEIGHT * (conclusion_count + len(self.contents.warnings))
        plot_height = picture.height - _TITLE_HEIGHT - text_height - 1  # the last line has the keys

        self.paint_title(picture)
        picture.text(1, 1, "  ".join(survey_headline(results.findings.settings)))
        if landscape_width:
            area = picture.part(0, _TITLE_HEIGHT, landscape_width, plot_height)
            measured.draw(area, results.findings)
        if rivalry:
            area = picture.part(landscape_width, _TITLE_HEIGHT, curves_width, plot_height)
            rivalry_panel.draw(area, rivalry, self.terms)
        lines = self._text_lines(rivalry, with_landscape=landscape_width > 0)
        area = picture.part(0, _TITLE_HEIGHT + plot_height, width, text_height)
        labelled(area, lines, indent=_LABEL_WIDTH)
        key_line(picture.last_line(), [*self._hints(landscape_width, width), *self.work_hints()])

    def _landscape_width(self, width: int) -> int:
        """Return how many columns the landscape takes. The curves take the others."""
        if not self.contents.results.rivalries:
            return width
        if width >= BOTH_PLOTS_FROM:
            return width * _LANDSCAPE_PERCENT // 100
        return 0 if self._shows_curves else width

    def _text_lines(
        self, rivalry: Rivalry | None, *, with_landscape: bool
    ) -> list[tuple[str, str, Ink]]:
        """Return the labelled lines beneath the plots. `rivalry` is the one drawn, if any."""
        conclusions = self.contents.results.conclusions
        if rivalry:
            # What the curves show takes the place of the later conclusions.
            kept = 2 if with_landscape else 1
            on_curves = f"At {cutoff_label(rivalry.cutoff)}", rivalry_summary(rivalry, self.terms)
            conclusions = [*conclusions[:kept], on_curves]
        lines = [(label, f"{text}.", Ink.PLAIN) for label, text in conclusions]
        lines += [("Note", f"{warning}.", Ink.ALERT) for warning in self.contents.warnings]
        return lines

    def _hints(self, landscape_width: int, width: int) -> list[KeyHint]:
        if self.unfinished:
            return []
        hints = [
            ("enter", "back to the session" if self._for_a_session else "tune it"),
            ("a", "advice"),
        ]
        if self.contents.results.rivalries and width < BOTH_PLOTS_FROM:
            hints.append(("v", "curves" if landscape_width else "landscape"))
        if landscape_width < width:
            hints.append(("←/→", "cutoff"))
        return hints

    @property
    def _cursor(self) -> int:
        """The index of the rivalry to draw. At first it is the last in which the rival leads."""
        if self._place is not None:
            return self._place
        found = self.contents.results.rivalries
        return max((place for place, rivalry in enumerate(found) if rivalry.rival_leads), default=0)

    def action_curves(self) -> None:
        if not self.contents.results.rivalries and not self.unfinished:
            self.workspace.notes.append(
                "this survey keeps no curves; a, and then v, has the theory's"
            )
        self._shows_curves = not self._shows_curves
        self.redraw()

    def action_move(self, step: int) -> None:
        count = len(self.contents.results.rivalries)
        if count:
            self._place = min(max(self._cursor + step, 0), count - 1)
            self._shows_curves = True
            self.redraw()

    def action_advise(self) -> None:
        if not self.unfinished:
            self.request(Advise.of(self.file))

    def action_choose(self) -> None:
        if self.unfinished:
            return
        if self._for_a_session:
            self.leave()
            return
        given = self.workspace.form_values(
            self.file.settings, self.file.path, self.file.landscape_settings()
        )
        start = partial(Start, survey=self.file.path)
        self.app.push_screen(
            Form(self.workspace, "Tune what this survey measured", given, start, first="tuner")
        )
