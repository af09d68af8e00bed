"""Finds the instances on which all values have runs. Only those are kept."""

import numpy as np

from tuitune.errors import SettingsError
from tuitune.importing.messages import listing
from tuitune.importing.table.columns import Mask
from tuitune.importing.table.values_and_labels import Ranked
from tuitune.text import plural, quoted


def shared_rows(instances: Ranked, values: Ranked, where: str) -> tuple[Mask, str | None]:
    """Say of each row whether its instance is kept, and in words which are left out if any are."""
    pairs = np.unique(instances.ranks.astype(np.int64) * len(values.names) + values.ranks)
    instance_of_pair, value_of_pair = np.divmod(pairs, len(values.names))
    is_shared = np.bincount(instance_of_pair) == len(values.names)
    counts = np.bincount(value_of_pair)
    fewest = f"{quoted(values.names[counts.argmin()])} has runs on {counts.min():,}"
    if is_shared.sum() < 2:
        raise SettingsError(
            f"{where}: the values share {plural(int(is_shared.sum()), 'instance')}, and two are "
            f"needed; {fewest}. Keep values that share some with --where, or drop --instance"
        )
    names = [instances.names[rank] for rank in np.flatnonzero(~is_shared)]
    left_out = (
        f"left out {len(names):,} of {plural(len(is_shared), 'instance')}, on which some value "
        f"has no run: {listing(names, most=2)}; {fewest}"
    )
    return np.asarray(is_shared[instances.ranks]), left_out if names else None
