"""Prices with less than a full header: a bare column, or a table whose times or values have no name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from groundwork.days import STEP
from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Sheet, Table, find_table, key
from groundwork.tables.sheet import MAX_TITLE_LINES
from groundwork.tables.table import is_comment
from market.prices.columns import TIME, chosen_names, is_price
from market.prices.publishers import squashed
from market.prices.quotes import Listing, Quote
from market.prices.settings import PriceFileSettings
from market.prices.units import unit_of

_NUMBER = re.compile(r"[-+−($€£ ]*[.,]?\d[\d.,\s]*([eE][-+]?\d+)?[-) $€£]*")
_TIME = re.compile(r"\d{1,4}[-/.]\w+[-/.]\d{2,4}[T ]\d\d?:\d\d.*")
_COUNTERS = ("", "hour", "hours", "hr", "h", "he", "hourending", "index", "step", "t", "time", "period")


def unnamed_table(sheet: Sheet) -> Table | None:
    """Times that only their content shows to be times, beside a named price or one column of values."""
    lines = sheet.lines[:MAX_TITLE_LINES]
    first = next((index for index, line in enumerate(lines) if any(map(_TIME.fullmatch, line.cells))), None)
    if first is None:
        return None
    cells = lines[first].cells
    place = next(place for place, cell in enumerate(cells) if _TIME.fullmatch(cell))
    headings = lines[first - 1].cells if first else [""] * len(cells)
    names = [squashed(key(heading)) for heading in headings]
    if len(names) != len(cells):
        return None
    # pandas heads a series with a 0.
    if len(cells) == 2 and names[1 - place] in ("", "0", "value"):
        names[1 - place] = "price"
    if not any(map(is_price, names)):
        return None
    names[place] += "" if TIME.search(names[place]) else "time"
    headings = [heading or f"the {name}" for heading, name in zip(headings, names, strict=True)]
    named = replace(sheet, lines=[Line(0, names), *sheet.lines[first:]])
    table = find_table(named, lambda _: True)
    return table and replace(table, titles=lines[:first][:-1], headings=tuple(headings[: len(table.columns)]))


def bare_column(sheet: Sheet, settings: PriceFileSettings) -> Table | None:
    """One column of numbers, alone or beside a count of hours, under no heading or that of a price."""
    lines = [line for line in _with_decimal_commas(sheet) if not is_comment(line)]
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
    # A line that stands apart from the numbers is a title, which need not speak of prices.
    heading = [cell for cell in titles[-1].cells if cell][-1] if titles else ""
    name = squashed(key(heading))
    if is_price(name) or name in ("value", *chosen_names(settings)):
        _require_no_holes([titles[-1], *rows], len(rows), sheet.source)
    elif titles and titles[-1].number + 1 == rows[0].number:
        return None
    else:
        heading = "the price"
        _require_no_holes(
            rows if rows[0] != sheet.lines[0] else [Line(0, []), *rows], len(rows), sheet.source
        )
        if rows[0].cells == ["0"] and len(rows) % 24 == 1 and all("." in row.cells[0] for row in rows[1:]):
            raise InputError(
                f"{sheet.source}, line {rows[0].number}: 0 could be a price or the heading that pandas "
                "writes. Give the column the heading 'price'."
            )
    return Table(sheet.source, titles, (heading,), ("price",), rows, sheet.separator)


def _require_no_holes(lines: Sequence[Line], hours: int, source: str) -> None:
    """With no times to go by, passing over an empty cell would move every later price by an hour."""
    for earlier, later in pairwise(lines):
        # Whole days show that the empty lines are only spacing.
        if later.number > earlier.number + 1 and hours % 24:
            raise InputError(
                f"{source}, line {earlier.number + 1}: the line is empty. Delete it, or write n/a if an hour "
                "has no price."
            )


def read_column(table: Table, start_utc: datetime) -> Listing:
    """One value for each hour from `start_utc` on, traded or not."""
    prices = table.numbers("price", missing=PLACEHOLDERS)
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
    return Listing(
        "a bare column of hourly prices", quotes, unit.currencies, heading=table.headings[0], dated=False
    )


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
