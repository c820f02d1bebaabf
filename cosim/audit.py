"""The auditor. It sees the scenario, the submitted curves, the award and the customers' meters: no more."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from agents.customer import Reading
from cosim.replay import Replay, replay_hour
from groundwork.arrays import Flags, Floats
from vpp.comfort import with_bands_of
from vpp.curves.values import Curve, DayCurves
from vpp.own_control import without
from vpp.program import DispatchProgram
from vpp.reach import UnreachableError, tighten
from vpp.site import Site, SiteDay

PAYMENT_TOLERANCE_USD = 0.001
DELIVERY_TOLERANCE_KW = 0.01
DEVICE_TOLERANCE = 0.01


class Check(StrEnum):
    """What is checked each hour."""

    COVERED = "covered"
    DELIVERED = "delivered"
    DEVICE = "device"
    VOLTAGE = "voltage"
    THERMAL = "thermal"


class Cause(StrEnum):
    """What a failure is put down to. Of several events in one hour, it is the first here."""

    UTILITY = "utility"
    DROPOUT = "dropout"
    BAND = "band"
    EARLIER_DAY = "earlier-day"
    AGGREGATOR = "aggregator"
    """Nothing unforeseen happened: the curve, the offer or the plan was at fault."""


@dataclass(frozen=True)
class Failure:
    """A check that failed: for what, by how much, and why."""

    check: Check
    subject: str
    excess: float
    unit: str
    cause: Cause = Cause.AGGREGATOR


@dataclass(frozen=True)
class Terms:
    """What the aggregator has committed to for a day."""

    curves: DayCurves
    award_kw: Floats
    at_substation: bool
    """Whether export is settled at the substation's meter."""
    gone: Flags
    """The devices whose owners have left."""


@dataclass(frozen=True)
class HourAudit:
    """The findings for one hour."""

    delivered_kw: float
    metered_kw: float
    """The export that is settled: the same, or what the substation's meter reads."""
    payment_usd: float
    worst_payment_usd: float
    """The most that any disaggregation of the award is paid in this hour; NaN unless it was asked for."""
    curve_usd: float
    """NaN in an hour of a multi-step curve."""
    margin_usd: float
    """The curve, less what was paid under it and the most that can still be."""
    replay: Replay
    events: tuple[Cause, ...]
    failures: tuple[Failure, ...]


class DayAuditor:
    """Audits one day as it `actual`ly turns out, from the states that the meters showed when it began."""

    def __init__(
        self, site: Site, actual: SiteDay, start_states: Floats, terms: Terms, *, worst_hours: bool = False
    ) -> None:
        day = actual.day
        self._site, self._today, self._terms, self._states = site, actual, terms, start_states
        self.limits = with_bands_of(site.on(day).fleet.starting_from(start_states), actual.limits)
        forecast = site.feasible_set(day, start_states), site.start_fleet(day, start_states)
        self.feasible, self._fleet = without(*forecast, terms.gone)
        self._export_kw = terms.award_kw.copy()
        """As metered for the hours that are past, and as awarded for the rest."""
        self._paid_usd = np.zeros(len(day))
        self._worst_usd = self._worst_hours_usd() if worst_hours else np.full(len(day), np.nan)
        self.cause: Cause | None = None
        """The latest unforeseen event. Its effect on the states can outlast it."""

    def check(self, step: int, readings: Sequence[Reading], events: Collection[Cause] = ()) -> HourAudit:
        """Audit the next hour."""
        power_kw = np.array([reading.kw for reading in readings])
        failures = self._device_failures(step, readings)
        self._states = np.array([reading.state for reading in readings])

        replay, voltage_failures = self._replay(step, power_kw)
        delivered_kw = float(self.feasible.export_per_kw[:, step] @ power_kw)
        self._export_kw[step] = delivered_kw
        if self._terms.at_substation and not math.isnan(replay.ac_kw):
            others_kw = self._today.points[step].export_per_kw @ (power_kw * self._terms.gone)
            self._export_kw[step] = replay.ac_kw - others_kw
        if (missed_kw := abs(delivered_kw - self._terms.award_kw[step])) > DELIVERY_TOLERANCE_KW:
            failures.append(Failure(Check.DELIVERED, "award", missed_kw, "kW"))

        self._paid_usd[step] = self.feasible.rates[:, step].payment_usd(power_kw).sum()
        curve = next(curve for curve in self._terms.curves.curves if step in curve.steps)
        curve_usd, is_hourly = curve.cost_usd(self._export_kw), len(curve.steps) == 1
        margin_usd = curve_usd - self._paid_usd[list(curve.steps)].sum() - self._still_owed_usd(curve, step)
        if is_hourly:
            margin_usd = np.fmin(margin_usd, curve.cost_usd(self._terms.award_kw) - self._worst_usd[step])
        if margin_usd < -PAYMENT_TOLERANCE_USD:
            failures.append(Failure(Check.COVERED, "payments", -margin_usd, "USD"))

        in_order = tuple(cause for cause in Cause if cause in events)
        self.cause = in_order[0] if in_order else self.cause
        return HourAudit(
            delivered_kw=delivered_kw,
            metered_kw=float(self._export_kw[step]),
            payment_usd=float(self._paid_usd[step]),
            worst_payment_usd=float(self._worst_usd[step]),
            curve_usd=curve_usd if is_hourly else math.nan,
            margin_usd=float(margin_usd),
            replay=replay,
            events=in_order,
            failures=tuple(
                replace(each, cause=self.cause or each.cause) for each in (*failures, *voltage_failures)
            ),
        )

    def _worst_hours_usd(self) -> Floats:
        program, hours = DispatchProgram(self.feasible), np.eye(self.feasible.steps)
        with program.delivering(self._terms.award_kw, program.objective()) as met:
            worsts = [met and program.try_maximise(program.objective(payment=only)) for only in hours]
        return np.array([worst.bound if worst else np.nan for worst in worsts])

    def _still_owed_usd(self, curve: Curve, step: int) -> float:
        """The worst payment for the rest of the award, from the metered states; NaN if it cannot be met."""
        if step == max(curve.steps):
            return 0.0
        later = np.arange(step + 1, self.feasible.steps)
        try:
            fleet = tighten(self._fleet.window(slice(step + 1, None)).starting_from(self._states))
        except UnreachableError:
            return math.nan
        program = DispatchProgram(replace(self.feasible.window(step + 1, self.feasible.steps), fleet=fleet))
        cost = program.objective(payment=np.isin(later, curve.steps).astype(float))
        with program.delivering(self._terms.award_kw[later], cost) as worst:
            return math.nan if worst is None else worst.bound

    def _device_failures(self, step: int, readings: Sequence[Reading]) -> list[Failure]:
        failures = []
        names = self._today.fleet.names
        for name, limits, before, reading in zip(names, self.limits, self._states, readings, strict=True):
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
        breaches = {Check.VOLTAGE: replay.voltage_breach, Check.THERMAL: replay.thermal_breach}
        return replay, [
            Failure(check, breach.subject, breach.excess_pu, "pu")
            for check, breach in breaches.items()
            if breach
        ]
