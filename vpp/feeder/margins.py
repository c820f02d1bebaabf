"""Margins on the voltage limits for the error of the linear model."""

import numpy as np

from groundwork.arrays import Floats
from vpp.feeder.feeder import Feeder, OperatingPoint


def voltage_margins(
    feeder: Feeder, point: OperatingPoint, min_kw: Floats, max_kw: Floats, limits_pu: tuple[float, float]
) -> tuple[Floats, Floats]:
    """How far to raise each node's lower limit and to lower its upper one, in pu."""
    errors = [
        point.voltage_pu + point.voltage_change(power_kw) - feeder.replay(point, power_kw).voltage_pu
        for power_kw in (min_kw, max_kw)
    ]
    return np.max(errors, axis=0).clip(min=0), np.max(np.negative(errors), axis=0).clip(min=0)
