"""The nodes of a circuit, in the order of its admittance matrix, and the voltages that are judged there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints

Phasors = NDArray[np.complex128]
Pair = tuple[int, int]
"""The node indices at the two ends of a voltage."""

GROUND = -1


@dataclass(frozen=True, eq=False)
class Nodes:
    """Every node but ground."""

    names: tuple[str, ...]
    """As `bus.number`, in lower case."""
    base_volts: Floats
    """Line to neutral."""
    is_phase: Flags
    """Energised, and not a neutral."""
    is_neutral: Flags
    is_dead: Flags
    """With no path to a source."""
    is_floating: Flags
    """On a part of the network that nothing grounds, where a voltage to ground means nothing."""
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

    def phases(self, bus: str) -> list[int]:
        """The indices of a bus's phases, in the order of their numbers."""
        return [node for _, node in sorted(self.by_bus[bus].items()) if self.is_phase[node]]

    def neutral(self, bus: str) -> int:
        """The index of a bus's neutral, or GROUND."""
        return next((node for _, node in sorted(self.by_bus[bus].items()) if self.is_neutral[node]), GROUND)

    def is_three_wire(self, bus: str) -> bool:
        """Whether a bus has neither a ground nor a neutral, so that power can only be taken line to line."""
        phases = self.phases(bus)
        return len(phases) > 1 and bool(self.is_floating[phases[0]]) and self.neutral(bus) == GROUND

    @cached_property
    def judged(self) -> dict[str, Pair]:
        """The voltages that have limits, by name: what a customer at each bus would be connected across."""
        pairs: list[Pair] = []
        for bus in self.by_bus:
            phases = [node for node in self.phases(bus) if not self.at_source[node]]
            three_wire = phases and self.is_three_wire(bus)
            pairs += ring(phases) if three_wire else [(node, self.neutral(bus)) for node in phases]
        suffixes = [f".{name.rpartition('.')[2]}" for name in self.names] + [""]
        return {self.names[start] + suffixes[end]: (start, end) for start, end in pairs}

    @cached_property
    def to_judged_pu(self) -> sparse.csr_array:
        """Takes node voltages to the judged ones, as phasors per unit."""
        starts, ends = np.array(list(self.judged.values())).T
        line_to_line = (ends != GROUND) & self.is_phase[ends]
        base_volts = self.base_volts[starts] * np.where(line_to_line, np.sqrt(3), 1)
        return sparse.diags_array(1 / base_volts) @ incidence(list(self.judged.values()), len(self.names))


def ring(phases: Sequence[int]) -> list[Pair]:
    """The legs of a delta. Two phases have only one."""
    legs = list(zip(phases, [*phases[1:], phases[0]], strict=True))
    return legs[:1] if len(phases) == 2 else legs


def incidence(pairs: Sequence[Pair], node_count: int) -> sparse.csr_array:
    """[pairs, nodes]: takes node voltages to the voltages across pairs."""
    ends = np.array(pairs, dtype=int).reshape(-1, 2)
    pair, end = np.nonzero(ends != GROUND)
    shape = len(ends), node_count
    return sparse.csr_array((1.0 - 2 * end, (pair, ends[pair, end])), shape=shape, dtype=complex)


def scaled_rows(matrix: sparse.csr_array, factors: Floats | Phasors) -> sparse.csr_array:
    """diag(factors) @ matrix, at a tenth of that product's cost."""
    entries = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((entries, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
