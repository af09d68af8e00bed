"""What a problem tells the theory, if its runs climb a ladder of levels."""

from typing import NamedTuple


class LadderShape(NamedTuple):
    """The numbers from which `theory.ladder.Ladder` is made."""

    floor: int  # the fitness on level 0
    rate: float  # the chance that an iteration leaves level 0, far from the top
    decay: float  # that rate falls by a factor of e^decay a level
    visit: float  # the chance that a run visits a level
    first_visit: float  # the same for level 0
    longer: float  # the chance that a jump is one level longer still
