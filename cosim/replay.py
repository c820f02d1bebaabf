"""The auditor's check of one hour's metered power against the feeder's limits, under AC power flow."""

import math
from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.feeder import OperatingPoint
from vpp.grid import Grid

VOLTAGE_TOLERANCE_PU = 0.0005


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


def replay_hour(grid: Grid, point: OperatingPoint, power_kw: Floats, necessary_kw: Floats) -> Replay:
    """Solve the hour in OpenDSS. A voltage that the idle fleet or its necessary draw gives is excused."""
    feeder, (lowest_pu, highest_pu) = grid.feeder, grid.settings.voltage_pu

    def excess_pu(*excused_pu: Floats) -> Floats:
        below = np.min(excused_pu, axis=0).clip(max=lowest_pu) - flow.voltage_pu
        return np.maximum(below, flow.voltage_pu - np.max(excused_pu, axis=0).clip(min=highest_pu))

    try:
        flow = feeder.replay(point, power_kw)
        past_pu = excess_pu(point.voltage_pu)
        if past_pu.max() > VOLTAGE_TOLERANCE_PU:
            past_pu = excess_pu(point.voltage_pu, feeder.replay(point, necessary_kw).voltage_pu)
    except SolverError:
        return Replay(voltage_breach=Breach("the power flow did not converge", math.nan))
    worst = Breach(feeder.nodes[past_pu.argmax()], float(past_pu.max()))
    return Replay(
        ac_kw=flow.export_kw - point.export_kw,
        min_voltage_pu=flow.voltage_pu.min(),
        max_voltage_pu=flow.voltage_pu.max(),
        voltage_error_pu=np.abs(point.voltage_pu + point.voltage_change(power_kw) - flow.voltage_pu).max(),
        voltage_breach=worst if worst.excess_pu > VOLTAGE_TOLERANCE_PU else None,
    )
