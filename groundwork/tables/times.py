"""Dates and times as people, publishers and spreadsheets write them.

General parsers guess the order of day and month cell by cell, and drop a zone that they do not know.
Here the order comes from the whole column or from the caller, and all of a cell must be understood.
"""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from functools import lru_cache

OFFSET_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
"""The abbreviations of Europe and North America, in lower case."""

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b")
_NAMED_DATES = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?:[a-z]+,? )?(?P<day>\d\d?)[-. ]*(?P<month>[a-z]{3,})[-., ]*(?P<year>\d{4}|\d\d)\b",
        r"(?:[a-z]+,? )?(?P<month>[a-z]{3,})[-. ]+(?P<day>\d\d?)[-, ]+(?P<year>\d{4})",
    )
)
_CLOCK = re.compile(
    r"[t_, ]*(?P<hour>\d\d?)(?:[:.]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?\(?(?P<zone>[a-z]+)?\)?"
    r" ?(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_UNIX = re.compile(r"(1\d{9})(\.0+|000)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_NOT_A_TIME = "which is not a date or a time such as 2025-07-15 14:00"


class DateOrderError(ValueError):
    """A date whose day and month could be either way round."""


def proves_day_first(texts: Iterable[str]) -> bool | None:
    """The order that the first date with a number over 12 shows, or None if there is no such date."""
    for text in texts:
        if (date := _YEAR_LAST.match(text)) and max(int(date[1]), int(date[3])) > 12:
            return int(date[1]) > 12
    return None


def parse_time(text: str, day_first: bool | None = None) -> datetime:
    """A time, with an offset if it states one. A date alone is its midnight, and 24:00 the next one.

    A ValueError ends a sentence about the cell.
    """
    text = " ".join(text.lower().split())
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(minutes=round(float(text.replace(",", ".")) * 24 * 60))
    if unix := _UNIX.fullmatch(text):
        return datetime.fromtimestamp(int(unix[1]), timezone(timedelta()))
    year, month, day, rest = _split_date(text, day_first)
    since_midnight, offset = parse_clock(rest) if rest else (timedelta(), None)
    try:
        return datetime(year, month, day, tzinfo=offset) + since_midnight
    except ValueError:
        raise ValueError(f"which is not a date: it would be day {day} of month {month}") from None


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> tuple[timedelta, timezone | None]:
    """A time of day as the time since midnight, and its offset if it states one."""
    clock = _CLOCK.fullmatch(text.lower())
    if not clock:
        raise ValueError(_NOT_A_TIME)
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    seconds = round(float((clock["second"] or "0").replace(",", ".")))
    since_midnight = timedelta(hours=hour, minutes=int(clock["minute"] or 0), seconds=seconds)
    if since_midnight > timedelta(days=1):
        raise ValueError(_NOT_A_TIME)
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        return since_midnight, timezone(-offset if clock["sign"] == "-" else offset)
    if not clock["zone"]:
        return since_midnight, None
    if clock["zone"] not in OFFSET_HOURS:
        raise ValueError(
            f"whose time zone {clock['zone'].upper()} is unknown; write an offset such as +09:00"
        )
    return since_midnight, timezone(timedelta(hours=OFFSET_HOURS[clock["zone"]]))


def _split_date(text: str, day_first: bool | None) -> tuple[int, int, int, str]:
    """Year, month, day and the rest of the text."""
    if date := _YEAR_LAST.match(text):
        month, day = int(date[1]), int(date[3])
        # No country writes the month first with points.
        if day_first or (day_first is None and date[2] == "."):
            month, day = day, month
        elif day_first is None and month != day:
            raise DateOrderError("whose day and month could be either way round")
        return _year(date[4]), month, day, text[date.end() :]
    for pattern in _NAMED_DATES:
        if date := pattern.match(text):
            return _year(date["year"]), _month(date["month"]), int(date["day"]), text[date.end() :]
    raise ValueError(_NOT_A_TIME)


def _year(text: str) -> int:
    year = int(text)
    if len(text) == 2:
        return year + (2000 if year < 69 else 1900)
    if not 1900 <= year < 2200:
        raise ValueError(f"which would be in the year {year}")
    return year


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    for number, name in enumerate(_MONTHS, start=1):
        if name.startswith(text):
            return number
    raise ValueError(_NOT_A_TIME)
