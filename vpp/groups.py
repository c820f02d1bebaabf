"""A large fleet as groups that are solved apart.

One program for ten times the devices takes some twenty times as long, and worse beyond. But devices couple
only through the export and the network. So the groups are first solved without the network. If their sum
breaks it, each row's room is shared out, partly by how much of it each group wanted, and they are solved
again in turn, each leaving to the next what it did not use. That is an inner bound: the shares are good,
since each group is the fleet in miniature, but not the best.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.feasible import FeasibleSet
from vpp.network import VoltageLimits
from vpp.trajectory import VOLTAGE_ROUNDING_PU

GROUP_DEVICES = 80
_EVEN_PART = 0.6
"""This much of a row's room is shared evenly, since what a group wants changes once other rows bind."""
_STEPS_FOR_A_MATRIX = 6
"""A group's slopes are written out for an operating point that so many steps share. That saves solves."""


@dataclass(frozen=True)
class _Part(VoltageLimits):
    """One group's part of a step's limits."""

    whole: VoltageLimits
    devices: Ints
    matrix: Floats | None = None
    """[device, row]"""

    @classmethod
    def of(cls, whole: VoltageLimits, devices: Ints) -> "_Part":
        return cls(whole.point, whole.lower_pu, whole.upper_pu, whole.range_kw[:, devices], whole, devices)

    def change_pu(self, power_kw: Floats) -> Floats:
        if self.matrix is not None:
            return power_kw @ self.matrix
        all_kw = np.zeros((*power_kw.shape[:-1], self.whole.range_kw.shape[1]))
        all_kw[..., self.devices] = power_kw
        return self.whole.change_pu(all_kw)

    def slopes(self, rows: Ints) -> Floats:
        return self.whole.slopes(rows)[:, self.devices] if self.matrix is None else self.matrix.T[rows]


def _parts(network: Sequence[VoltageLimits], devices: Ints) -> list[_Part]:
    parts = [_Part.of(limits, devices) for limits in network]
    steps = Counter(id(part.point) for part in parts)
    shared = {id(part.point): part for part in parts if steps[id(part.point)] >= _STEPS_FOR_A_MATRIX}
    matrices = {point: part.change_pu(np.eye(len(devices))) for point, part in shared.items()}
    return [replace(part, matrix=matrices.get(id(part.point))) for part in parts]


class _Room:
    """One step's room around a feasible dispatch, as the groups take it in turn. Sides are down, then up."""

    def __init__(
        self, limits: VoltageLimits, around_kw: Floats, members: list[Ints], wanted_kw: Floats
    ) -> None:
        self._around_kw, self._wanted_kw = around_kw, np.atleast_2d(wanted_kw)
        around_pu = limits.change_pu(around_kw)
        self._room_pu = np.array([around_pu - limits.lower_pu, limits.upper_pu - around_pu]).clip(min=0)
        self._all_wanted_pu = sum(self._wanted_pu(_Part.of(limits, devices)) for devices in members)
        self._even_share = _EVEN_PART / len(members)
        self._given_pu = np.zeros_like(self._room_pu)
        self._moved_pu = np.zeros((len(self._wanted_kw), len(around_pu)))

    def give(self, part: _Part) -> _Part:
        """The next group's limits. They hold its part of the feasible dispatch."""
        share = (1 - _EVEN_PART) * self._wanted_pu(part) / self._all_wanted_pu + self._even_share
        self._given_pu += share * self._room_pu
        down_pu, up_pu = (self._given_pu - _outward(self._moved_pu)).clip(min=0)
        around_pu = part.change_pu(self._around_kw[part.devices])
        return replace(part, lower_pu=around_pu - down_pu, upper_pu=around_pu + up_pu)

    def take(self, part: _Part, power_kw: Floats) -> None:
        self._moved_pu += part.change_pu(power_kw - self._around_kw[part.devices])

    def _wanted_pu(self, part: _Part) -> Floats:
        moves_kw = self._wanted_kw[:, part.devices] - self._around_kw[part.devices]
        return _outward(part.change_pu(moves_kw)).clip(min=0) + 1e-15


def _outward(moves_pu: Floats) -> Floats:
    """[side, row]: the furthest that any of some moves [k, row] goes."""
    return np.array([-moves_pu.min(axis=0), moves_pu.max(axis=0)])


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
    alone_kw = [solve(devices, feasible.only(devices)) for devices in members]
    wanted_kw = np.concatenate(alone_kw, axis=-2)[..., np.argsort(np.concatenate(members)), :]
    steps = list(enumerate(feasible.network))
    if all(limits.excess_pu(wanted_kw[..., step]).max() <= VOLTAGE_ROUNDING_PU for step, limits in steps):
        return wanted_kw

    around_kw, power_kw = feasible.necessary_kw if around_kw is None else around_kw, wanted_kw.copy()
    rooms = [_Room(limits, around_kw[:, step], members, wanted_kw[..., step]) for step, limits in steps]
    for devices in members:
        parts = _parts(feasible.network, devices)
        network = tuple(room.give(part) for room, part in zip(rooms, parts, strict=True))
        power_kw[..., devices, :] = own_kw = solve(devices, replace(feasible.only(devices), network=network))
        for step, (room, part) in enumerate(zip(rooms, parts, strict=True)):
            room.take(part, own_kw[..., step])
    return power_kw
