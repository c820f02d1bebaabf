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
    """lower ≤ A·p ≤ upper: how far the fleet may move each row from its value with the fleet idle.

    The rows are the voltages, and then any rated currents (see `vpp.feeder.gauges`).
    """

    point: OperatingPoint
    lower_pu: Floats
    upper_pu: Floats

    def change_pu(self, power_kw: Floats) -> Floats:
        """A·p, for a dispatch [device] or several [k, device]."""
        return self.point.model.change(power_kw.T).T

    def admitting(self, power_kw: Floats) -> VoltageLimits:
        """The limits, widened as far as a dispatch that cannot be helped needs."""
        change_pu = self.change_pu(power_kw)
        return VoltageLimits(
            self.point, np.minimum(self.lower_pu, change_pu), np.maximum(self.upper_pu, change_pu)
        )

    def excess_pu(self, power_kw: Floats) -> Floats:
        """How far each row is past its limits."""
        change_pu = self.change_pu(power_kw)
        return np.maximum(self.lower_pu - change_pu, change_pu - self.upper_pu)
