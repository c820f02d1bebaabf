"""Rows of weather or load, placed in time, and found again for the steps of a traded day."""

import logging
import math
from calendar import isleap
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property

import numpy as np

from groundwork.arrays import Ints
from groundwork.days import STEP, Day
from groundwork.errors import InputError
from groundwork.tables import Table
from vpp.stamps import ANY_YEAR, Stamps

_DAY, _YEAR = timedelta(days=1), timedelta(days=365)
_RECENT_YEAR = 2025
_ROWS_PER_HOUR = (1, 2, 4, 6, 12, 60)
_QUARTER_HOUR_S = 900
"""Every time zone's offset is a multiple of this."""

log = logging.getLogger(__name__)


@dataclass
class Timeline:
    """When each row of a table starts, on a clock that never changes."""

    source: str
    rows: dict[datetime, int]
    """Each row's index by its start, earliest first."""
    step: timedelta
    utc_offset: timedelta
    typical: bool
    _warned: bool = field(default=False, init=False)

    @classmethod
    def of(cls, table: Table, stamps: Stamps, zone: tzinfo) -> "Timeline":
        """Place a table's rows. `zone` is the clock of stamps that do not give their own."""
        starts, typical = stamps.starts, stamps.typical or _is_stitched(stamps.starts)
        if starts[0].tzinfo is not None:
            offset = min(start.utcoffset() or timedelta() for start in starts)
            starts = [(start.astimezone(UTC) + offset).replace(tzinfo=None) for start in starts]
        else:
            offset = standard_offset(zone, _RECENT_YEAR if typical else starts[0].year)
            starts = starts if typical else _in_standard_time(table.source, stamps, zone, offset)
        rows: dict[datetime, int] = {}
        for index, start in enumerate(starts):
            first = rows.setdefault(start.replace(year=ANY_YEAR) if typical else start, index)
            if table.rows[first].cells != table.rows[index].cells:
                raise InputError(
                    f"{table.source}, lines {table.rows[first].number} and {table.rows[index].number} are "
                    f"both for {stamps.starts[index]:%Y-%m-%d %H:%M}. Keep one; or, if the clocks change "
                    "then, give the timezone or write each time with its offset."
                )
        return cls(table.source, dict(sorted(rows.items())), stamps.step, offset, typical)

    @property
    def hours(self) -> int:
        return round(len(self.rows) * self.step / timedelta(hours=1))

    @cached_property
    def span(self) -> tuple[datetime, datetime]:
        """The start of the first row and the end of the last."""
        return next(iter(self.rows)), next(reversed(self.rows)) + self.step

    def require_whole(self) -> None:
        """Raise InputError at the first gap. A leap day that is left out is none."""
        for start in self.rows:
            after = start + self.step
            if after < self.span[1] and after not in self.rows and (after.month, after.day) != (2, 29):
                raise self._gap(after)

    def rows_on(self, day: Day) -> Ints:
        """Rows [step, slice] for equal slices of each step: the mean over the slices is the step's."""
        piece = timedelta(seconds=math.gcd(self.step.seconds, _QUARTER_HOUR_S))
        starts = [(start.astimezone(UTC) + self.utc_offset).replace(tzinfo=None) for start in day.starts]
        return np.array([[self._row(start + n * piece) for n in range(STEP // piece)] for start in starts])

    def _row(self, time: datetime) -> int:
        time -= (time - self.span[0]) % self.step
        if self.typical:
            time = time.replace(year=ANY_YEAR)
        elif not self.span[0] <= time < self.span[1]:
            time = self._in_nearest_year(time)
        if time not in self.rows and (time.month, time.day) == (2, 29):
            time -= _DAY
        if time not in self.rows:
            raise self._gap(time)
        return self.rows[time]

    def _in_nearest_year(self, time: datetime) -> datetime:
        first, end = self.span
        if end - first < _YEAR:
            return time
        if not self._warned:
            self._warned = True
            log.warning(
                f"{self.source} runs from {first:%Y-%m-%d} to {end - self.step:%Y-%m-%d}. "
                "Days outside that are given the same date of its nearest year."
            )
        same_dates = (
            time.replace(year=year, day=time.day if isleap(year) or time.month != 2 else min(time.day, 28))
            for year in range(first.year, end.year + 1)
        )
        inside = (same for same in same_dates if first <= same < end)
        return min(inside, key=lambda same: abs(same - time), default=time)

    def _gap(self, time: datetime) -> InputError:
        form = "%d %B %H:%M" if self.typical else "%Y-%m-%d %H:%M"
        first, end = self.span
        advice = "Fill the gap." if first <= time < end else "Change start or days, or give a longer file."
        return InputError(
            f"{self.source} has no row for {time:{form}} (UTC{self.utc_offset / STEP:+g}); "
            f"it runs from {first:{form}} to {end:{form}}. {advice}"
        )


@dataclass(frozen=True)
class RepeatedDay:
    """Rows that divide a day on the market's clock, or else one for each traded hour."""

    source: str
    count: int

    @property
    def hours(self) -> int:
        return min(self.count, 24)

    def require_whole(self) -> None:
        """A day that is given by position has no gaps."""

    def rows_on(self, day: Day) -> Ints:
        """As `Timeline.rows_on`."""
        if self.count >= 24:
            return np.arange(self.count).reshape(24, -1)[[start.hour for start in day.starts]]
        if self.count != max(day.slots) + 1:
            raise _uneven(self.source, self.count)
        return np.array(day.slots)[:, None]


def place_rows(table: Table, stamps: Stamps | None, zone: tzinfo) -> Timeline | RepeatedDay:
    """A table's rows in time. With no stamps they are a day, or a year of standard time from 1 January."""
    if stamps is not None:
        return Timeline.of(table, stamps, zone)
    count = len(table.rows)
    per_hour = {days: count / (24 * days) for days in (1, 365, 366)}
    days = next((days for days, rows in per_hour.items() if rows in _ROWS_PER_HOUR), None)
    if count < 24 or days == 1:
        return RepeatedDay(table.source, count)
    if days is None:
        raise _uneven(table.source, count)
    step, new_year = days * _DAY / count, datetime(_RECENT_YEAR if days == 365 else ANY_YEAR, 1, 1)
    return Timeline.of(table, Stamps([new_year + row * step for row in range(count)], step, True), zone)


def _uneven(source: str, count: int) -> InputError:
    return InputError(
        f"{source} has {count:,} values and no dates. Give a day (24, 48 or 96 values, or one for each "
        "traded hour), a year (8,760 or 8,784, or a multiple), or a column of times."
    )


def standard_offset(zone: tzinfo, year: int = _RECENT_YEAR) -> timedelta:
    """A zone's offset from UTC in that year without summer time."""
    return min(datetime(year, month, 1, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7))


def _is_stitched(starts: Sequence[datetime]) -> bool:
    """A typical year takes each month from another year, and so has no time of year twice."""
    years_apart = max(starts) - min(starts) > _YEAR + _DAY
    return years_apart and len({start.replace(year=ANY_YEAR) for start in starts}) == len(set(starts))


def _in_standard_time(source: str, stamps: Stamps, zone: tzinfo, offset: timedelta) -> list[datetime]:
    """Times on a wall clock, less their summer time. Of two rows for one time, the second is the later."""
    backwards = stamps.starts[0] > stamps.starts[-1]
    seen: set[datetime] = set()
    standard = []
    for start in stamps.starts:
        local = start.replace(tzinfo=zone, fold=int((start in seen) != backwards))
        standard.append(start - (local.utcoffset() or timedelta()) + offset)
        seen.add(start)
    if _breaks(standard, stamps.step) <= _breaks(stamps.starts, stamps.step):
        return standard
    log.warning(
        f"{source} neither skips nor repeats an hour when the clocks of {zone} change, "
        f"so its times are read as standard time, UTC{offset / STEP:+g}."
    )
    return stamps.starts


def _breaks(starts: Sequence[datetime], step: timedelta) -> int:
    return int((np.diff(sorted(starts)) != step).sum())
