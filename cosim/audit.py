"""The auditor. It sees the scenario, the submitted curves, the award and the customers' meters: no more."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from agents.customer import Reading
from cosim.replay import Replay, replay_hour
from groundwork.arrays import Floats
from groundwork.days import Day
from vpp.curves.values import Curve, DayCurves
from vpp.program import DispatchProgram
from vpp.reach import UnreachableError, tighten
from vpp.site import Site

PAYMENT_TOLERANCE_USD = 0.001
DELIVERY_TOLERANCE_KW = 0.01
DEVICE_TOLERANCE = 0.01


class Check(StrEnum):
    """What is checked each hour."""

    COVERED = "covered"
    DELIVERED = "delivered"
    DEVICE = "device"
    VOLTAGE = "voltage"


@dataclass(frozen=True)
class Failure:
    """A check that failed: for what, and by how much."""

    check: Check
    subject: str
    excess: float
    unit: str


@dataclass(frozen=True)
class HourAudit:
    """The findings for one hour."""

    delivered_kw: float
    metered_kw: float
    """The export that is settled: the same, or what the substation's meter reads."""
    payment_usd: float
    curve_usd: float
    """NaN in an hour of a multi-step curve."""
    margin_usd: float
    """The curve, less what was paid under it and the most that can still be."""
    replay: Replay
    failures: tuple[Failure, ...]


class DayAuditor:
    """Audits one day, hour by hour, from the states that the meters showed when it began."""

    def __init__(
        self,
        site: Site,
        day: Day,
        start_states: Floats,
        curves: DayCurves,
        award_kw: Floats,
        at_substation: bool = False,
    ) -> None:
        self._site, self._today, self._curves, self._award_kw = site, site.on(day), curves, award_kw
        self._at_substation = at_substation
        self.feasible = site.feasible_set(day, start_states)
        self._limits, self._states = self._today.limits_from(start_states), start_states
        self._export_kw = award_kw.copy()
        """As metered for the hours that are past, and as awarded for the rest."""
        self._paid_usd = np.zeros(len(day))

    def check(self, step: int, readings: Sequence[Reading]) -> HourAudit:
        """Audit the next hour."""
        power_kw = np.array([reading.kw for reading in readings])
        failures = self._device_failures(step, readings)
        self._states = np.array([reading.state for reading in readings])

        replay, voltage_failures = self._replay(step, power_kw)
        delivered_kw = float(self.feasible.export_per_kw[:, step] @ power_kw)
        from_meter = self._at_substation and not math.isnan(replay.ac_kw)
        self._export_kw[step] = replay.ac_kw if from_meter else delivered_kw
        if (missed_kw := abs(delivered_kw - self._award_kw[step])) > DELIVERY_TOLERANCE_KW:
            failures.append(Failure(Check.DELIVERED, "award", missed_kw, "kW"))

        self._paid_usd[step] = self.feasible.rates[:, step].payment_usd(power_kw).sum()
        curve = next(curve for curve in self._curves.curves if step in curve.steps)
        curve_usd = curve.cost_usd(self._export_kw)
        margin_usd = curve_usd - self._paid_usd[list(curve.steps)].sum() - self._still_owed_usd(curve, step)
        if margin_usd < -PAYMENT_TOLERANCE_USD:
            failures.append(Failure(Check.COVERED, "payments", -margin_usd, "USD"))

        return HourAudit(
            delivered_kw=delivered_kw,
            metered_kw=float(self._export_kw[step]),
            payment_usd=float(self._paid_usd[step]),
            curve_usd=curve_usd if len(curve.steps) == 1 else math.nan,
            margin_usd=float(margin_usd),
            replay=replay,
            failures=(*failures, *voltage_failures),
        )

    def _still_owed_usd(self, curve: Curve, step: int) -> float:
        """The worst payment for the rest of the award, from the metered states; NaN if it cannot be met."""
        if step == max(curve.steps):
            return 0.0
        later = np.arange(step + 1, self.feasible.steps)
        rest = self.feasible.window(step + 1, self.feasible.steps)
        try:
            fleet = tighten(rest.fleet.starting_from(self._states))
        except UnreachableError:
            return math.nan
        program = DispatchProgram(replace(rest, fleet=fleet))
        cost = program.objective(payment=np.isin(later, curve.steps).astype(float))
        with program.delivering(self._award_kw[later], cost) as worst:
            return math.nan if worst is None else worst.bound

    def _device_failures(self, step: int, readings: Sequence[Reading]) -> list[Failure]:
        failures = []
        names = self._today.fleet.names
        for name, limits, before, reading in zip(names, self._limits, self._states, readings, strict=True):
            excesses = {"kW": max(limits.min_kw[step] - reading.kw, reading.kw - limits.max_kw[step])}
            if (state := limits.state) is not None:
                # A reported state that the metered power does not explain is a failure too.
                drift = abs(reading.state - state.after(step, before, reading.kw))
                outside = max(state.low[step] - reading.state, reading.state - state.high[step])
                excesses[state.unit] = max(drift, outside)
            failures += [
                Failure(Check.DEVICE, name, float(excess), unit)
                for unit, excess in excesses.items()
                if not excess <= DEVICE_TOLERANCE
            ]
        return failures

    def _replay(self, step: int, power_kw: Floats) -> tuple[Replay, list[Failure]]:
        if (grid := self._site.grid) is None:
            return Replay(), []
        replay = replay_hour(grid, self._today.points[step], power_kw, self.feasible.necessary_kw[:, step])
        breach = replay.voltage_breach
        return replay, [Failure(Check.VOLTAGE, breach.subject, breach.excess_pu, "pu")] if breach else []
