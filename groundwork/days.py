"""The calendar: the step of time, and which steps of a local day are traded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from groundwork.arrays import Floats

STEP = timedelta(hours=1)
STEP_HOURS = STEP / timedelta(hours=1)
"""The paper's τ: kW times this is kWh."""

MWH_PER_KW_STEP = STEP_HOURS / 1000
"""A price in $/MWh times this is the dollars that one kW earns in one step."""


@dataclass(frozen=True)
class Day:
    """The traded steps of one local day. A change of clocks makes it one longer or shorter."""

    date: date
    starts: tuple[datetime, ...]
    """Local times with a fixed offset, so that the two 01:00 of an autumn night compare as different."""
    slots: tuple[int, ...]
    """For each step, its place in a scenario's lists by hour."""

    def __len__(self) -> int:
        return len(self.starts)

    def spread(self, by_hour: float | Sequence[float]) -> Floats:
        """One value for each step, from a constant or a list by traded clock hour."""
        # A scenario is checked with this module, and a typing error should not wait for NumPy.
        import numpy as np

        values = np.asarray(by_hour, dtype=float)
        return np.full(len(self), values) if values.ndim == 0 else values[list(self.slots)]


@dataclass(frozen=True)
class Calendar:
    """The market's time zone, and the clock hours [first, last) that are traded each day."""

    zone: ZoneInfo
    hours: tuple[int, int] = (0, 24)

    def instant(self, on: date, clock: time = time()) -> datetime:
        """The moment, in UTC, at which the local clock shows this time."""
        return datetime.combine(on, clock, self.zone).astimezone(UTC)

    def day(self, on: date) -> Day:
        """The traded steps of a local date."""
        first, last = self.hours
        midnight = self.instant(on)
        count = round((self.instant(on + timedelta(days=1)) - midnight) / STEP)
        local = [(midnight + step * STEP).astimezone(self.zone) for step in range(count)]
        starts = tuple(
            start.replace(tzinfo=timezone(start.utcoffset() or timedelta()), fold=0)
            for start in local
            if first <= start.hour < last
        )
        return Day(on, starts, tuple(start.hour - first for start in starts))
