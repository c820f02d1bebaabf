"""What a day turns out to be, and how far a band lets it differ from the forecast."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache

import numpy as np

from groundwork.arrays import Flags, Floats
from groundwork.days import Day
from vpp.devices import Conditions
from vpp.feeder import OperatingPoint
from vpp.fleet import Fleet
from vpp.loads import open_load_shape
from vpp.site import Site, SiteDay
from vpp.uncertainty.settings import ErrorSettings, UncertaintySettings
from vpp.weather import Weather

_PERSISTENCE = 0.8
"""The correlation between one hour's error and the next's."""
_CROSS_EFFECT = 1.2
"""Load moves a voltage a little further when the fleet has already lowered it than when the fleet is idle."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Spread:
    """The least and the greatest of each limit inside the band: [2, device, step]."""

    min_kw: Floats
    max_kw: Floats
    drift_kwh: Floats
    rows_pu: tuple[Floats, ...]
    """For each step, [2, row]: how far the load can move each of the feeder's rows, down and up."""


class Outturn:
    """The days as they happen. Each depends on its date and the seed alone."""

    def __init__(self, site: Site, settings: UncertaintySettings | None, seed: int, zone: tzinfo) -> None:
        self._site, self._seed, self._settings = site, seed, settings or UncertaintySettings()
        self.is_forecast, self._band = settings is None, self._settings.band or ErrorSettings()
        second, shape = self._settings.weather, self._settings.load_shape
        self._weather = Weather(second, zone) if second else site.weather
        self._load_shape = None if shape is None or shape == "model" else open_load_shape(shape, zone)
        self.on = lru_cache(maxsize=1)(self._on)
        self.spread = lru_cache(maxsize=2)(self._spread)

    @property
    def has_band(self) -> bool:
        return self._settings.band is not None

    def check(self, days: Iterable[Day]) -> None:
        """Raise InputError now if the second files lack any of these days."""
        for day in days if self._settings.weather or self._load_shape else ():
            self._site.devices_under(self._weather.on(day))
            if self._load_shape:
                self._load_shape(day)

    def _errors(self, day: Day) -> Floats:
        """For sun, temperature and load, a persistent error in [−1, 1] that often reaches its ends."""
        errors = np.random.default_rng([self._seed, day.date.toordinal(), 1]).standard_normal((3, len(day)))
        for step in range(1, len(day)):
            errors[:, step] = (
                _PERSISTENCE * errors[:, step - 1] + (1 - _PERSISTENCE**2) ** 0.5 * errors[:, step]
            )
        return errors.clip(-1.25, 1.25) / 1.25

    def _on(self, day: Day) -> SiteDay:
        forecast, size, grid = self._site.on(day), self._settings.error, self._site.grid
        if self.is_forecast:
            return forecast
        sun, outdoor, load = self._errors(day)
        actual = self._site.devices_under(_off(self._weather.on(day), size, sun, outdoor))
        if grid is None:
            return actual
        scales = (
            grid.settings.load_scale * self._load_shape(day) if self._load_shape else grid.load_scales(day)
        )
        return replace(
            actual, points=tuple(map(self._at_load, forecast.points, scales * (1 + size.load * load)))
        )

    def _at_load(self, point: OperatingPoint, scale: float) -> OperatingPoint:
        """The point at another load. Taps and the linear model stay the forecast's."""
        assert self._site.grid is not None, "only a feeder has a load"
        if scale == point.setting.load_scale:
            return point
        moved = replace(point, setting=replace(point.setting, load_scale=float(scale)))
        return replace(moved, idle=self._site.grid.feeder.replay(moved, np.zeros(len(self._site.devices))))

    def _spread(self, day: Day) -> Spread:
        band, conditions = self._band, self._site.weather.on(day)
        corners = [self._site.devices_under(_off(conditions, band, way, way)).fleet for way in (-1.0, 1.0)]
        rows_pu = {}
        for point in set(points := self._site.on(day).points):
            ends = [self._at_load(point, point.setting.load_scale * (1 + way * band.load)) for way in (-1, 1)]
            moves_pu = _CROSS_EFFECT * np.array([end.idle.rows_pu - point.idle.rows_pu for end in ends])
            rows_pu[point] = np.array([-moves_pu.min(axis=0), moves_pu.max(axis=0)]).clip(min=0)
        return Spread(
            min_kw=np.sort([fleet.min_kw for fleet in corners], axis=0),
            max_kw=np.sort([fleet.max_kw for fleet in corners], axis=0),
            drift_kwh=np.sort([fleet.drift_kwh for fleet in corners], axis=0),
            rows_pu=tuple(rows_pu[point] for point in points),
        )

    def sunniest(self, day: Day) -> list[Fleet]:
        """The devices' limits under the band's most sun, on its coolest day and on its warmest."""
        band, conditions = self._band, self._site.weather.on(day)
        return [self._site.devices_under(_off(conditions, band, 1.0, way)).fleet for way in (-1.0, 1.0)]

    def outside_band(self, day: Day) -> Flags:
        """The steps in which the day left the band; with no band, those in which it differed at all."""
        outside = np.zeros(len(day), bool)
        if self.is_forecast:
            return outside
        actual, spread, band = self.on(day), self.spread(day), self._band
        for name in ("min_kw", "max_kw", "drift_kwh"):
            value, (least, most) = getattr(actual.fleet, name), getattr(spread, name)
            outside |= (np.abs(value - value.clip(least, most)) > _ROUNDING).any(axis=0)
        for step, (point, forecast) in enumerate(zip(actual.points, self._site.on(day).points, strict=True)):
            expected = forecast.setting.load_scale
            outside[step] |= abs(point.setting.load_scale - expected) > band.load * expected + _ROUNDING
        return outside


def _off(
    conditions: Conditions, size: ErrorSettings, sun: float | Floats, outdoor: float | Floats
) -> Conditions:
    outdoor_c = None if conditions.outdoor_c is None else conditions.outdoor_c + size.outdoor_c * outdoor
    return replace(conditions, outdoor_c=outdoor_c, sun=1 + size.sun * sun)
