"""Finds the instances that all values share. Only those are kept."""

import numpy as np

from tuitune.errors import SettingsError
from tuitune.importing.messages import flag, listing
from tuitune.importing.table.columns import Column, Mask
from tuitune.importing.table.values_and_labels import Ranked
from tuitune.text import plural, quoted


class Coverage:
    """Which values have runs on which instances."""

    def __init__(self, instances: Ranked, values: Ranked) -> None:
        self._instances = instances
        self._values = values
        pairs = np.unique(instances.ranks.astype(np.int64) * len(values.names) + values.ranks)
        instance_of_pair, value_of_pair = np.divmod(pairs, len(values.names))
        self._is_shared = np.bincount(instance_of_pair) == len(values.names)
        self._instances_by_value = np.bincount(value_of_pair)

    @property
    def shared_rows(self) -> Mask:
        """For each row, whether all values have runs on its instance."""
        return np.asarray(self._is_shared[self._instances.ranks])

    def check(self, where: str, instance: Column, parameter: Column) -> None:
        """Refuse values that share fewer than two instances."""
        shared = self._names(self._is_shared)
        if len(shared) >= 2:
            return
        found = f"only {listing(shared)}" if shared else "no instance"
        raise SettingsError(
            f"{where}: all values of {quoted(parameter.name)} share {found} in "
            f"{flag('instance', instance.name)}, and two are needed; {self._fewest()}. Keep the "
            f"values that share some with --where {parameter.name}=VALUE, or drop --instance"
        )

    def left_out(self) -> str | None:
        """Say which instances are left out, if any are."""
        names = self._names(~self._is_shared)
        if not names:
            return None
        return (
            f"left out {len(names):,} of {plural(len(self._is_shared), 'instance')}, on which some "
            f"value has no run: {listing(names, most=2)}; {self._fewest()}"
        )

    def _names(self, chosen: Mask) -> list[str]:
        return [self._instances.names[rank] for rank in np.flatnonzero(chosen)]

    def _fewest(self) -> str:
        """Say which value has runs on the fewest instances, and on how many."""
        value = int(self._instances_by_value.argmin())
        count = int(self._instances_by_value[value])
        return f"{quoted(self._values.names[value])} has runs on {count:,}"
