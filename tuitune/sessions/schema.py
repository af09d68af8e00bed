"""The tables of a session file, and making a new one. See docs/files.md."""

from pathlib import Path

from tuitune.sessions.head import (
    SETTINGS_COLUMNS,
    STAMP_COLUMNS,
    TUNER_COLUMNS,
    imported_version,
    new_stamp,
    settings_row,
    with_log,
)
from tuitune.sessions.recording import Recording
from tuitune.settings.settings import Settings
from tuitune.store.connection import Row, Tables, table_of
from tuitune.store.database import create
from tuitune.store.folder import Destination
from tuitune.store.formats import SESSION, TRIALS, Format
from tuitune.theory.landscape import best_at_length, best_chi

_PARENT_POINTS = 1000

_HEAD = f"""
CREATE TABLE session ({STAMP_COLUMNS},{SETTINGS_COLUMNS},
    initial_chi REAL NOT NULL,
    parent_id TEXT,
    parent_comparison INTEGER{{more}}
);
CREATE TABLE parent_path (
    number INTEGER PRIMARY KEY,
    chi REAL NOT NULL
);
"""
_COMPARISONS = """
CREATE TABLE comparisons (
    number INTEGER PRIMARY KEY CHECK (number >= 1),
    incumbent REAL NOT NULL,
    challenger REAL NOT NULL,
    winner TEXT NOT NULL CHECK (winner IN ('incumbent', 'challenger')),
    decided_by TEXT NOT NULL,
    kept REAL NOT NULL CHECK (kept IN (incumbent, challenger)),
    by_fitness TEXT,
    by_time TEXT,
    raced_so_far INTEGER NOT NULL,
    unsolved_so_far INTEGER NOT NULL,
    iterations_so_far TEXT NOT NULL
);
CREATE TABLE runs (
    comparison INTEGER NOT NULL REFERENCES comparisons (number),
    pair INTEGER NOT NULL CHECK (pair >= 1),
    side TEXT NOT NULL CHECK (side IN ('incumbent', 'challenger')),
    chi REAL NOT NULL,
    fitness NUMERIC NOT NULL,
    last_improvement INTEGER NOT NULL CHECK (last_improvement BETWEEN 0 AND iterations),
    solved INTEGER NOT NULL CHECK (solved IN (0, 1)),
    iterations INTEGER NOT NULL,
    PRIMARY KEY (comparison, pair, side)
) WITHOUT ROWID;
CREATE TABLE traces (
    comparison INTEGER NOT NULL REFERENCES comparisons (number),
    pair INTEGER NOT NULL,
    side TEXT NOT NULL,
    points INTEGER NOT NULL CHECK (points >= 1),
    complete INTEGER NOT NULL CHECK (complete IN (0, 1)),
    iterations BLOB NOT NULL,
    fitness BLOB NOT NULL,
    PRIMARY KEY (comparison, pair, side)
);
"""
_TRIALS = """
CREATE TABLE trials (
    number INTEGER PRIMARY KEY CHECK (number >= 1),
    chi REAL NOT NULL,
    cost REAL NOT NULL,
    fitness NUMERIC NOT NULL,
    last_improvement INTEGER NOT NULL CHECK (last_improvement BETWEEN 0 AND iterations),
    solved INTEGER NOT NULL CHECK (solved IN (0, 1)),
    iterations INTEGER NOT NULL,
    rival INTEGER CHECK (rival < number),
    leader REAL NOT NULL,
    costs_differ INTEGER NOT NULL CHECK (costs_differ IN (0, 1)),
    iterations_so_far TEXT NOT NULL
);
CREATE TABLE traces (
    trial INTEGER PRIMARY KEY REFERENCES trials (number),
    points INTEGER NOT NULL CHECK (points >= 1),
    complete INTEGER NOT NULL CHECK (complete IN (0, 1)),
    iterations BLOB NOT NULL,
    fitness BLOB NOT NULL
);
CREATE TABLE answer (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    chi REAL NOT NULL
);
"""


def _layout(settings: Settings) -> tuple[Format, int, str]:
    """The oldest format that holds the session, so that an older tuitune still opens it."""
    best = (
        ",\n    best_chi REAL NOT NULL,\n    best_at_length REAL NOT NULL"
        if settings.imported
        else ""
    )
    if settings.the_tuner.step == "trial":
        more = f",{TUNER_COLUMNS},\n    tuner_version TEXT{best}"
        return (
            TRIALS,
            imported_version(TRIALS, settings) if best else 1,
            _HEAD.format(more=more) + _TRIALS,
        )
    if settings.budget or best:
        return (
            SESSION,
            imported_version(SESSION, settings) if best else 2,
            _HEAD.format(more=f",{TUNER_COLUMNS}{best}") + _COMPARISONS,
        )
    return SESSION, 1, _HEAD.format(more="") + _COMPARISONS


def create_file(
    destination: Destination, settings: Settings, head: Row, origin: tuple[Recording, int] | None
) -> Path:
    row = (
        new_stamp(settings)
        | settings_row(settings, bool(settings.budget or settings.imported))
        | head
    )
    if settings.imported:  # so that it replays without the survey
        row |= {"best_chi": best_chi(settings), "best_at_length": best_at_length(settings)}
    points: dict[int, float] = {}
    if origin:
        parent, at = origin
        row |= {"parent_id": parent.id, "parent_comparison": at}
        # A copy, so that the fork replays from its own file alone.
        points = dict(parent.steps.path(parent.steps.count(), _PARENT_POINTS))
        points[at] = parent.steps.chi_after(at)
    tables: Tables = {
        "session": table_of([row]),
        "parent_path": [("number", "chi"), *points.items()],
    }
    form, version, schema = _layout(settings)
    create(path := destination.file(row["id"]), form, version, *with_log(settings, schema, tables))
    return path
