"""A scenario's weather, handed out one day at a time, so that nobody sees a later day's."""

import logging
from datetime import timedelta, tzinfo
from functools import cache, cached_property
from typing import TYPE_CHECKING

from groundwork.arrays import Floats
from groundwork.days import Day
from vpp.devices import Conditions
from vpp.settings import WeatherSettings
from vpp.timeline import standard_offset
from vpp.weather.record import read_record

if TYPE_CHECKING:
    from vpp.weather.solar import Sky

_FAR_APART_HOURS = 4

log = logging.getLogger(__name__)


class Weather:
    """What the devices stand in: a file's weather, a day that repeats, or none."""

    def __init__(self, settings: WeatherSettings | None, market_zone: tzinfo) -> None:
        self._typed_c = settings.outdoor_c if settings else None
        self._record = read_record(settings, market_zone) if settings and settings.file else None
        if self._record is not None and (longitude := self._record.longitude) is not None:
            apart_hours = (standard_offset(market_zone) / timedelta(hours=1) - longitude / 15 + 12) % 24 - 12
            if abs(apart_hours) > _FAR_APART_HOURS:
                log.warning(
                    f"the sun of {self._record.table.source} is highest at about {12 + apart_hours:.0f}:00 "
                    f"on the market's clock, {market_zone}. If that is not meant, set timezone."
                )

    @property
    def from_file(self) -> bool:
        return self._record is not None

    def on(self, day: Day) -> Conditions:
        """The mean weather in each step of a day."""
        if (record := self._record) is None:
            return Conditions(day, None if self._typed_c is None else day.spread(self._typed_c))
        rows = record.times.rows_on(day)

        # Thousands of arrays share a few orientations.
        @cache
        def pv_per_kw(tilt_deg: float, azimuth_deg: float | None) -> Floats:
            return self._sky.output_per_kw(rows.ravel(), tilt_deg, azimuth_deg).reshape(rows.shape).mean(1)

        if record.outdoor_c is None:
            return Conditions(day, None, pv_per_kw)
        return Conditions(day, record.require(record.outdoor_c, rows, "temperature").mean(axis=1), pv_per_kw)

    @cached_property
    def _sky(self) -> "Sky":
        from vpp.weather.solar import Sky

        assert self._record is not None, "only a file has sunshine"
        return Sky(self._record)
