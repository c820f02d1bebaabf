"""A weather file's readings, placed in time and on the map."""

import logging
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from groundwork.arrays import Floats, Ints
from groundwork.errors import InputError
from groundwork.tables import Table
from vpp.settings import WeatherSettings
from vpp.timeline import RepeatedDay, Timeline, place_rows, standard_offset
from vpp.weather.layouts import Layout, read_layout
from vpp.weather.quantities import (
    AC_OUTPUT_W,
    DHI_W_PER_M2,
    DNI_W_PER_M2,
    GHI_W_PER_M2,
    TEMPERATURE_C,
    WIND_M_PER_S,
)

_HOUR = timedelta(hours=1)
_HALF_HOUR_ZONES_EAST = (44, 142)
"""From Iran to central Australia, a zone may lie half an hour from the others."""
_NOON_TOLERANCE_HOURS = 0.8

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Record:
    """Each reading is by row of `table`, NaN where it is missing, and None if there is no such column."""

    layout: str
    table: Table
    times: Timeline | RepeatedDay
    sun_after: timedelta
    """How long after a row's start the sun stood where its irradiance was measured."""
    latitude: float | None
    longitude: float | None
    outdoor_c: Floats | None
    ghi_w_per_m2: Floats | None
    dni_w_per_m2: Floats | None
    dhi_w_per_m2: Floats | None
    wind_m_per_s: Floats | None

    def require(self, readings: Floats, rows: Ints, what: str) -> Floats:
        """The readings of these rows, which must all have one."""
        if (missing := np.isnan(readings[rows])).any():
            line = self.table.rows[rows[missing][0]].number
            raise InputError(f"{self.table.source}, line {line}: the {what} is missing. Fill the gap.")
        return readings[rows]


def read_record(settings: WeatherSettings, market_zone: tzinfo) -> Record:
    """The file that a scenario names. Its times are on the market's clock if nothing says otherwise."""
    assert settings.file is not None, "a list by hour has no record"
    if (layout := read_layout(settings.file)) is None:
        raise InputError(
            f"{settings.file} is not a weather file. Give TMY3, EPW, NSRDB or PVWatts hourly data, "
            "or a table with columns such as time, temp_c and ghi."
        )
    if settings.latitude is not None:
        layout = replace(layout, latitude=settings.latitude, longitude=settings.longitude)
    return _record(layout, settings.timezone, market_zone)


def describe_weather(path: Path, timezone: str | None = None) -> dict[str, Any] | None:
    """How a file is read as weather; None if it is not weather."""
    if (layout := read_layout(path)) is None:
        return None
    record = _record(layout, None, ZoneInfo(timezone) if timezone else UTC)
    times, rows = record.times, np.arange(len(record.table.rows))
    times.require_whole()
    if isinstance(times, Timeline):
        rows = np.array(list(times.rows.values()))

    def mean(readings: Floats | None, what: str) -> float | None:
        return None if readings is None else float(record.require(readings, rows, what).mean())

    def total_kwh(readings_w: Floats | None, what: str) -> float | None:
        return None if (mean_w := mean(readings_w, what)) is None else mean_w * times.hours / 1000

    ac_kwh = total_kwh(AC_OUTPUT_W.read(record.table), "AC output")
    return {
        "kind": "weather",
        "layout": record.layout,
        "hours": times.hours,
        "latitude": record.latitude,
        "longitude": record.longitude,
        "utc_offset_hours": times.utc_offset / _HOUR if isinstance(times, Timeline) else None,
        "typical_year": isinstance(times, Timeline) and times.typical,
        "mean_temp_c": mean(record.outdoor_c, "temperature"),
        "ghi_kwh_per_m2": total_kwh(record.ghi_w_per_m2, "irradiance"),
        **({} if ac_kwh is None else {"ac_kwh": ac_kwh}),
    }


def _record(layout: Layout, named_zone: str | None, market_zone: tzinfo) -> Record:
    table, zone = layout.table, market_zone
    if named_zone is not None:
        zone = ZoneInfo(named_zone)
        # Published weather never keeps summer time.
        zone = zone if layout.name == "table" else timezone(standard_offset(zone))
    elif layout.utc_offset_hours is not None:
        zone = timezone(layout.utc_offset_hours * _HOUR)
    times = place_rows(table, layout.stamps, zone)
    sun_after = layout.stamps.taken_after if layout.stamps else None
    if sun_after is None:
        sun_after = (times.step if isinstance(times, Timeline) else _HOUR) / 2
    quantities = (TEMPERATURE_C, GHI_W_PER_M2, DNI_W_PER_M2, DHI_W_PER_M2, WIND_M_PER_S)
    readings = [quantity.read(table) for quantity in quantities]
    record = Record(layout.name, table, times, sun_after, layout.latitude, layout.longitude, *readings)
    if not isinstance(times, Timeline) or layout.longitude is None:
        return record
    solar_hours = _offset_by_the_sun_hours(record, times, layout.longitude)
    if layout.name == "PVWatts" and named_zone is None:
        return replace(record, times=replace(times, utc_offset=_nearest_zone(solar_hours, layout.longitude)))
    stated_hours = times.utc_offset / _HOUR
    if solar_hours is not None and abs((solar_hours - stated_hours + 12) % 24 - 12) > _NOON_TOLERANCE_HOURS:
        log.warning(
            f"{table.source} is read as UTC{stated_hours:+g}, but its daylight fits UTC{solar_hours:+.1f} at "
            f"longitude {layout.longitude:g}. If that is its clock, set weather.timezone."
        )
    return record


def _offset_by_the_sun_hours(record: Record, times: Timeline, longitude: float) -> float | None:
    """The offset from UTC that puts the middle of the file's daylight at mean solar noon.

    Daylight is counted and not weighed, so that cloudy afternoons do not move it.
    """
    light = record.dhi_w_per_m2 if record.ghi_w_per_m2 is None else record.ghi_w_per_m2
    if light is None:
        return None
    lit = [start + record.sun_after for start, row in times.rows.items() if light[row] > 0]
    turns = np.exp(2j * np.pi * np.array([time.hour + time.minute / 60 for time in lit]) / 24)
    if not lit or abs(turns.mean()) < 0.1:
        return None
    noon_hours = np.angle(turns.mean()) * 24 / (2 * np.pi)
    return float(noon_hours % 24 - 12 + longitude / 15)


def _nearest_zone(solar_hours: float | None, longitude: float) -> timedelta:
    """PVWatts states no zone, and longitude alone would put Atlanta or Madrid in the wrong one."""
    if solar_hours is None:
        return round(longitude / 15) * _HOUR
    parts = 2 if _HALF_HOUR_ZONES_EAST[0] < longitude < _HALF_HOUR_ZONES_EAST[1] else 1
    return round(solar_hours * parts) * _HOUR / parts
