"""The feeder's limits on one step's dispatch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from vpp.fleet import Fleet

if TYPE_CHECKING:
    from vpp.feeder import OperatingPoint

_TOUCHING_PU = 1e-8


@dataclass(frozen=True)
class VoltageLimits:
    """lower ≤ A·p ≤ upper: how far the fleet may move each row from its value with the fleet idle.

    The rows are the voltages, and then any rated currents (see `vpp.feeder.gauges`).
    """

    point: OperatingPoint
    lower_pu: Floats
    upper_pu: Floats
    range_kw: Floats
    """[least and most, device]: the power that these limits are safe for. See `held_back`."""

    def change_pu(self, power_kw: Floats) -> Floats:
        """A·p, for a dispatch [device] or several [k, device]."""
        return self.point.model.change(power_kw.T).T

    def slopes(self, rows: Ints) -> Floats:
        """Some rows of A."""
        return self.point.voltage_slopes(rows)

    def admitting(self, power_kw: Floats) -> VoltageLimits:
        """The limits, widened as far as a dispatch that cannot be helped needs."""
        change_pu = self.change_pu(power_kw)
        return VoltageLimits(
            self.point,
            np.minimum(self.lower_pu, change_pu),
            np.maximum(self.upper_pu, change_pu),
            np.array([np.minimum(self.range_kw[0], power_kw), np.maximum(self.range_kw[1], power_kw)]),
        )

    def excess_pu(self, power_kw: Floats) -> Floats:
        """How far each row is past its limits."""
        change_pu = self.change_pu(power_kw)
        return np.maximum(self.lower_pu - change_pu, change_pu - self.upper_pu)

    def touched(self, power_kw: Floats) -> Flags:
        """The rows that are at their limits."""
        return self.excess_pu(power_kw) > -_TOUCHING_PU


def held_back(fleet: Fleet, network: Sequence[VoltageLimits]) -> Fleet:
    """The fleet with no more power than the limits are safe for. Any fleet that is dispatched needs this."""
    if not network:
        return fleet
    least_kw, most_kw = np.stack([limits.range_kw for limits in network], axis=2)
    return replace(
        fleet, min_kw=fleet.min_kw.clip(least_kw, most_kw), max_kw=fleet.max_kw.clip(least_kw, most_kw)
    )
