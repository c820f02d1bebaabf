"""Prices with less than a full header: a bare column, or times and numbers with no names."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from groundwork.days import STEP
from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Sheet, Table, key
from market.prices.columns import is_price
from market.prices.publishers import squashed
from market.prices.quotes import Listing, Quote
from market.prices.units import unit_of

_NUMBER = re.compile(r"[-+−($€£ ]*[.,]?\d[\d.,\s]*([eE][-+]?\d+)?[-) $€£]*")
_TIME = re.compile(r"\d{1,4}[-/.]\w+[-/.]\d{2,4}[T ]\d\d?:\d\d.*")
_COUNTERS = ("", "hour", "hours", "hr", "h", "he", "hourending", "index", "step", "t", "time", "period")


def unnamed_table(sheet: Sheet) -> Table | None:
    """Two columns, of times and of numbers, under no header or the one that pandas gives a series."""
    lines = sheet.lines[1:] if sheet.lines and sheet.lines[0].cells in (["", "0"], ["", ""]) else sheet.lines
    if not lines or not _TIME.fullmatch(lines[0].cells[0]) or any(len(line.cells) != 2 for line in lines):
        return None
    return Table(sheet.source, (), ("the time", "the price"), ("time", "price"), lines, sheet.separator)


def bare_column(sheet: Sheet) -> Table | None:
    """One column of numbers, alone or beside a count of hours, under no heading or that of a price."""
    lines = _with_decimal_commas(sheet)
    first = next((index for index, line in enumerate(lines) if _is_numeric(line)), None)
    if first is None:
        return None
    titles, rows = lines[:first], lines[first:]
    if len({place for row in rows for place, cell in enumerate(row.cells) if cell}) > 1:
        counted = titles and squashed(key(titles[-1].cells[0])) in _COUNTERS and _counts_up(rows)
        if not counted or any(any(row.cells[2:]) for row in rows):
            return None
        rows = [Line(row.number, row.cells[1:]) for row in rows]
    rows = [Line(row.number, ["".join(row.cells)]) for row in rows]
    heading = [cell for cell in titles[-1].cells if cell][-1] if titles else "the price"
    if not is_price(squashed(key(heading))):
        return None
    return Table(sheet.source, titles[:-1], (heading,), ("price",), rows, sheet.separator)


def read_column(table: Table, start_utc: datetime) -> Listing:
    """One value for each hour from `start_utc` on, traded or not."""
    prices = table.numbers("price", missing=PLACEHOLDERS)
    # With no times to go by, passing over an empty cell would move every later price by an hour.
    for earlier, later in pairwise(table.rows):
        if later.number > earlier.number + 1 and len(prices) % 24:
            raise InputError(
                f"{table.source}, line {earlier.number + 1}: the line is empty. Delete it, or write n/a "
                "if an hour has no price."
            )
    unit = unit_of(table, "price")
    quotes = [
        Quote(
            start := start_utc + hour * STEP,
            start + STEP,
            price and price * unit.to_per_mwh,
            "",
            table.source,
            row.number,
        )
        for hour, (row, price) in enumerate(zip(table.rows, prices, strict=True))
    ]
    return Listing("a bare column of hourly prices", quotes, unit.currencies, dated=False)


def _is_numeric(line: Line) -> bool:
    return all(_NUMBER.fullmatch(cell) or cell.lower() in PLACEHOLDERS for cell in line.cells)


def _counts_up(rows: Sequence[Line]) -> bool:
    """Whether the first cells count from 0 or 1, straight on or anew each day."""
    if not all(row.cells[0].isdecimal() for row in rows) or (first := int(rows[0].cells[0])) > 1:
        return False
    return all(int(row.cells[0]) - first in (hour, hour % 24) for hour, row in enumerate(rows))


def _with_decimal_commas(sheet: Sheet) -> Sequence[Line]:
    """One column has no separator to tell its decimal commas by, so each 12,5 was split in two."""
    split = [line for line in sheet.lines if len(line.cells) > 1]
    whole = all(re.fullmatch(r"-?\d+,\d+", ",".join(line.cells)) for line in split)
    if sheet.separator != "," or not split or not whole or _counts_up(split):
        return sheet.lines
    return [Line(line.number, [",".join(line.cells)]) for line in sheet.lines]
