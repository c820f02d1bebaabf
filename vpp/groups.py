"""A large fleet as groups that are solved apart.

One program for ten times the devices takes some twenty times as long, and worse beyond. But devices couple
only through the export and the few rows of the network that bind. So the groups are solved alone, and each
row that their sum breaks is shared out among them, until none is broken. That is an inner bound: the shares
are good, since each group is the fleet in miniature, but not the best. Without a network nothing is lost.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.feasible import FeasibleSet
from vpp.network import VoltageLimits

GROUP_DEVICES = 80
_ROWS_AT_ONCE = 8
_ROUNDING_PU = 1e-9
_SHARED_OUT = 0.99
"""Holding back a little of a row's room spares its neighbours, each of which would cost another round."""


@dataclass(frozen=True)
class _Share(VoltageLimits):
    """One group's part of some rows."""

    matrix: Floats

    def change_pu(self, power_kw: Floats) -> Floats:
        return power_kw @ self.matrix.T

    def slopes(self, rows: Ints) -> Floats:
        return self.matrix[rows]


class _SharedRows:
    """The rows of one step that have been shared out so far."""

    def __init__(self, limits: VoltageLimits, members: list[Ints], around_kw: Floats) -> None:
        self._limits, self._members, self._around_kw = limits, members, around_kw
        self._rows: list[int] = []
        self._slopes, self._bounds_pu = np.empty((0, len(around_kw))), np.empty((len(members), 2, 0))

    def of(self, group: int) -> _Share:
        lower_pu, upper_pu = self._bounds_pu[group]
        limits, devices = self._limits, self._members[group]
        return _Share(limits.point, lower_pu, upper_pu, limits.range_kw[:, devices], self._slopes[:, devices])

    def add_broken(self, power_kw: Floats) -> bool:
        """Share out rows that these dispatches [k, device] break, by how much of each row a group used."""
        limits = self._limits
        excess_pu = limits.excess_pu(power_kw).max(axis=0)
        excess_pu[self._rows] = 0
        if not len(broken := np.flatnonzero(excess_pu > _ROUNDING_PU)):
            return False
        # Rows run along the feeder, so the worst of each stretch are unlike each other.
        stretches = np.array_split(broken, min(_ROWS_AT_ONCE, len(broken)))
        rows = np.array([stretch[excess_pu[stretch].argmax()] for stretch in stretches])
        slopes, moves_kw = limits.slopes(rows), power_kw - self._around_kw
        taken_pu = np.array([slopes[:, devices] @ self._around_kw[devices] for devices in self._members])
        moved_pu = np.array([moves_kw[:, devices] @ slopes[:, devices].T for devices in self._members])
        used_pu = np.stack([-moved_pu.min(axis=1), moved_pu.max(axis=1)], axis=1).clip(min=0)
        used_pu += used_pu.mean(axis=0) / 10 + 1e-15
        room_pu = np.array([limits.lower_pu[rows], limits.upper_pu[rows]]) - taken_pu.sum(axis=0)
        room_pu = _SHARED_OUT * np.array([room_pu[0].clip(max=0), room_pu[1].clip(min=0)])
        bounds_pu = taken_pu[:, None] + room_pu * used_pu / used_pu.sum(axis=0)
        self._rows += rows.tolist()
        self._slopes, self._bounds_pu = (
            np.vstack([self._slopes, slopes]),
            np.dstack([self._bounds_pu, bounds_pu]),
        )
        return True


def by_group(
    feasible: FeasibleSet, solve: Callable[[Ints, FeasibleSet], Floats], around_kw: Floats | None = None
) -> Floats:
    """Gather the dispatches [..., device, step] that `solve` gives for each group's devices and set.

    Each group's set holds its part of the feasible dispatch `around_kw`. A small fleet is one group.
    """
    fleet = feasible.fleet
    if feasible.is_exact:
        return solve(np.arange(len(fleet.names)), feasible)
    # Dealt out in order of kind and, as far as the loss factor tells, of place.
    order = np.lexsort((feasible.export_per_kw[:, 0], fleet.two_way.sum(axis=1) > 0, fleet.stateful))
    count = -(-len(order) // GROUP_DEVICES)
    members = [np.sort(order[first::count]) for first in range(count)]
    around_kw = feasible.necessary_kw if around_kw is None else around_kw
    shared = [
        _SharedRows(limits, members, kw) for limits, kw in zip(feasible.network, around_kw.T, strict=False)
    ]
    while True:
        parts = [
            solve(devices, replace(feasible.only(devices), network=tuple(rows.of(group) for rows in shared)))
            for group, devices in enumerate(members)
        ]
        power_kw = np.concatenate(parts, axis=-2)[..., np.argsort(np.concatenate(members)), :]
        added = [rows.add_broken(np.atleast_2d(power_kw[..., step])) for step, rows in enumerate(shared)]
        if not any(added):
            return power_kw
