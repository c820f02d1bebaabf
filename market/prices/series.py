"""The hourly series that every layout is read into."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import STEP, Day
from groundwork.errors import InputError


class Quote(NamedTuple):
    """One price, and the line that it was read from."""

    start_utc: datetime
    usd_per_mwh: float
    line: int


@dataclass(frozen=True)
class PriceSeries:
    """Prices at one location. A gap is never filled: it is an error if it is traded, and harmless if not."""

    path: Path
    usd_per_mwh: Mapping[datetime, float]
    """By the start of each hour in UTC, in order."""

    def on(self, day: Day) -> Floats:
        """The price of each step of a day that the series has whole."""
        return np.array([self.usd_per_mwh[start] for start in day.starts])

    def lacks(self, day: Day) -> list[datetime]:
        """The starts of a day's steps that have no price."""
        return [start for start in day.starts if start not in self.usd_per_mwh]

    def require(self, days: Sequence[Day], zone: ZoneInfo) -> None:
        """Raise InputError unless every step of these days has a price."""
        missing = [start for day in days for start in self.lacks(day)]
        if not missing:
            return
        first, last = min(self.usd_per_mwh).astimezone(zone), max(self.usd_per_mwh).astimezone(zone)
        advice = "Fill that gap, or change" if first < missing[0] < last else "Change"
        raise InputError(
            f"{self.path} has no price for {len(missing)} of the traded hours, the first at "
            f"{missing[0].isoformat(' ', 'minutes')}. Its prices run from {first:%Y-%m-%d %H:%M} "
            f"to {last:%Y-%m-%d %H:%M} ({zone}). {advice} 'start' or 'days'."
        )


def hourly_series(path: Path, quotes: Iterable[Quote]) -> PriceSeries:
    """Put quotes in order, refusing two prices for one hour and intervals shorter than an hour."""
    ordered = sorted(quotes)
    if not ordered:
        raise InputError(f"{path} has a header but no prices.")
    for earlier, later in pairwise(ordered):
        apart = later.start_utc - earlier.start_utc
        if apart % STEP:
            raise InputError(
                f"{path}, lines {earlier.line} and {later.line}: the times are {apart} apart. "
                "Give one price an hour."
            )
        if not apart and later.usd_per_mwh != earlier.usd_per_mwh:
            raise InputError(
                f"{path}, lines {earlier.line} and {later.line}: the hour from "
                f"{later.start_utc:%Y-%m-%d %H:%M} UTC has two prices, {earlier.usd_per_mwh} and "
                f"{later.usd_per_mwh}. Keep one, or check market.prices.location and market.prices.timezone."
            )
    return PriceSeries(path, {quote.start_utc: quote.usd_per_mwh for quote in ordered})
