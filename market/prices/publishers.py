"""What each publisher's tables mean but do not say.

Names of columns are written here as `squashed` gives them. To add a publisher, add an entry.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta


@dataclass(frozen=True)
class Publisher:
    """A layout. What it leaves unset is found from the table, as for a plain one."""

    name: str
    marks: tuple[str, ...] = ()
    """A header is this publisher's if it has, for each mark, a name that begins with that pattern."""
    zone: str | None = None
    """The market's clock, which is that of times that state none."""
    day_first: bool | None = None
    headings: Mapping[str, str] = field(default_factory=dict)
    """For a column whose heading says too little, one that says what it means."""
    prices: tuple[str, ...] = ()
    locations: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    rows: Mapping[str, str] = field(default_factory=dict)
    """For a column, a pattern that the rows to be read must match, in any letter case."""
    short_stamps_end: bool = False
    """Whether times end their intervals when these are shorter than an hour, and else start them."""
    longest_interval: timedelta = timedelta()
    """How far a dispatch run may overrun the usual interval before that counts as a gap."""

    def wrote(self, names: Sequence[str]) -> bool:
        return all(any(re.match(mark, name) for name in names) for mark in self.marks)


PLAIN = Publisher("a table of times and prices")

PUBLISHERS = (
    Publisher(
        "CAISO OASIS",
        marks=("intervalstarttimegmt", "lmptype"),
        zone="America/Los_Angeles",
        day_first=False,
        prices=("mw", "prc", "value", "lmpprc"),
        locations=("node", "nodeid", "nodeidxml"),
        rows={"lmptype": "lmp"},
    ),
    Publisher(
        "NYISO",
        marks=("timestamp", "ptid", "lbmp"),
        zone="America/New_York",
        day_first=False,
        ids=("ptid",),
        short_stamps_end=True,
        longest_interval=timedelta(minutes=15),
    ),
    Publisher(
        "NYISO",
        marks=("easterndatehour|rtdendtimestamp", ".*lbmp"),
        zone="America/New_York",
        day_first=False,
        headings=dict.fromkeys(("easterndatehourtimezone", "rtdendtimestamptimezone"), "Time Zone"),
        locations=("generatorname", "zonename"),
        ids=("generatorptid", "zoneptid"),
        longest_interval=timedelta(minutes=15),
    ),
    Publisher(
        "PJM Data Miner",
        marks=("datetimebeginning", "totallmp"),
        zone="America/New_York",
        day_first=False,
        locations=("pnodename", "pnodeid"),
        # Many nodes share their substation's name.
        ids=("pnodeid",),
        rows={"rowiscurrent": "(?!false|0).*"},
    ),
    Publisher(
        "ERCOT",
        marks=("deliverydate", "settlementpointprice"),
        zone="America/Chicago",
        day_first=False,
        # In real time each load zone comes twice, the second time weighted by energy.
        rows={"settlementpointtype": ".*(?<!ew)"},
    ),
    Publisher("ERCOT", marks=("deliverydate", "busname", "lmp"), zone="America/Chicago", day_first=False),
    Publisher(
        "ERCOT",
        marks=("scedtimestamp", "lmp"),
        zone="America/Chicago",
        day_first=False,
        locations=("electricalbus",),
        longest_interval=timedelta(minutes=15),
    ),
    Publisher(
        "MISO",
        marks=("node", "type", "value", "he24"),
        zone="Etc/GMT+5",
        day_first=False,
        rows={"value": "lmp"},
    ),
    Publisher("MISO", marks=("mkthourest", "lmp"), zone="Etc/GMT+5", day_first=False),
    Publisher(
        "SPP",
        marks=("gmtinterval", "lmp"),
        zone="America/Chicago",
        day_first=False,
        headings={"gmtinterval": "GMT Interval End"},
    ),
    Publisher(
        "SPP",
        marks=("settlementlocation", "pricetype", "he24"),
        zone="America/Chicago",
        day_first=False,
        # A month's file begins and ends with the empty hours between the two midnights.
        headings={"date": "Date (GMT)"},
    ),
    Publisher("ENTSO-E", marks=("mtu", "dayahead"), day_first=True),
    Publisher(
        "ENTSO-E",
        marks=("datetime", "resolutioncode", "areacode", "price"),
        day_first=True,
        headings={"datetime": "DateTime (UTC)"},
        locations=("mapcode", "areamapcode"),
        ids=("areacode",),
        rows={"contracttype": "day.?ahead"},
    ),
)


def squashed(key: str) -> str:
    """A column's key without its underscores: publishers write both DeliveryDate and Delivery Date."""
    return key.replace("_", "")


def publisher_of(names: Sequence[str]) -> Publisher:
    """The publisher of a header."""
    return next((publisher for publisher in PUBLISHERS if publisher.wrote(names)), PLAIN)
