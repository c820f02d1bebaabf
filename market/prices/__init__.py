"""Price files, recognised by their content and read as one hourly series in UTC.

A layout is a module with the members of `Layout`. To add one, write it and list it in `LAYOUTS`.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Protocol
from zoneinfo import ZoneInfo

from groundwork.errors import InputError
from market.prices import pjm, plain
from market.prices.series import PriceSeries, Quote, hourly_series
from market.prices.table import Table, read_table

__all__ = ["PriceSeries", "read_prices"]


class Layout(Protocol):
    """One publisher's way to write prices."""

    DESCRIPTION: str

    def recognises(self, table: Table) -> bool:
        """Whether the table is written this way."""

    def quotes(self, table: Table, location: str | None, zone: ZoneInfo) -> Iterable[Quote]:
        """The prices at one location, in any order."""


LAYOUTS: tuple[Layout, ...] = (pjm, plain)
"""The most particular first."""


def read_prices(path: Path, zone: ZoneInfo, location: str | None = None) -> PriceSeries:
    """The prices at one location. `zone` is that of times for which the file states none."""
    table = read_table(path)
    for layout in LAYOUTS:
        if layout.recognises(table):
            return hourly_series(path, layout.quotes(table, location, zone))
    known = "; or ".join(layout.DESCRIPTION for layout in LAYOUTS)
    raise InputError(
        f"{path} is not in a known layout of prices: its first line is {','.join(table.columns)[:120]!r}. "
        f"Give {known}."
    )
