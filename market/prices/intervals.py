"""A table's stamps as intervals in UTC: whose clock they are on, and the instants that they stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from groundwork.errors import InputError
from groundwork.tables import Table
from groundwork.tables.times import OFFSET_HOURS
from market.prices.clocks import ClockError, end_of, instants, is_skipped, offset_in, zone_in
from market.prices.publishers import PLAIN, Publisher
from market.prices.settings import PriceFileSettings, option
from market.prices.stamps import Stamps

_ZONE_COLUMNS = ("timezone", "tz")


def market_zone(heading: str, publisher: Publisher, settings: PriceFileSettings) -> tzinfo | None:
    """The clock that a known publisher keeps, or that the heading of the times names.

    People write EST for any Eastern time, so in a plain table the user's word comes before the heading's.
    """
    if publisher.zone:
        return ZoneInfo(publisher.zone)
    return None if publisher is PLAIN and settings.timezone else zone_in(heading)


def zone_of(
    table: Table,
    stamps: Stamps,
    publisher: Publisher,
    settings: PriceFileSettings,
    last_resort: tzinfo | None,
) -> tzinfo:
    """The zone of times with no offset: by the file, or else by the user."""
    stated = offset_in(stamps.heading) or market_zone(stamps.heading, publisher, settings)
    if zone := stated or (ZoneInfo(settings.timezone) if settings.timezone else last_resort):
        return zone
    if table.column(*_ZONE_COLUMNS) or all(stamp.tzinfo for stamp in stamps.starts or stamps.ends or ()):
        return UTC
    raise InputError(
        f"{table.source} does not say which time zone its times are in; set {option('timezone')} "
        "to a name such as America/New_York or UTC."
    )


def place(
    table: Table, stamps: Stamps, zone: tzinfo, priced: Sequence[bool]
) -> Iterator[tuple[datetime | None, datetime | None]]:
    """Each row's start and end in UTC, as far as they are known."""
    stamps, zone = _in_stated_zones(table, stamps, zone)
    local = stamps.starts or stamps.ends or ()
    try:
        placed = instants(local, zone, _repeated(table))
    except ClockError as problem:
        raise table.error(problem.index, stamps.column, str(problem)) from None

    for index, instant in enumerate(placed):
        if instant is None:
            # ENTSO-E keeps an empty row for the skipped hour.
            if priced[index] and is_skipped(local[index], zone):
                fix = f"set {option('timezone')} to the file's zone, such as Etc/GMT+5 for EST all year"
                raise table.error(index, stamps.column, f"a time that clocks skip in {zone}; {fix}")
            yield None, None
        elif stamps.starts is None:
            yield None, instant
        elif stamps.ends is None:
            yield instant, None
        elif end := end_of(instant, local[index], stamps.ends[index], zone):
            yield instant, end
        else:
            raise table.error(index, stamps.column, "and its interval does not end after it starts")


def _in_stated_zones(table: Table, stamps: Stamps, zone: tzinfo) -> tuple[Stamps, tzinfo]:
    """The stamps and their zone after a column of zones, such as NYISO's EDT and EST, has had its say."""
    column = table.column(*_ZONE_COLUMNS)
    if column is None or offset_in(stamps.heading):
        return stamps, zone
    zones = table.parsed(column, _stated_zone)
    if len(set(zones)) == 1:
        return stamps, zones[0]

    def zoned(times: Sequence[datetime] | None) -> Sequence[datetime] | None:
        return times and [
            time.replace(tzinfo=time.tzinfo or own) for time, own in zip(times, zones, strict=True)
        ]

    return replace(stamps, starts=zoned(stamps.starts), ends=zoned(stamps.ends)), zone


def _stated_zone(text: str) -> tzinfo:
    if text.lower() in OFFSET_HOURS:
        return timezone(timedelta(hours=OFFSET_HOURS[text.lower()]))
    if "/" not in text and (offset := offset_in(text)):
        return offset
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("which is not a time zone such as EDT, UTC+1 or Europe/Berlin") from None


def _repeated(table: Table) -> list[bool] | None:
    """ERCOT's flags on the second pass through the repeated hour."""
    column = table.column("repeatedhourflag", "dstflag")
    if column is None or not ("repeated" in column or "deliverydate" in table.columns):
        return None
    return [text.lower() in ("y", "yes", "true", "1") for text in table.texts(column)]
