"""The feeder's limits on one step's dispatch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from groundwork.arrays import Floats

if TYPE_CHECKING:
    from vpp.feeder import OperatingPoint


@dataclass(frozen=True)
class VoltageLimits:
    """lower ≤ A·p ≤ upper: how far the fleet may move each voltage from its value with the fleet idle."""

    point: OperatingPoint
    lower_pu: Floats
    upper_pu: Floats

    @classmethod
    def around(
        cls, point: OperatingPoint, lowest_pu: Floats, highest_pu: Floats, necessary_kw: Floats
    ) -> VoltageLimits:
        """The limits, widened so that they admit both an idle fleet and one that draws what it must."""
        forced_pu = point.voltage_change(necessary_kw)
        return cls(
            point,
            np.minimum(lowest_pu - point.voltage_pu, np.minimum(forced_pu, 0)),
            np.maximum(highest_pu - point.voltage_pu, np.maximum(forced_pu, 0)),
        )

    def excess_pu(self, power_kw: Floats) -> Floats:
        """How far each node is past its limits, for a dispatch [device] or several [k, device]."""
        change_pu = self.point.voltage_change(power_kw.T).T
        return np.maximum(self.lower_pu - change_pu, change_pu - self.upper_pu)
