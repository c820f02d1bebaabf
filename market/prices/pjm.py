"""Hourly locational marginal prices from PJM Data Miner."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from market.prices.series import Quote
from market.prices.table import Row, Table

DESCRIPTION = "a PJM Data Miner export with datetime_beginning_utc, pnode_name and total_lmp_da"

# The Eastern time repeats an hour each autumn, and system_energy_price_da is only part of the price.
_START, _PRICE = "datetime_beginning_utc", "total_lmp_da"

# Several times faster than strptime, whose AM and PM also depend on the locale.
_STAMP = re.compile(r"(\d\d?)/(\d\d?)/(\d{4}) (0?[1-9]|1[0-2]):(\d\d):(\d\d) ([AP]M)")


def recognises(table: Table) -> bool:
    return {_START, _PRICE, "pnode_name"} <= set(table.columns)


def quotes(table: Table, location: str | None, zone: ZoneInfo) -> Iterator[Quote]:
    # Many nodes share their substation's name, so a number chooses by pnode_id.
    by_id = location is not None and location.isdigit() and "pnode_id" in table.columns
    for row in table.rows_at(location, "pnode_id" if by_id else "pnode_name"):
        superseded = row.cells.get("row_is_current", "").lower() == "false"
        if row.cells[_PRICE] and not superseded:
            yield Quote(_start_utc(row), row.number(_PRICE), row.line)


def _start_utc(row: Row) -> datetime:
    """The web site writes 7/15/2025 4:00:00 AM, and the API 2025-07-15T04:00:00."""
    text = row.cells[_START]
    try:
        if stamp := _STAMP.fullmatch(text):
            month, day, year, hour, minute, second = map(int, stamp.groups()[:6])
            return datetime(year, month, day, hour % 12 + 12 * (stamp[7] == "PM"), minute, second, tzinfo=UTC)
        start = datetime.fromisoformat(text)
    except ValueError:
        raise row.error(
            _START, "which is not a time as PJM writes it, such as 7/15/2025 4:00:00 AM"
        ) from None
    return start.replace(tzinfo=start.tzinfo or UTC).astimezone(UTC)
