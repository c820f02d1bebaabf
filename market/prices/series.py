"""The hourly series that every layout is read into."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import STEP, Day
from groundwork.errors import InputError
from market.prices.settings import option

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PriceSeries:
    """Prices at one location. In a run a gap is an error if it is traded, and harmless if not."""

    path: Path
    per_mwh: Mapping[datetime, float]
    """In `currency`, by the start of each hour in UTC, in order."""
    currency: str
    layout: str
    location: str | None
    zone: tzinfo | None
    """The market's own clock, where the publisher or a heading tells it."""
    dated: bool
    """False for a bare column, whose hours were counted from the scenario's start."""

    def on(self, day: Day) -> Floats:
        """The price of each step of a day that the series has whole."""
        return np.array([self.per_mwh[start] for start in day.starts])

    def lacks(self, day: Day) -> list[datetime]:
        """The starts of a day's steps that have no price."""
        return [start for start in day.starts if start not in self.per_mwh]

    def gaps(self) -> list[tuple[datetime, int]]:
        """The start of each run of missing hours between two prices, and how many it has."""
        return [
            (earlier + STEP, (later - earlier) // STEP - 1)
            for earlier, later in pairwise(self.per_mwh)
            if later - earlier > STEP
        ]

    def bridged(self, most_hours: int) -> Self:
        """The series with a straight line through each gap of at most so many hours."""
        filled: dict[datetime, float] = {}
        for start, hours in self.gaps():
            if hours <= most_hours:
                line = np.linspace(self.per_mwh[start - STEP], self.per_mwh[start + hours * STEP], hours + 2)
                filled |= {start + hour * STEP: price for hour, price in enumerate(line[1:-1].tolist())}
        if not filled:
            return self
        first = f"{min(filled):%Y-%m-%d %H:%M}"
        _log.warning(
            "%s: prices were interpolated for %d h, the first at %s UTC.", self.path, len(filled), first
        )
        return replace(self, per_mwh=dict(sorted({**self.per_mwh, **filled}.items())))

    def require_no_gaps(self) -> None:
        """Raise InputError if an hour between the first and the last has no price."""
        if gaps := self.gaps():
            start, hours = gaps[0]
            first = next(iter(self.per_mwh))
            where = f"{start:%Y-%m-%d %H:%M} UTC" if self.dated else f"hour {(start - first) // STEP + 1}"
            others = f", and {len(gaps) - 1} more after it" if len(gaps) > 1 else ""
            raise InputError(
                f"{self.path} has a gap of {hours} h from {where}{others}. Add the missing prices, or "
                f"{_bridging(max(hours for _, hours in gaps))}."
            )

    def require(self, days: Sequence[Day], zone: tzinfo) -> None:
        """Raise InputError unless every step of these days has a price."""
        missing = [start for day in days for start in self.lacks(day)]
        if not missing:
            return
        first, last = min(self.per_mwh).astimezone(zone), max(self.per_mwh).astimezone(zone)
        around = [hours for start, hours in self.gaps() if start <= missing[0] < start + hours * STEP]
        if around:
            advice = f"Fill that gap, change 'start' or 'days', or {_bridging(around[0])}."
        elif not self.dated:
            advice = "A bare column needs a value for every hour from midnight on 'start', traded or not."
        else:
            advice = "Change 'start', 'days' or 'timezone'."
        raise InputError(
            f"{self.path} has no price for {len(missing)} of the traded hours, the first at "
            f"{missing[0].isoformat(' ', 'minutes')}. Its prices run from {first:%Y-%m-%d %H:%M} "
            f"to {last:%Y-%m-%d %H:%M} ({zone}). {advice}"
        )


def _bridging(hours: int) -> str:
    return f"set {option('fill_gap_hours')} to {hours} to interpolate"
