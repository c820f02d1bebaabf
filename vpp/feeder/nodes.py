"""The nodes of a circuit, in the order of its admittance matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from groundwork.arrays import Flags, Floats, Ints

Phasors = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Nodes:
    """Every node but ground."""

    names: tuple[str, ...]
    """As `bus.number`, in lower case."""
    base_volts: Floats
    """Line to neutral."""
    is_phase: Flags
    """Energised, and not a neutral."""
    at_source: Flags

    @cached_property
    def by_bus(self) -> dict[str, dict[int, int]]:
        """For each bus, the index of each of its node numbers."""
        buses: dict[str, dict[int, int]] = {}
        for index, name in enumerate(self.names):
            bus, _, number = name.rpartition(".")
            buses.setdefault(bus, {})[int(number)] = index
        return buses

    @cached_property
    def bus_mates(self) -> Ints:
        """Column k holds, for each node, the kth node of its bus, or -1 where the bus has fewer."""
        mates = np.full((len(self.names), max(map(len, self.by_bus.values()))), -1)
        for bus in self.by_bus.values():
            indices = list(bus.values())
            mates[indices, : len(indices)] = indices
        return mates

    @cached_property
    def judged(self) -> Ints:
        """The nodes that have voltage limits."""
        return np.flatnonzero(self.is_phase & ~self.at_source)

    def voltage_pu(self, volts: Phasors) -> Floats:
        """The judged magnitudes, from the voltage to ground of every node."""
        return np.abs(volts[self.judged]) / self.base_volts[self.judged]
