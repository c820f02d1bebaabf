"""What a fleet can safely promise for a day, and a real dispatch for whatever it is then awarded."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import InputError, SolverError
from vpp.feasible import FeasibleSet
from vpp.fleet import Fleet
from vpp.groups import GROUP_DEVICES, by_group
from vpp.inner import InnerBox, InnerProgram
from vpp.reach import follow
from vpp.solvers.highs import Highs
from vpp.solvers.recorder import Recorder
from vpp.trajectory import VOLTAGE_ROUNDING_PU

_LOSS_PASSES = 3
_GROUPS_KEPT = 25
_MOST_SLOPES = 50_000_000


@dataclass(frozen=True)
class Constraints:
    """lower ≤ v ≤ upper and row_lower ≤ matrix @ v ≤ row_upper, with the export v[exports]."""

    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    exports: Ints


class Deliverable:
    """Ranges, profiles and constraints, every point of which the fleet can deliver.

    With a `tick_kw`, ranges hold a multiple of it and profiles are multiples, wherever a way is found.
    """

    def __init__(self, feasible: FeasibleSet, tick_kw: float = 0.0) -> None:
        # Ticks bind the sum of all devices, which groups cannot see.
        self.feasible = replace(feasible, exact_devices=len(feasible.fleet.names)) if tick_kw else feasible
        self._tick_kw = tick_kw
        self._usual_signs = feasible.necessary_kw > 0
        self._programs: dict[bool, tuple[Flags, InnerProgram]] = {}
        self._groups: dict[int, Deliverable] = {}
        self._promised: list[InnerBox] = []
        self.likely_rows: tuple[tuple[Ints, Ints], ...] = ()
        """A box's `binding_rows`, if known. They save time, and change no optimal value."""
        self.gap = 0.0
        """The most weighted export that solving in groups can have cost any answer so far."""

    def box(self, min_weights: Floats, max_weights: Floats) -> InnerBox:
        """The ranges with the greatest Σ_t min_weights_t·(least export) + max_weights_t·(greatest export)."""
        return self._promise(min_weights, max_weights, single=False)

    def profile_kw(self, weights: Floats) -> Floats:
        """The export with the greatest Σ_t weights_t·x_t."""
        return self._promise(weights, 0 * weights, single=True).min_export_kw

    @cached_property
    def without_network(self) -> "Deliverable":
        """A quick outer sketch of this set, which promises nothing."""
        return Deliverable(replace(self.feasible, network=(), exact_devices=GROUP_DEVICES))

    def constraints(self) -> Constraints:
        """The whole set, less the network's limits that no dispatch can reach."""
        feasible, fleet, recorder = self.feasible, self.feasible.fleet, Recorder()
        if sum(len(limits.lower_pu) for limits in feasible.network) * len(fleet.names) > _MOST_SLOPES:
            raise InputError(
                "aggregator.strategy: this fleet and feeder are too large for 'exact'; use 'profiles'"
            )
        program = InnerProgram(recorder, feasible, self._usual_signs, single=True)
        for step, limits in enumerate(feasible.network):
            slopes = limits.slopes(np.arange(len(limits.lower_pu)))
            ends_pu = slopes * fleet.min_kw[:, step], slopes * fleet.max_kw[:, step]
            past_pu = np.maximum(
                limits.lower_pu - np.minimum(*ends_pu).sum(1), np.maximum(*ends_pu).sum(1) - limits.upper_pu
            )
            if len(reachable := np.flatnonzero(past_pu > VOLTAGE_ROUNDING_PU)):
                program.low.enforce(step, reachable)
        return Constraints(recorder.lower, recorder.upper, *recorder.constraints(), program.min_exports)

    def dispatch_kw(self, award_kw: Floats) -> Floats:
        """A real dispatch that meets the award, or if it was never promised, comes as near as it can."""
        for box in reversed(self._promised):
            if box.holds(award_kw):
                return box.mixture_kw(award_kw)
        fleet = self.feasible.fleet
        least_kw, width_kw = (
            self.feasible.export_kw(fleet.min_kw),
            self.feasible.export_kw(fleet.max_kw - fleet.min_kw),
        )
        share = (award_kw - least_kw) / np.where(width_kw > 0, width_kw, np.inf)

        def nearest_kw(_: Ints, group: FeasibleSet) -> Floats:
            own_kw = group.export_kw(group.fleet.min_kw + share * (group.fleet.max_kw - group.fleet.min_kw))
            return _found(
                InnerProgram(Highs(), group, group.necessary_kw > 0, single=True).nearest(own_kw)
            ).low_kw

        return by_group(self.feasible, nearest_kw)

    def _promise(self, min_weights: Floats, max_weights: Floats, *, single: bool) -> InnerBox:
        if self.feasible.is_exact:
            box = self._best(min_weights, max_weights, single=single)
        else:

            def pair_kw(devices: Ints, group: FeasibleSet) -> Floats:
                best = self._of_group(devices, group)._best(min_weights, max_weights, single=single)
                return np.array([best.low_kw, best.high_kw])

            low_kw, high_kw = by_group(self.feasible, pair_kw)
            box = InnerBox.of(self.feasible, low_kw, high_kw)
            if self.feasible.network:
                outer = self.without_network._promise(min_weights, max_weights, single=single)
                lost = outer.worth(min_weights, max_weights) - box.worth(min_weights, max_weights)
                self.gap = max(self.gap, lost)
        self._promised.append(box)
        return box

    def _of_group(self, devices: Ints, group: FeasibleSet) -> "Deliverable":
        own = Deliverable(group)
        if group.network:
            own.likely_rows = self.likely_rows
            return own
        # Without the network a group is the same each time, and its live program saves most of the work.
        kept = (self.without_network if self.feasible.network else self)._groups
        if len(kept) < _GROUPS_KEPT:
            kept.setdefault(int(devices[0]), own)
        return kept.get(int(devices[0]), own)

    def _best(self, min_weights: Floats, max_weights: Floats, *, single: bool) -> InnerBox:
        """With losses, each pass guesses where the lower dispatch injects from the pass before."""
        lossy, injects, box = self.feasible.fleet.lossy, self._usual_signs, None
        for _ in range(_LOSS_PASSES):
            if single not in self._programs or (self._programs[single][0] != injects)[lossy].any():
                self._programs[single] = injects, self._program(injects, single=single)
            box = self._programs[single][1].best(min_weights, max_weights, self._tick_kw) or _found(box)
            if ((box.low_kw > 0) == injects)[lossy].all():
                break
            injects = box.low_kw > 0
        return _found(box)

    def _program(self, injects: Flags, *, single: bool) -> InnerProgram:
        program = InnerProgram(Highs(), self.feasible, injects, single=single)
        if program.low is program.high:
            program.low.expect(np.union1d(*ends) for ends in self.likely_rows)
        else:
            program.low.expect(at_least for at_least, _ in self.likely_rows)
            program.high.expect(at_most for _, at_most in self.likely_rows)
        return program


def _found(box: InnerBox | None) -> InnerBox:
    if box is None:
        raise SolverError("the solver found no deliverable dispatch where one is known to exist")
    return box


def narrowed(feasible: FeasibleSet, fleet: Fleet) -> FeasibleSet | None:
    """The set with a tightened fleet in place of its own; None if the network then leaves no dispatch."""
    wanted_kw = follow(fleet, feasible.necessary_kw)
    smaller = replace(feasible, fleet=fleet, necessary_kw=wanted_kw)
    steps = zip(smaller.network, wanted_kw.T, strict=False)
    if all(limits.excess_pu(power_kw).max() <= VOLTAGE_ROUNDING_PU for limits, power_kw in steps):
        return smaller
    box = InnerProgram(Highs(), smaller, wanted_kw > 0, single=True).nearest(smaller.export_kw(wanted_kw))
    return replace(smaller, necessary_kw=box.low_kw) if box else None
