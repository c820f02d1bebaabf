"""The `market.prices` section of a scenario: a file, and the answers to what it leaves open."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from groundwork.settings import AnyPath, Name, Settings, ZoneName
from market.prices.sources import matching


def _names_files(path: Path) -> Path:
    matching(path)
    return path


class PriceFileSettings(Settings):
    """Published prices, which the fleet is too small to move."""

    file: Annotated[AnyPath, AfterValidator(_names_files)]
    """A file, a folder, a zip or a pattern such as prices/2025*.csv."""
    location: Name | None = None
    series: Name | None = None
    """The column, market or auction, where one location has several prices for an hour."""
    timezone: ZoneName | None = None
    """The zone of times for which neither the file nor its publisher states one."""
    dates: Literal["day-first", "month-first"] | None = None
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a time marks, where the file does not say."""
    fill_gap_hours: int = Field(default=0, ge=0)
    """The longest gap that is bridged by a straight line."""


def option(name: str) -> str:
    """A key as errors name it, for both places where it can be set."""
    return f"market.prices.{name} (--{name.replace('_', '-')} for cosim check)"
