"""A transmission network in the DC approximation, with MATPOWER's conventions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from groundwork.arrays import Floats, Ints


@dataclass(frozen=True)
class Network:
    """Connected buses, and branches on which reactance_pu × flow_mw = θ_from − θ_to − shift.

    Angles are in radians times the base MVA, so that flows come out in MW.
    """

    buses: tuple[int, ...]
    """Their numbers, rising. Every other field refers to a bus by its place here."""
    reference: int
    from_bus: Ints
    to_bus: Ints
    reactance_pu: Floats
    """Times the tap ratio."""
    shift: Floats
    min_flow_mw: Floats
    max_flow_mw: Floats

    @cached_property
    def places(self) -> dict[int, int]:
        """Each bus's place, by its number."""
        return {bus: place for place, bus in enumerate(self.buses)}

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """[branch, bus]: 1 where a branch starts, and −1 where it ends."""
        each = sparse.eye_array(len(self.buses), format="csr")
        return each[self.from_bus] - each[self.to_bus]

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The power flow [branch, step] of injections [bus, step]. The reference takes what is left over."""
        others = np.arange(len(self.buses)) != self.reference
        incidence, steps = self.incidence[:, others], injection_mw.shape[1]
        # With the flows among the unknowns, a branch may have no reactance.
        laws = sparse.block_array(
            [[sparse.diags_array(self.reactance_pu), -incidence], [incidence.T, None]], format="csc"
        )
        given = np.vstack([np.tile(-self.shift[:, None], steps), injection_mw[others]])
        return splu(laws).solve(given)[: len(self.shift)]
