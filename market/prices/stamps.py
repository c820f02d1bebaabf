"""The times that a table's rows are stamped with, on the table's own clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

from groundwork.days import STEP
from groundwork.errors import InputError
from groundwork.tables import Line, Table
from groundwork.tables.times import parse_clock, parse_time, proves_day_first
from market.prices.clocks import offset_in
from market.prices.columns import TIME
from market.prices.publishers import Publisher
from market.prices.settings import PriceFileSettings, option

_START = re.compile(r"start|begin|mtu|from|von$|^hb$")
_END = re.compile(r"(?<!cal)end|^(to|he)$|(time|date|valid)to$|bis$")
_NOT_DELIVERY = re.compile(r"publi|creat|updat|modif|retriev|download|fetch|issue|intraday")
_HOUR = re.compile(r"hour|time|start|begin|zeit|stunde|hora|heure|^(he|hb|hr|oprhr|from|von)$")
_RANGE = re.compile(r" [-\u2013] |(?<=^\d\d:\d\d)[-\u2013](?=\d\d:\d\d$)")
_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|[-+][\d:]+)$")
_QUARTER = STEP / 4


@dataclass(frozen=True)
class Stamps:
    """The starts of a table's intervals, their ends, or both. Each is naive unless it states an offset."""

    column: str
    """The one that errors point at."""
    heading: str
    """The words above the times, which may name their zone."""
    starts: Sequence[datetime] | None
    ends: Sequence[datetime] | None


def read_stamps(table: Table, publisher: Publisher, settings: PriceFileSettings) -> Stamps:
    """From a column of times or of ranges, from two columns, or from a date and an hour."""

    def times(column: str, side: int = 0) -> list[datetime]:
        part = _side(table, column, side)
        order = _day_first(part.texts(column), publisher, settings)
        return part.times(column, day_first=order, fix=f"set {option('dates')} to day-first or month-first")

    dated = [name for name in dict.fromkeys(table.columns) if _holds_dates(table, name)]
    if not dated:
        named = next((name for name in table.columns if TIME.search(name)), table.columns[0])
        raise table.error(0, named, "and no column holds a date such as 2025-07-15 14:00")
    column = _best(table, dated)
    heading, stamps = table.heading(column), times(column)
    if _RANGE.search(table.texts(column)[0]):
        return Stamps(column, heading, stamps, times(column, -1))

    if all(stamp.time() == time() for stamp in stamps):
        if hour := _hour_column(table, dated):
            starts, ends = _with_hours(table, stamps, hour, publisher, settings)
            return Stamps(hour, f"{heading} {table.heading(hour)}", starts, ends)
        if not any(":" in text or text.isdigit() for text in table.texts(column)):
            raise table.error(0, column, "a date with no time of day; give a price for each hour")
    if _stamps_end(table, column, stamps, publisher, settings):
        return Stamps(column, heading, None, stamps)
    # An end on another clock than the start's would give the interval a wrong length.
    alike = [name for name in dated if _needs_no_zone(table, name) == _needs_no_zone(table, column)]
    end = next((name for name in alike if _END.search(name) and name != column), None)
    return Stamps(column, heading, stamps, times(end) if end else None)


def _day_first(texts: Sequence[str], publisher: Publisher, settings: PriceFileSettings) -> bool | None:
    if settings.dates:
        return settings.dates == "day-first"
    # A spreadsheet may have saved the publisher's dates again in its own order.
    proved = proves_day_first(texts)
    return publisher.day_first if proved is None and not re.match(r"\d\d?\.", texts[0]) else proved


def _side(table: Table, column: str, side: int) -> Table:
    """One column alone, with one side of each range such as '00:00 - 01:00'."""
    texts = zip(table.rows, table.texts(column), strict=True)
    rows = [Line(row.number, [_RANGE.split(text)[side]]) for row, text in texts]
    return replace(table, headings=(table.heading(column),), columns=(column,), rows=rows)


def _first_cell(table: Table, column: str) -> str:
    return _RANGE.split(table.rows[0].cells[table.columns.index(column)])[0]


def _holds_dates(table: Table, column: str) -> bool:
    if _NOT_DELIVERY.search(column) or not (TIME.search(column) or _END.search(column)):
        return False
    for day_first in (True, False):
        try:
            parse_time(_first_cell(table, column), day_first)
        except ValueError:
            continue
        return True
    return False


def _best(table: Table, dated: Sequence[str]) -> str:
    """A time rather than its date, then one that needs no zone, then a start."""
    different = {name: len(set(table.texts(name))) for name in dated}
    return max(
        dated,
        key=lambda name: (
            ":" in _first_cell(table, name) and different[name] > max(different.values()) / 2,
            _needs_no_zone(table, name),
            bool(_START.search(name)),
            not _END.search(name),
        ),
    )


def _needs_no_zone(table: Table, column: str) -> bool:
    return bool(offset_in(table.heading(column)) or _OFFSET.search(_first_cell(table, column)))


def _hour_column(table: Table, dated: Sequence[str]) -> str | None:
    found = [
        name
        for name in table.columns
        if _HOUR.search(name)
        and name not in dated
        and re.match(r"(HE ?)?\d\d?(:|$|\.0$| ?[aApP])", _first_cell(table, name))
    ]
    return min(found, key=lambda name: bool(_END.search(name)), default=None)


def _with_hours(
    table: Table, dates: Sequence[datetime], column: str, publisher: Publisher, settings: PriceFileSettings
) -> tuple[list[datetime] | None, list[datetime] | None]:
    """The starts and the ends, from a column of dates and one of hours."""
    clocks = _side(table, column, 0).parsed(column, _since_midnight)
    if minute := table.column("minute", "minutes"):
        minutes = table.parsed(minute, lambda text: _count(text, 0, 59))
        clocks = [clock + timedelta(minutes=count) for clock, count in zip(clocks, minutes, strict=True)]
    stamps = [date + clock for date, clock in zip(dates, clocks, strict=True)]
    if _RANGE.search(table.texts(column)[0]):
        return stamps, None

    if quarter := table.column("deliveryinterval"):
        counts = table.parsed(quarter, lambda text: _count(text, 1, 4))
        ends = [stamp - STEP + count * _QUARTER for stamp, count in zip(stamps, counts, strict=True)]
        return [end - _QUARTER for end in ends], ends

    if table.texts(column)[0].startswith("HE"):
        at_end = True
    elif not (settings.stamps or _START.search(column) or _END.search(column)) and min(clocks):
        if max(clocks) < timedelta(days=1) and ":" not in table.texts(column)[0]:
            raise table.error(0, column, f"and hours may count from 0 or from 1; {_start_or_end()}")
        at_end = max(clocks) == timedelta(days=1) or _stamps_end(table, column, stamps, publisher, settings)
    else:
        at_end = _stamps_end(table, column, stamps, publisher, settings)
    if not at_end:
        return stamps, None
    # 'Hour ending 2' is the hour that starts at 1, whatever the clock shows when it ends.
    hourly = not any(clock % STEP for clock in clocks)
    return [stamp - STEP for stamp in stamps] if hourly else None, stamps


def _since_midnight(text: str) -> timedelta:
    # Some publishers mark the repeated hour with a star or an X, and the order of the rows says the same.
    try:
        clock, offset = parse_clock(text.removeprefix("HE").lstrip().rstrip("*xX").removesuffix(".0"))
    except ValueError:
        raise ValueError("which is not an hour from 0 to 24 or a time such as 14:00") from None
    if offset is not None:
        raise ValueError("and a time with a zone must be in one cell with its date")
    return clock


def _count(text: str, least: int, most: int) -> int:
    digits = text.removesuffix(".0")
    if not digits.isdecimal() or not least <= int(digits) <= most:
        raise ValueError(f"which is not a whole number from {least} to {most}")
    return int(digits)


def _stamps_end(
    table: Table, column: str, stamps: Sequence[datetime], publisher: Publisher, settings: PriceFileSettings
) -> bool:
    """Whether times end their intervals. They start them unless something says or suggests otherwise."""
    if _START.search(column) or _END.search(column):
        return not _START.search(column)
    if settings.stamps:
        return settings.stamps == "end"
    if publisher.short_stamps_end:
        return any(stamp.minute for stamp in stamps)
    clock = sorted({stamp.replace(tzinfo=None) for stamp in stamps})
    if len(clock) < 3 or clock[0].time() == time():
        return False
    if clock[-1].time() == time() == (clock[0] - (clock[1] - clock[0])).time():
        raise InputError(
            f"{table.source} runs from {clock[0]:%H:%M} to midnight, so its times may end their intervals; "
            f"{_start_or_end()}."
        )
    return False


def _start_or_end() -> str:
    return f"set {option('stamps')} to start or end"
