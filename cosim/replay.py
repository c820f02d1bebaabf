"""The auditor's check of one hour's metered power against the feeder's limits, under AC power flow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.feeder import OperatingPoint, PowerFlow
from vpp.grid import Grid

VOLTAGE_TOLERANCE_PU = 0.0005
THERMAL_TOLERANCE_PU = 0.01
"""Of a rating."""


@dataclass(frozen=True)
class Breach:
    """What is furthest past its limit, and by how much."""

    subject: str
    excess_pu: float


@dataclass(frozen=True)
class Replay:
    """An hour under AC power flow. NaN where there is no feeder, or the power flow did not converge."""

    ac_kw: float = math.nan
    min_voltage_pu: float = math.nan
    max_voltage_pu: float = math.nan
    voltage_error_pu: float = math.nan
    """The linear model's largest error at any node."""
    voltage_breach: Breach | None = None
    thermal_breach: Breach | None = None
    voltage_pu: Floats | None = field(default=None, repr=False, compare=False)
    """At each of the feeder's nodes."""

    @property
    def is_unsafe(self) -> bool:
        return bool(self.voltage_breach or self.thermal_breach)


def replay_hour(grid: Grid, point: OperatingPoint, power_kw: Floats, necessary_kw: Floats) -> Replay:
    """Solve the hour in OpenDSS. What the idle fleet or its necessary draw gives is excused."""
    feeder = grid.feeder
    try:
        flow = feeder.replay(point, power_kw)
        breaches = _breaches(grid, point, flow, point.idle)
        if any(breaches):
            breaches = _breaches(grid, point, flow, point.idle, feeder.replay(point, necessary_kw))
    except SolverError:
        return Replay(voltage_breach=Breach("the power flow did not converge", math.nan))
    return Replay(
        ac_kw=flow.export_kw - point.export_kw,
        min_voltage_pu=flow.voltage_pu.min(),
        max_voltage_pu=flow.voltage_pu.max(),
        voltage_error_pu=np.abs(point.voltage_pu + point.voltage_change(power_kw) - flow.voltage_pu).max(),
        voltage_breach=breaches[0],
        thermal_breach=breaches[1],
        voltage_pu=flow.voltage_pu,
    )


def _breaches(
    grid: Grid, point: OperatingPoint, flow: PowerFlow, *excused: PowerFlow
) -> tuple[Breach | None, Breach | None]:
    """That of a voltage, and that of a rating."""
    lowest_pu, highest_pu = grid.settings.voltage_pu
    excused_pu = np.array([other.voltage_pu for other in excused])
    below_pu = excused_pu.min(axis=0).clip(max=lowest_pu) - flow.voltage_pu
    above_pu = flow.voltage_pu - excused_pu.max(axis=0).clip(min=highest_pu)
    overload_pu = flow.loading - np.max([other.loading for other in excused], axis=0).clip(min=1)
    ratings = point.gauges.ratings
    return (
        _worst(grid.feeder.nodes, np.maximum(below_pu, above_pu), VOLTAGE_TOLERANCE_PU),
        _worst(ratings.names if ratings else (), overload_pu, THERMAL_TOLERANCE_PU),
    )


def _worst(names: Sequence[str], excess_pu: Floats, tolerance_pu: float) -> Breach | None:
    if excess_pu.max(initial=0) <= tolerance_pu:
        return None
    return Breach(names[int(excess_pu.argmax())], float(excess_pu.max()))
