"""What every layout is read into, before it becomes hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

COUPLED_AUCTION = "Sequence 1"
"""Europe's main day-ahead auction. ENTSO-E lists a small, earlier one beside it for Germany and Austria."""


class Quote(NamedTuple):
    """One price per MWh, or None for a placeholder. At least one end of its interval is known."""

    start_utc: datetime | None
    end_utc: datetime | None
    price: float | None
    series: str
    """The market or auction, where the file names one."""
    source: str
    line: int | None = None

    @property
    def origin(self) -> str:
        return f"{self.source}, line {self.line}" if self.line else self.source


@dataclass(frozen=True)
class Listing:
    """What one table or document says of the chosen location."""

    layout: str
    quotes: Sequence[Quote]
    currencies: frozenset[str]
    zone: tzinfo | None = None
    """The market's own clock, where the publisher or a heading tells it."""
    longest_interval: timedelta = timedelta()
    """See `Publisher.longest_interval`."""
    heading: str = ""
    """That of the column of prices."""
    dated: bool = True
    """False for a bare column, whose hours were counted from the scenario's start."""


def auction(sequence: str) -> str:
    """The series for ENTSO-E's '2', 'Sequence 2' or 'Without Sequence'."""
    number = "".join(filter(str.isdigit, sequence))
    return f"Sequence {number}" if number else COUPLED_AUCTION
