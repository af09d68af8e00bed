"""What a new file has to hold, which decides its format; and the columns that all kinds share."""

from enum import IntEnum

from tuitune.imported import description
from tuitune.settings.options import KEYS, PRUNER_KEYS
from tuitune.settings.settings import Settings
from tuitune.store.connection import NewTables, Row, table_of

TUNER_KEYS = ("tuner", "budget")

STAMP_COLUMNS = """
    id TEXT NOT NULL,
    created_at TEXT NOT NULL,
    tuitune_version TEXT NOT NULL,
    sampler_version INTEGER NOT NULL,
    numpy_version TEXT NOT NULL"""

_SETTINGS_COLUMNS = """
    problem TEXT NOT NULL,
    n INTEGER NOT NULL CHECK (n {size}),
    cutoff INTEGER NOT NULL CHECK (cutoff {cutoff}),
    cutoff_formula TEXT,
    metric TEXT NOT NULL,
    runs INTEGER NOT NULL CHECK (runs >= 1),
    penalty NUMERIC NOT NULL CHECK (penalty >= 1),
    discretisation INTEGER NOT NULL CHECK (discretisation >= 1),
    max_chi INTEGER NOT NULL CHECK (max_chi >= 1),
    start REAL,
    seed INTEGER NOT NULL CHECK (seed >= 0),
    name TEXT,
    optimum NUMERIC"""
SETTINGS_OF_THE_EA = _SETTINGS_COLUMNS.format(size=">= 3", cutoff=">= 1")
SETTINGS_OF_A_LOG = _SETTINGS_COLUMNS.format(size="= 0", cutoff="> 0")

# Only in the formats that need them. Without them, the tuner is ParamRLS and has no budget.
TUNER_COLUMNS = """
    tuner TEXT NOT NULL,
    budget INTEGER CHECK (budget >= 1)"""
PRUNER_COLUMNS = """
    pruner TEXT,
    warm_up NUMERIC,
    warm_up_formula TEXT"""
# A release before 1.4 would take a file of these tuners for damaged, and not for newer.
_LATER_TUNERS = ("random", "procrastination")
REMARKS = "CREATE TABLE IF NOT EXISTS remarks (subject TEXT NOT NULL, remark TEXT NOT NULL);"


class Contents(IntEnum):
    """What a file has to hold. Each kind needs a later format than the one before.

    A file gets the oldest that holds it, so that an older tuitune still opens it.
    """

    EA = 1  # ParamRLS on the (1+1) EA, with no budget
    BUDGET = 2  # any tuner on the EA
    LOG = 3  # imported runs
    LATER_LOG = 4  # imported runs with instances, without curves, or with a late first row

    @classmethod
    def of(cls, settings: Settings) -> "Contents":
        log = settings.imported
        if log:
            return cls.LOG if log.fits_the_older_format(settings.cutoff) else cls.LATER_LOG
        return cls.BUDGET if settings.budget else cls.EA

    @property
    def instance_column(self) -> str:
        """The SQL that follows `iterations` in a table of runs: a column, or nothing."""
        return "\n    instance TEXT," if self == Contents.LATER_LOG else ""


def needs_early_stopping(settings: Settings) -> bool:
    """Say whether a file needs the newest format, which adds early stopping to any `Contents`."""
    return settings.pruner is not None or settings.tuner in _LATER_TUNERS


def stored_keys(*, with_tuner: bool) -> list[str]:
    """Return the settings that a file has a column for, besides those of a pruner."""
    absent = PRUNER_KEYS if with_tuner else (*TUNER_KEYS, *PRUNER_KEYS)
    return [key for key in KEYS if key not in absent]


def settings_row(settings: Settings, *, with_tuner: bool, with_pruner: bool = False) -> Row:
    keys = [*stored_keys(with_tuner=with_tuner), "cutoff_formula"]
    if with_pruner:
        keys += [*PRUNER_KEYS, "warm_up_formula"]
    return {key: getattr(settings, key) for key in keys}


def with_log(
    settings: Settings, contents: Contents, schema: str, tables: NewTables
) -> tuple[str, NewTables]:
    """Add the words and values of the imported survey that these settings are on, if any."""
    log = settings.imported
    if not log:
        return schema, tables
    is_later = contents == Contents.LATER_LOG
    schema += description.LATER_TABLE if is_later else description.TABLE
    tables = {**tables, "imported": table_of([log.row(is_later=is_later)])}
    remarks = log.remarks()
    if remarks:
        schema += REMARKS
        earlier = tables.get("remarks", [("subject", "remark")])
        tables["remarks"] = [*earlier, *remarks]
    return schema, tables
