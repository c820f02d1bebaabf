from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from market.prices.reader import read_prices
from market.prices.settings import PriceFileSettings


@pytest.fixture
def series(tmp_path):
    """Reads a path, or a file's content, as a scenario in `zone` that starts on 15 July 2025 would."""

    def read(content, zone="America/New_York", **options):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "prices.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        settings = PriceFileSettings(file=path, **options)
        return read_prices(settings, zone and ZoneInfo(zone), date(2025, 7, 15))

    return read


@pytest.fixture
def read(series):
    """As `series`, giving the prices by the hours from midnight UTC on the date `on`."""

    def by_hour(content, on="2025-07-15", **options):
        midnight = datetime.fromisoformat(on).replace(tzinfo=UTC)
        prices = series(content, **options).per_mwh
        return {(start - midnight).total_seconds() / 3600: round(price, 9) for start, price in prices.items()}

    return by_hour
