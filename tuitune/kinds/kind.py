"""What the commands need to know of a kind of file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from tuitune.ea.run import Tick
from tuitune.export.records import Document
from tuitune.reports.blocks import Block
from tuitune.settings.settings import Settings
from tuitune.store.checking import Check
from tuitune.store.database import Database
from tuitune.store.formats import Format
from tuitune.store.stored import StoredFile
from tuitune.theory.model import Model
from tuitune.tuning.trust import Named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

File = TypeVar("File", bound=StoredFile)


class Description(NamedTuple):
    """For a row in a list."""

    state: str  # how far it has come
    varied: dict[str, str] = {}  # noqa: RUF012 - the values of each setting that has several
    remark: str = ""


@dataclass(frozen=True)
class Kind(Generic[File]):
    format: Format
    open: Callable[[Database], File]
    describe: Callable[[File, dict[str, Any]], Description]  # given its summary
    report: Callable[[File, int, Model | None], Iterator[Block]]  # for a width, and by a survey
    document: Callable[[File, bool, Tick, Model | None], Document]  # with traces or without
    table: Callable[[File, bool, Tick], Iterator[list[object]]]  # the header, then the rows
    figure: Callable[["Figure", File, int | None], None]  # of the whole, or of one step
    verify: Callable[[File, Named, Tick], Check]
    all_settings: Callable[[File], list[Settings]] = lambda file: [file.settings]
