"""An export of one or several recordings, of whatever kinds."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import SettingsError
from tuitune.library.kinds import kind_of, open_saved
from tuitune.library.writers import figures, records, tables
from tuitune.library.writers.iohprofiler import merge_into, write_ioh
from tuitune.library.writers.placing import placed
from tuitune.library.writers.session_figures import side_by_side
from tuitune.sessions.head import StoredFile
from tuitune.sessions.recording import Recording
from tuitune.store.formats import journal_of

_TEXT_FORMATS = ("csv", "json")
_MOST_IN_A_FIGURE = 10


class Export:
    """A request to export recordings, which is checked when it is made.

    A job array can leave thousands of files, so all but a figure's are opened one at a time.
    """

    def __init__(self, paths: list[Path], form: str, traces: bool, at: int | None) -> None:
        self._paths = paths
        self._form = form
        self._traces = traces
        self._at = at
        self._is_of_several = len(paths) > 1
        self._is_figure = form in figures.FORMATS
        self._check_options()
        for saved, _ in self._each_file(no_tick):
            self._check_file(saved)

    def text(self, progress: Tick = no_tick) -> Iterator[str]:
        """Return the CSV or the JSON, piece by piece."""
        if self._form not in _TEXT_FORMATS:
            raise SettingsError("only csv and json can go to standard output", "output")
        if self._form == "csv":
            return self._csv(progress)
        if self._is_of_several:
            return self.json_array(progress)
        return self._documents(progress)

    def json_array(self, progress: Tick = no_tick) -> Iterator[str]:
        """Yield an array, even if there is only one recording."""
        yield "[\n"
        yield from self._documents(progress)
        yield "]\n"

    def write(self, output: Path, force: bool, progress: Tick) -> None:
        merge = merge_into if self._form == "ioh" else None
        with (
            placed(output, sources=self._paths, force=force, merge=merge) as draft,
            ExitStack() as stack,
        ):
            if self._form in _TEXT_FORMATS:
                with draft.open("w", encoding="utf-8", newline="") as file:
                    file.writelines(self.text(progress))
            elif self._form == "ioh":
                recording = stack.enter_context(Recording(self._paths[0]))
                write_ioh(recording, draft, progress)
            elif self._form == "sqlite":
                saved = stack.enter_context(open_saved(self._paths[0]))
                saved.file.copy_to(draft)
                # A replaced database's journal would be played back into the new one.
                journal_of(output).unlink(missing_ok=True)
            elif self._is_of_several:
                recordings = [stack.enter_context(Recording(path)) for path in self._paths]
                with figures.saved_as(draft, self._form) as figure:
                    side_by_side(figure, recordings)
            else:
                saved = stack.enter_context(open_saved(self._paths[0]))
                with figures.saved_as(draft, self._form) as figure:
                    kind_of(saved).figure(figure, saved, self._at)

    def _check_options(self) -> None:
        """Refuse options that do not go together, whatever the files hold."""
        is_text = self._form in _TEXT_FORMATS
        if self._traces and not is_text:
            raise SettingsError("only csv and json take it", "traces")
        if self._at is not None and (not self._is_figure or self._is_of_several):
            raise SettingsError("only png, pdf and svg of one session take it", "at")
        if self._is_of_several and not (is_text or self._is_figure):
            raise SettingsError(f"{self._form} takes one recording at a time", "format")
        if self._is_figure and len(self._paths) > _MOST_IN_A_FIGURE:
            raise SettingsError(f"a figure compares at most {_MOST_IN_A_FIGURE} sessions", "format")

    def _check_file(self, saved: StoredFile) -> None:
        """Refuse a file that does not hold what the options ask for."""
        needs_curves = self._traces or self._form == "ioh"
        compares_sessions = self._is_of_several and self._is_figure
        if isinstance(saved, Recording):
            saved.position(self._at, first=1)  # raises if there is no such step
            if needs_curves and not saved.settings.terms.has_curves:
                key = "traces" if self._traces else "format"
                raise SettingsError("the runs of a table of runtimes have no curves", key)
        elif needs_curves or compares_sessions or self._at is not None:
            raise SettingsError(
                f"a {saved.file.format.noun} stores no runs with traces, so ioh, --traces, "
                "--at and a figure of several need sessions"
            )

    def _each_file(self, progress: Tick) -> Iterator[tuple[StoredFile, Tick]]:
        """Open each file in turn, and yield it with its share of the progress."""
        for index, path in enumerate(self._paths):
            with open_saved(path) as saved:
                yield saved, part_of(progress, index, len(self._paths))

    def _csv(self, progress: Tick) -> Iterator[str]:
        # A table yields its header first. The CSV's needs them all, so each file is opened twice.
        headers = [next(table) for table in self._tables(no_tick)]
        return tables.joined(headers, self._tables(progress))

    def _tables(self, progress: Tick) -> Iterator[tables.Table]:
        for saved, tick in self._each_file(progress):
            table = kind_of(saved).table(saved, self._traces, tick)
            yield tables.in_own_words(table, saved.settings.the_problem)

    def _documents(self, progress: Tick) -> Iterator[str]:
        """Yield the JSON of each file, with commas between them."""
        for index, (saved, tick) in enumerate(self._each_file(progress)):
            yield "," if index else ""
            survey = None
            document = kind_of(saved).document(saved, self._traces, tick, survey)
            yield from records.chunks(document)
