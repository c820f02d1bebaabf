"""Which time each row of a weather or load table stands for, on the table's own clock."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from groundwork.errors import InputError
from groundwork.tables import Table, parse_number
from groundwork.tables.times import parse_clock

ANY_YEAR = 2000
"""Stands for the year of a typical year. It is a leap year, so that every date has a place in it."""

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_TIME_WORD = r"date|time|datetime|timestamp|stamp|hour|hr|he|start|end|interval|period|utc|gmt"
_QUALIFIER = r"of|day|year|local|lst|standard|ending|beginning|begin|iso|mm|dd|yyyy|hh|ss|h|[ecmp][sp]t|cet"
_TIME_COLUMN = re.compile(rf"((local|valid)_)?({_TIME_WORD})(_({_TIME_WORD}|{_QUALIFIER}))*")
_PARTS = ("year", "month", "day", "minute")
_CLOCK_ALONE = re.compile(r"\d{1,4}([.,]\d+)?|\d\d?(:\d\d){1,2} ?([ap]\.?m\.?)?|\d\d? ?[ap]m", re.IGNORECASE)
_HOUR_24 = re.compile(r"^24(\.0+|00)?$|(^|[ T])24:00|^1900-01-01 00:00")
_DATE = re.compile(r"\d{1,4}([-/.])(\d\d?|[A-Za-z]{3})\1\d{1,4}")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stamps:
    """The start of each row's interval. They are naive unless the table gives their offset."""

    starts: list[datetime]
    step: timedelta
    typical: bool = False
    """Whether the years mean nothing."""
    taken_after: timedelta | None = None
    """Where rows are readings at an instant, how long after its start each was taken."""


def is_time_column(column: str) -> bool:
    """Whether a heading names a time or a part of one."""
    return column in _PARTS or _TIME_COLUMN.fullmatch(column) is not None


def read_stamps(table: Table) -> Stamps | None:
    """From a column of times, a date and a clock, or month, day and hour. None if the rows have no date."""
    if not table.rows:
        raise InputError(f"{table.source} has a header and no rows.")
    first = dict(zip(table.columns, table.rows[0].cells, strict=True))
    named = [column for column in table.columns if _TIME_COLUMN.fullmatch(column)]
    clocks = [column for column in named if _is_clock(column, first[column])]
    dates = [column for column in named if column not in clocks]
    # Dates under any other heading, or under none as pandas leaves its index, must not be passed over.
    dates = dates or [
        name for name, cell in zip(table.columns, table.rows[0].cells, strict=True) if _DATE.match(cell)
    ]
    if dates:
        column = min(dates, key=lambda column: (not _is_utc(column), "end" in column))
        times = table.times(column, day_first=_day_first(column))
        if len({time.tzinfo is None for time in times}) > 1:
            naive = [time.tzinfo for time in times].index(None)
            raise table.error(naive, column, "which has no offset, unlike others; give all or none")
        if not clocks or any(time.hour for time in times):
            return _intervals(table, times, [column])
        return _intervals(table, _with_clock(table, times, clocks[0]), [column, clocks[0]])
    if clocks and {"month", "day"} <= set(table.columns):
        times = _with_clock(table, read_dates(table), clocks[0])
        return replace(_intervals(table, times, clocks[:1]), typical="year" not in table.columns)
    if clocks:
        _require_even_clock(table, clocks[0])
    return None


def read_dates(table: Table) -> list[datetime]:
    """The midnights that the columns month, day and perhaps year give."""
    years = whole_numbers(table, "year") if "year" in table.columns else [ANY_YEAR] * len(table.rows)
    dates = []
    for index, parts in enumerate(
        zip(years, whole_numbers(table, "month"), whole_numbers(table, "day"), strict=True)
    ):
        try:
            dates.append(datetime(*parts))
        except ValueError:
            raise table.error(index, "day", f"which is no day of month {parts[1]} in {parts[0]}") from None
    return dates


def whole_numbers(table: Table, column: str) -> list[int]:
    """A column of parts of dates or times."""

    def whole(text: str) -> int:
        if not (number := parse_number(text)).is_integer() or not 0 <= number <= 9999:
            raise ValueError("which is not a whole number from 0 to 9999")
        return int(number)

    return table.parsed(column, whole)


def usual_step(times: Sequence[datetime]) -> timedelta:
    """The commonest time between rows. Rows further apart than an hour have gaps between them."""
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(set(times))))
    return min(steps.most_common(1)[0][0], _HOUR) if steps else _HOUR


def _is_clock(column: str, cell: str) -> bool:
    return "date" not in column and _CLOCK_ALONE.fullmatch(cell) is not None


def _day_first(column: str) -> bool | None:
    return True if "dd_mm" in column else False if "mm_dd" in column else None


def _is_utc(heading: str) -> bool:
    return bool({"utc", "gmt"} & set(heading.split("_")))


def _since_midnight(text: str) -> timedelta:
    if re.fullmatch(r"\d\d?([.,]\d+)?", text) and (hours := parse_number(text, ".")) <= 24:
        return timedelta(minutes=round(60 * hours))
    # A spreadsheet holds 24:00 as the first day of its calendar.
    return _DAY if text.startswith("1900-01-01 00:00") else parse_clock(text)[0]


def _with_clock(table: Table, midnights: Sequence[datetime], column: str) -> list[datetime]:
    clocks = table.parsed(column, _since_midnight)
    if "minute" in table.columns:
        # Hours numbered from 1 to 24 cannot also be what a clock shows at those minutes.
        early = _HOUR if max(clocks) == _DAY and min(clocks) == _HOUR else timedelta()
        minutes = whole_numbers(table, "minute")
        clocks = [clock - early + timedelta(minutes=m) for clock, m in zip(clocks, minutes, strict=True)]
    return [midnight + clock for midnight, clock in zip(midnights, clocks, strict=True)]


def _require_even_clock(table: Table, column: str) -> None:
    """Rows without a date are taken in their order, so an hour beside them must agree with that."""
    hours = table.parsed(
        column, lambda text: _since_midnight(text) / _HOUR if ":" in text else parse_number(text)
    )
    steps = [round((later - earlier) % 24, 2) for earlier, later in pairwise(hours)]
    for index, step in enumerate(steps, start=1):
        if not 0 < step <= 1 or abs(step - steps[0]) > 0.02:
            raise table.error(index, column, "which does not follow the row above; give each hour, in order")
    if len(hours) < 24:
        return
    length_hours = len(hours) * ((hours[1] - hours[0]) % 24)
    if round(length_hours) not in (24, 8760, 8784) or min(hours[0], abs(hours[0] - steps[0])) > 0.02:
        raise InputError(
            f"{table.source} has {length_hours:g} hours from hour {hours[0]:g}, and no dates. "
            "Give one day or one year from midnight, or add a column of dates."
        )


def _intervals(table: Table, times: list[datetime], columns: Sequence[str]) -> Stamps:
    if any(map(_is_utc, columns)):
        times = [time.replace(tzinfo=time.tzinfo or UTC) for time in times]
    step = usual_step(times)
    if _are_ends(table, times, columns, step):
        return Stamps([time - step for time in times], step)
    starts = [time - _time_of_day(time) % step for time in times]
    return Stamps(starts, step, taken_after=times[0] - starts[0] or None)


def _are_ends(table: Table, times: Sequence[datetime], columns: Sequence[str], step: timedelta) -> bool:
    """Whether each stamp ends its interval. The heading may say so, or else the first and last hours."""
    words = set("_".join(columns).split("_"))
    if words & {"end", "ending", "he"}:
        return True
    if words & {"start", "beginning", "begin"} or "minute" in table.columns:
        return False
    if any(_HOUR_24.search(text) for text in table.texts(columns[-1])):
        return True
    if len(times) < 24 or {_time_of_day(times[0]), _time_of_day(times[-1])} != {step, timedelta()}:
        return False
    log.warning(
        f"{table.source} begins just after midnight and ends at midnight, so each time is read as the end "
        "of its interval. Head the column 'start' or 'end' to settle it."
    )
    return True


def _time_of_day(time: datetime) -> timedelta:
    return timedelta(hours=time.hour, minutes=time.minute, seconds=time.second)
