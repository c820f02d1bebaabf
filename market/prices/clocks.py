"""From the times on a local clock to instants, through the hour that it skips and the one that it repeats."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

from groundwork.tables import key

# ENTSO-E heads a column CET and follows summer time in it. MISO's EST is standard time all year.
_ZONES = {
    **dict.fromkeys(("cet", "cest"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Athens"),
    **dict.fromkeys(("wet", "west"), "Europe/Lisbon"),
    **dict.fromkeys(("ept", "et", "edt", "eastern"), "America/New_York"),
    **dict.fromkeys(("cpt", "ct", "cdt"), "America/Chicago"),
    **dict.fromkeys(("ppt", "pt", "pdt", "pacific"), "America/Los_Angeles"),
    **{"bst": "Europe/London", "mpt": "America/Denver", "mdt": "America/Denver"},
    **{"est": "Etc/GMT+5", "cst": "Etc/GMT+6", "mst": "Etc/GMT+7", "pst": "Etc/GMT+8"},
}
_UTC = re.compile(r"(?:utc|gmt)(?! ?/ ?bst)(?: ?([-+])([01]?\d)(?::?([0-5]\d))?)?")


class ClockError(ValueError):
    """A time that cannot be placed. The message ends a sentence about the cell in the row `index`."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def offset_in(heading: str) -> timezone | None:
    """The offset that a heading such as 'GMTIntervalEnd' or 'Time (UTC+1)' states."""
    if not (stated := _UTC.search(heading.lower())):
        return None
    offset = timedelta(hours=int(stated[2] or 0), minutes=int(stated[3] or 0))
    return timezone(-offset if stated[1] == "-" else offset)


def zone_in(heading: str) -> ZoneInfo | None:
    """The zone that an abbreviation in a heading suggests. In 'PST/PDT' the last one says more."""
    return next((ZoneInfo(_ZONES[word]) for word in key(heading).split("_")[::-1] if word in _ZONES), None)


def both_readings(stamp: datetime, zone: tzinfo) -> tuple[datetime, datetime]:
    """Equal on most days; in order in the repeated hour; the wrong way round in the skipped one."""
    local = stamp.replace(tzinfo=stamp.tzinfo or zone)
    return local.astimezone(UTC), local.replace(fold=1).astimezone(UTC)


def is_skipped(stamp: datetime, zone: tzinfo) -> bool:
    """Whether clocks never show this time."""
    first, second = both_readings(stamp, zone)
    return first > second


def instants(
    stamps: Sequence[datetime], zone: tzinfo, repeated: Sequence[bool] | None = None
) -> list[datetime | None]:
    """Each stamp in UTC, or None where it could be either of two instants or is one that clocks skip.

    `repeated` flags the second pass through the repeated hour. Without it, the order of the rows tells.
    """
    placed: list[datetime | None] = []
    twice: dict[date, list[int]] = defaultdict(list)
    for index, stamp in enumerate(stamps):
        first, second = both_readings(stamp, zone)
        if first == second or (first < second and repeated):
            placed.append(second if repeated and repeated[index] else first)
        else:
            placed.append(None)
            if first < second:
                twice[stamp.date()].append(index)
    for indices in twice.values():
        for index, fold in _passes(stamps, indices, zone).items():
            placed[index] = both_readings(stamps[index], zone)[fold]
    return placed


def _passes(stamps: Sequence[datetime], indices: list[int], zone: tzinfo) -> dict[int, int]:
    """For the rows of one repeated hour, 0 in the first pass and 1 in the second, where that can be told."""
    counts = Counter(stamps[index] for index in indices)
    if max(counts.values()) == 1:
        return {}
    inside, repeat = set(indices), stamps[indices[0]]
    # With the repeated hour counted as one time, the rows of a file in order never turn back.
    around = [
        repeat if index in inside else stamp
        for index, stamp in enumerate(stamps)
        if stamp.tzinfo is None and abs(stamp - repeat) < timedelta(days=1)
    ]
    if around != sorted(around):
        if around != sorted(around, reverse=True):
            raise ClockError(
                indices[0], f"which comes twice in {zone}; put the rows in order, or give offsets"
            )
        indices = indices[::-1]

    turns = [place for place, (a, b) in enumerate(pairwise(indices), start=1) if stamps[b] <= stamps[a]]
    if len(turns) == 1:
        return {index: int(place >= turns[0]) for place, index in enumerate(indices)}
    # Sorted by the clock, the two passes alternate.
    seen: set[datetime] = set()
    passes = {}
    for index in indices:
        if counts[stamps[index]] > 1:
            passes[index] = int(stamps[index] in seen)
        seen.add(stamps[index])
    return passes


def end_of(start_utc: datetime, start: datetime, end: datetime, zone: tzinfo) -> datetime | None:
    """The instant at which an interval ends, or None if that is not after its start.

    Around a change of clocks, publishers write an end by the old clock or by the new. The earliest reading
    is the right one.
    """
    if start.tzinfo and end.tzinfo:
        readings = [end.astimezone(UTC)]
    else:
        by_the_clock = end.replace(tzinfo=None) - start.replace(tzinfo=None)
        readings = [*both_readings(end, zone), start_utc + by_the_clock]
    return min((reading for reading in readings if reading > start_utc), default=None)
