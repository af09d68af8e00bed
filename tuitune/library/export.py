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

_TEXT = ("csv", "json")
_MOST_IN_A_FIGURE = 10


class Export:
    """Files are opened one at a time, as a job array can leave thousands."""

    def __init__(self, paths: list[Path], form: str, traces: bool, at: int | None) -> None:
        self._paths, self._form, self._traces, self._at = paths, form, traces, at
        several = len(paths) > 1
        if traces and form not in _TEXT:
            raise SettingsError("only csv and json take it", "traces")
        if at is not None and (form not in figures.FORMATS or several):
            raise SettingsError("only png, pdf and svg of one session take it", "at")
        if several and form not in _TEXT + figures.FORMATS:
            raise SettingsError(f"{form} takes one recording at a time", "format")
        if form in figures.FORMATS and len(paths) > _MOST_IN_A_FIGURE:
            raise SettingsError(f"a figure compares at most {_MOST_IN_A_FIGURE} sessions", "format")
        for saved, _ in self._each(no_tick):
            if isinstance(saved, Recording):
                saved.position(at, first=1)
                if (traces or form == "ioh") and not saved.settings.terms.has_curves:
                    key = "traces" if traces else "format"
                    raise SettingsError("the runs of a table of runtimes have no curves", key)
            elif form == "ioh" or traces or at is not None or (several and form in figures.FORMATS):
                raise SettingsError(
                    f"a {saved.file.format.noun} stores no runs with traces, so ioh, --traces, "
                    "--at and a figure of several need sessions"
                )

    def text(self, progress: Tick = no_tick) -> Iterator[str]:
        if self._form not in _TEXT:
            raise SettingsError("only csv and json can go to standard output", "output")
        return self._csv(progress) if self._form == "csv" else self._json(progress)

    def json_array(self, progress: Tick = no_tick) -> Iterator[str]:
        """Yield an array, even if there is only one recording."""
        yield "[\n"
        yield from self._documents(progress)
        yield "]\n"

    def write(self, output: Path, force: bool, progress: Tick) -> None:
        merge = merge_into if self._form == "ioh" else None
        with placed(output, self._paths, force, merge) as draft, ExitStack() as stack:
            if self._form in _TEXT:
                with draft.open("w", encoding="utf-8", newline="") as file:
                    file.writelines(self.text(progress))
            elif self._form == "ioh":
                write_ioh(stack.enter_context(Recording(self._paths[0])), draft, progress)
            elif self._form == "sqlite":
                stack.enter_context(open_saved(self._paths[0])).file.copy_to(draft)
                # A replaced database's journal would be played back into the new one.
                journal_of(output).unlink(missing_ok=True)
            elif len(self._paths) > 1:
                recordings = [stack.enter_context(Recording(path)) for path in self._paths]
                with figures.saved_as(draft, self._form) as figure:
                    side_by_side(figure, recordings)
            else:
                saved = stack.enter_context(open_saved(self._paths[0]))
                with figures.saved_as(draft, self._form) as figure:
                    kind_of(saved).figure(figure, saved, self._at)

    def _each(self, progress: Tick) -> Iterator[tuple[StoredFile, Tick]]:
        for index, path in enumerate(self._paths):
            with open_saved(path) as saved:
                yield saved, part_of(progress, index, len(self._paths))

    def _csv(self, progress: Tick) -> Iterator[str]:
        def each(progress: Tick) -> Iterator[Iterator[list[object]]]:
            for saved, tick in self._each(progress):
                yield tables.in_own_words(
                    kind_of(saved).table(saved, self._traces, tick), saved.settings.the_problem
                )

        return tables.joined([next(table) for table in each(no_tick)], each(progress))

    def _json(self, progress: Tick) -> Iterator[str]:
        return self.json_array(progress) if len(self._paths) > 1 else self._documents(progress)

    def _documents(self, progress: Tick) -> Iterator[str]:
        for index, (saved, tick) in enumerate(self._each(progress)):
            yield "," if index else ""
            yield from records.chunks(kind_of(saved).document(saved, self._traces, tick, None))
