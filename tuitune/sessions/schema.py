"""The tables of a session file, and making a new one. See docs/files.md."""

from pathlib import Path

from tuitune.sessions import trial_rows
from tuitune.sessions.contents import (
    PRUNER_COLUMNS,
    SETTINGS_OF_A_LOG,
    SETTINGS_OF_THE_EA,
    STAMP_COLUMNS,
    TUNER_COLUMNS,
    Contents,
    needs_early_stopping,
    settings_row,
    with_log,
)
from tuitune.sessions.head import new_stamp
from tuitune.sessions.recording import BEST_COLUMNS, Recording
from tuitune.settings.settings import Settings
from tuitune.store.connection import NewTables, Row, table_of
from tuitune.store.database import create
from tuitune.store.folder import Destination
from tuitune.store.formats import SESSION, TRIALS, Format
from tuitune.theory.landscape import bests_of

_PARENT_POINTS = 1000

_HEAD = f"""
CREATE TABLE session ({STAMP_COLUMNS},{{settings}},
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
    iterations INTEGER NOT NULL,{instance}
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
    cost REAL{cost},
    fitness NUMERIC NOT NULL,
    last_improvement INTEGER NOT NULL CHECK (last_improvement BETWEEN 0 AND iterations),
    solved INTEGER NOT NULL CHECK (solved IN (0, 1)),
    iterations INTEGER NOT NULL,{instance}
    rival INTEGER CHECK (rival < number),
    leader REAL NOT NULL,
    costs_differ INTEGER NOT NULL CHECK (costs_differ IN (0, 1)),
    iterations_so_far TEXT NOT NULL{later}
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


_TUNER = f",{TUNER_COLUMNS}"
_VERSIONED_TUNER = f"{_TUNER},\n    tuner_version TEXT{{pruner}}"
_BESTS = ",\n    best_chi REAL NOT NULL,\n    best_at_length REAL NOT NULL"


def _on_the_ea(more: str = "") -> str:
    """Return the SQL for the head of a session on the EA, with `more` columns at its end."""
    return _HEAD.format(settings=SETTINGS_OF_THE_EA, more=more)


def _on_a_log(more: str) -> str:
    """Return the SQL for the head of a session on imported runs, with `more` columns."""
    return _HEAD.format(settings=SETTINGS_OF_A_LOG, more=more + _BESTS)


# By the tuner's kind of step and by what the file holds: its format, version and schema.
_LAYOUTS: dict[tuple[str, Contents], tuple[Format, int, str]] = {
    ("comparison", Contents.EA): (SESSION, 1, _on_the_ea() + _COMPARISONS),
    ("comparison", Contents.BUDGET): (SESSION, 2, _on_the_ea(_TUNER) + _COMPARISONS),
    ("comparison", Contents.LOG): (SESSION, 3, _on_a_log(_TUNER) + _COMPARISONS),
    ("comparison", Contents.LATER_LOG): (SESSION, 4, _on_a_log(_TUNER) + _COMPARISONS),
    ("trial", Contents.BUDGET): (TRIALS, 1, _on_the_ea(_VERSIONED_TUNER) + _TRIALS),
    ("trial", Contents.LOG): (TRIALS, 2, _on_a_log(_VERSIONED_TUNER) + _TRIALS),
    ("trial", Contents.LATER_LOG): (TRIALS, 3, _on_a_log(_VERSIONED_TUNER) + _TRIALS),
}


def create_file(
    destination: Destination, settings: Settings, head: Row, origin: tuple[Recording, int] | None
) -> Path:
    """Make a session file without steps, and return its path.

    `head` has the tuner's columns. A fork's `origin` is its parent and the step that it leaves at.
    """
    contents = Contents.of(settings)
    has_pruner = settings.pruner is not None
    row = new_stamp(settings) | head
    row |= settings_row(settings, with_tuner=contents > Contents.EA, with_pruner=has_pruner)
    bests = bests_of(settings)
    if bests:  # so that it replays without the survey
        row |= dict(zip(BEST_COLUMNS, bests, strict=True))
    parent_path: dict[int, float] = {}
    if origin:
        parent, at = origin
        row |= {"parent_id": parent.id, "parent_comparison": at}
        # A copy, so that the fork replays from its own file alone.
        parent_path = dict(parent.steps.path(parent.steps.count(), _PARENT_POINTS))
        parent_path[at] = parent.steps.chi_after(at)
    tables: NewTables = {
        "session": table_of([row]),
        "parent_path": [("number", "chi"), *parent_path.items()],
    }

    form, version, schema = _LAYOUTS[settings.the_tuner.step, contents]
    later_columns: dict[str, str] = {}
    if needs_early_stopping(settings):
        version = trial_rows.EARLY_STOPPING_FORMAT
        later_columns = trial_rows.REQUEST_COLUMNS | (
            trial_rows.PRUNING_COLUMNS if has_pruner else {}
        )
    schema = schema.format(
        instance=contents.instance_column,
        pruner=f",{PRUNER_COLUMNS}" if has_pruner else "",
        cost="" if has_pruner else " NOT NULL",  # a pruned trial has none
        later="".join(f",\n    {name} {kind}" for name, kind in later_columns.items()),
    )
    path = destination.file(row["id"])
    schema, tables = with_log(settings, contents, schema, tables)
    create(path, form, version, schema, tables)
    return path
