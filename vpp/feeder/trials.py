"""Dispatches replayed in OpenDSS, and the margins that their errors call for.

A value here is a row's change from idle in pu, measured outward, in an array of [sides, rows].
"""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from vpp.feeder.feeder import Feeder, OperatingPoint
from vpp.feeder.room import OUTWARD

TOLERANCE_PU = 5e-4
"""How far past its limit a true voltage may go."""

# A local search can miss the worst case, so a margin is more than the worst error found: this factor of it,
# and a share of the largest error of either sign, less a part of the tolerance.
_SAFETY = 1.25
_SPREAD_SHARE = 0.15
SPENT_PU = 2e-4

LEAN = 0.15
"""An error matters only near the limit. It is discounted by this share of the distance that remains."""


@dataclass(frozen=True)
class Trial:
    """One dispatch, in the linear model and in OpenDSS."""

    power_kw: Floats
    linear_pu: Floats
    error_pu: Floats
    """OpenDSS's voltage less the linear model's."""

    @classmethod
    def of(cls, feeder: Feeder, point: OperatingPoint, power_kw: Floats) -> "Trial":
        flow = feeder.replay(point, power_kw, tolerance_pu=TOLERANCE_PU / 50)
        change_pu = point.model.change(power_kw)
        error_pu = flow.rows_pu - point.idle.rows_pu - change_pu
        return cls(power_kw, OUTWARD * change_pu, OUTWARD * error_pu)

    def threat_pu(self, least_pu: Floats | float = 0, known_pu: Floats | float = 0) -> Floats:
        """The error that a row must absorb if its room cannot shrink below `least_pu`.

        `known_pu` is a part of the error that is exact, and needs no safety factor.
        """
        inside_pu = (least_pu - self.linear_pu).clip(min=0)
        unsure_pu = (_SAFETY - 1) * (self.error_pu - known_pu).clip(min=0)
        return self.error_pu + unsure_pu - LEAN * inside_pu


def margin_for(errors_pu: Floats) -> Floats:
    """[sides, rows], from the errors of some trials, [trials, sides, rows]."""
    return _SAFETY * errors_pu.max(axis=0) + _SPREAD_SHARE * np.abs(errors_pu).max(axis=0)
