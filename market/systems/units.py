"""Generating units: their costs, their limits, and what they remember from one day to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from groundwork.arrays import Floats

LONG_HOURS = 1_000_000
"""Longer than any minimum time or any start-up lag."""


@dataclass(frozen=True)
class CostCurve:
    """The cost of an hour at p MW: a convex polyline, plus `usd_per_mw2h`·p²."""

    usd_per_mwh: tuple[float, ...]
    """The slope of each piece, rising. The first and the last go on without end."""
    no_load_usd_per_hour: float = 0.0
    """Where the first piece meets p = 0."""
    kinks_mw: tuple[float, ...] = ()
    usd_per_mw2h: float = 0.0

    @classmethod
    def under(cls, points: Sequence[tuple[float, float]]) -> Self:
        """The highest convex curve that passes above none of these (MW, $/h)."""
        hull: list[tuple[float, float]] = []
        for point in sorted(points):
            if hull and math.isclose(point[0], hull[-1][0], abs_tol=1e-9):
                continue
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
                hull.pop()
            hull.append(point)
        slopes = tuple(map(_slope, hull, hull[1:])) or (0.0,)
        return cls(slopes, hull[0][1] - slopes[0] * hull[0][0], tuple(mw for mw, _ in hull[1:-1]))

    def usd(self, output_mw: Floats) -> Floats:
        """The cost of each hour, for a unit that is on."""
        usd = self.no_load_usd_per_hour + (self.usd_per_mwh[0] + self.usd_per_mw2h * output_mw) * output_mw
        for kink_mw, before, after in zip(
            self.kinks_mw, self.usd_per_mwh, self.usd_per_mwh[1:], strict=False
        ):
            usd += (after - before) * np.maximum(output_mw - kink_mw, 0)
        return usd


def _slope(left: tuple[float, float], right: tuple[float, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


@dataclass(frozen=True)
class UnitState:
    """A unit at the end of an hour."""

    on: bool
    hours: int
    """How long it has been on, or off."""
    output_mw: float


SystemState = tuple[UnitState | None, ...]
"""For each of a system's units that has a `Commitment`, in order. None is a past that binds nothing."""


@dataclass(frozen=True)
class Commitment:
    """What ties a unit's hours together. Ramps limit the output above the minimum, as in PGLib-UC."""

    startups: tuple[tuple[int, float], ...]
    """The least hours off and the cost in dollars of each kind of start, from hot to cold."""
    min_up_hours: int
    min_down_hours: int
    ramp_up_mw: float
    ramp_down_mw: float
    startup_mw: float
    """The most output in the first hour on."""
    shutdown_mw: float
    """The most output in the last hour on."""
    must_run: bool
    initial: UnitState | None

    def startup_usd(self, hours_off: int) -> float:
        """The cost of a start after so long."""
        return max((usd for lag, usd in self.startups if lag <= hours_off), default=self.startups[0][1])


@dataclass(frozen=True)
class Unit:
    """A generator. Without a `commitment` it is always on; with one, its limits are the same every hour."""

    name: str
    min_mw: Floats
    max_mw: Floats
    cost: CostCurve
    bus: int | None = None
    commitment: Commitment | None = None
    holds_reserve: bool = True
