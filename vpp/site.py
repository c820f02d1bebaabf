"""A fleet in its place: what the scenario alone says about each day, before anyone decides anything."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.devices import Conditions, Device, DeviceLimits
from vpp.feasible import FeasibleSet
from vpp.feeder import OperatingPoint
from vpp.fleet import Fleet
from vpp.grid import Grid
from vpp.reach import UnreachableError, necessary_kw, tighten
from vpp.settings import FeederSettings, TariffSettings, WeatherSettings
from vpp.tariff import Rates


@dataclass(frozen=True)
class SiteDay:
    """One day's limits and rates, whatever state it starts from."""

    day: Day
    limits: tuple[DeviceLimits, ...]
    fleet: Fleet
    rates: Rates
    points: tuple[OperatingPoint, ...]
    """The feeder in each step with the fleet idle; none without a feeder."""

    def tightened(self, fleet: Fleet) -> Fleet:
        """`tighten`, with an error that names the device and the hour."""
        try:
            return tighten(fleet)
        except UnreachableError as error:
            state, step = self.limits[error.device].state, error.step
            assert state is not None, "only a state can be out of reach"
            raise InputError(
                f"device {fleet.names[error.device]!r} cannot meet its own limits: at the end of the hour "
                f"from {self.day.starts[step]:%Y-%m-%d %H:%M} it must be at {state.low[step]:g} to "
                f"{state.high[step]:g} {state.unit}, and the nearest it can get is "
                f"{error.nearest_kwh * state.per_kwh:.4g}. Give it more power (kw) or wider limits."
            ) from None


class Site:
    """The devices, their tariff and weather, and the feeder that they stand on."""

    def __init__(
        self,
        devices: Sequence[Device],
        tariff: TariffSettings,
        weather: WeatherSettings | None = None,
        feeder: FeederSettings | None = None,
    ) -> None:
        self.devices, self._tariff, self._weather = tuple(devices), tariff, weather
        self.initial_states = np.array([device.initial_state for device in devices])
        self.grid = Grid(feeder, devices) if feeder else None
        # Today is delivered while tomorrow is offered, and the same hours recur from day to day.
        self.on = lru_cache(maxsize=2)(self._on)

    def _devices_on(self, day: Day) -> SiteDay:
        conditions = Conditions(day, day.spread(self._weather.outdoor_c) if self._weather else None)
        limits = tuple(device.limits(conditions) for device in self.devices)
        fleet = Fleet.of([device.name for device in self.devices], limits, self.initial_states)
        return SiteDay(day, limits, fleet, Rates.of(self._tariff, self.devices, day), ())

    def _on(self, day: Day) -> SiteDay:
        return replace(self._devices_on(day), points=self.grid.points(day) if self.grid else ())

    def check(self, days: Iterable[Day]) -> None:
        """Raise InputError now if some device could not get through these days, however it was run."""
        before = None
        for day in days:
            today = self._devices_on(day)
            fleet = today.fleet
            if before is not None:
                low_kwh, high_kwh = before.low_kwh[:, -1], before.high_kwh[:, -1]
                fleet = replace(fleet, start_low_kwh=low_kwh, start_high_kwh=high_kwh)
            before = today.tightened(fleet)

    def feasible_set(self, day: Day, start_states: Floats) -> FeasibleSet:
        """All that the fleet may do on a day, from states in each device's own unit."""
        today = self.on(day)
        fleet = today.fleet.starting_from(start_states)
        tight, forced_kw = today.tightened(fleet), necessary_kw(fleet)
        if self.grid is None:
            return FeasibleSet(tight, today.rates, forced_kw, np.ones_like(forced_kw), np.zeros(len(day)))
        return FeasibleSet(
            tight,
            today.rates,
            forced_kw,
            export_per_kw=np.column_stack([point.export_per_kw for point in today.points]),
            baseline_kw=np.array([point.export_kw for point in today.points]),
            network=self.grid.limits(day, today.points, today.fleet, forced_kw),
        )
