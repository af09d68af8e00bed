"""How a step says that it cannot go on until the user says more."""

from collections.abc import Sequence

from tuitune.errors import SettingsError
from tuitune.importing.table.table import Table


class Question(SettingsError):
    """The pipeline turns this into the message that shows the columns and one command.

    `blanks` are what that command leaves open: roles, "direction" or "problem".
    """

    def __init__(
        self,
        blanks: Sequence[str],
        doubt: str | None = None,
        *,
        parameter: str | None = None,
        table: Table | None = None,
    ) -> None:
        flags = " or ".join(f"--{blank}" for blank in blanks)
        super().__init__(doubt or f"it is not clear which column is for {flags}")
        self.blanks = list(blanks)
        self.doubt = doubt  # what the rows show, if it is more than that a role is open
        self.parameter = parameter  # its column, if that is settled
        self.table = table  # what to show, if the rows were never read
