"""A fleet in its place: what the scenario alone says about each day, before anyone decides anything."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.comfort import YieldingFleet, reachable, settled, warn_if_widened
from vpp.devices import Conditions, Device, DeviceLimits
from vpp.feasible import FeasibleSet
from vpp.feeder import OperatingPoint
from vpp.fleet import Fleet
from vpp.grid import Grid
from vpp.network import VoltageLimits, held_back
from vpp.reach import UnreachableError, necessary_kw, tighten
from vpp.settings import EXACT_DEVICES, FeederSettings, TariffSettings, WeatherSettings
from vpp.tariff import Rates
from vpp.weather import Weather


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
        zone: tzinfo = UTC,
        exact_devices: int = EXACT_DEVICES,
    ) -> None:
        self.devices, self._tariff, self.weather = tuple(devices), tariff, Weather(weather, zone)
        self._exact_devices = exact_devices
        self.initial_states = np.array([device.initial_state for device in devices])
        self.grid = Grid(feeder, devices, zone) if feeder else None
        # Today is delivered while tomorrow is offered, and the same hours recur from day to day.
        self.on = lru_cache(maxsize=2)(self._on)
        self._warned_of_comfort = False

    def devices_under(self, conditions: Conditions) -> SiteDay:
        """A day under any weather, without the feeder."""
        day = conditions.day
        limits = tuple(device.limits(conditions) for device in self.devices)
        for device, own in zip(self.devices, limits, strict=True):
            by_step = (own.state.low, own.state.high, own.state.drift) if own.state else ()
            if any(np.shape(each) != (len(day),) for each in (own.min_kw, own.max_kw, *by_step)):
                raise InputError(
                    f"device {device.name!r}: each of its limits should have a value for each of the day's "
                    f"{len(day)} hours, as conditions.day.spread gives"
                )
        fleet = Fleet.of([device.name for device in self.devices], limits, self.initial_states)
        if self.weather.from_file:
            fleet = YieldingFleet.around(fleet, limits)
        return SiteDay(day, limits, fleet, Rates.of(self._tariff, self.devices, day), ())

    def _on(self, day: Day) -> SiteDay:
        return replace(
            self.devices_under(self.weather.on(day)), points=self.grid.points(day) if self.grid else ()
        )

    def check(self, days: Iterable[Day]) -> None:
        """Raise InputError now if some device could not get through these days, however it was run."""
        before = None
        for day in days:
            today = self.devices_under(self.weather.on(day))
            fleet = today.fleet
            if before is not None:
                low_kwh, high_kwh = before.low_kwh[:, -1], before.high_kwh[:, -1]
                fleet = replace(fleet, start_low_kwh=low_kwh, start_high_kwh=high_kwh)
            before = today.tightened(settled(fleet))
            if self.grid is not None:
                self.grid.load_scales(day)

    def start_fleet(self, day: Day, start_states: Floats) -> Fleet:
        """The limits as the devices state them, from states that a surprise may have left outside."""
        return reachable(self.on(day).fleet.starting_from(start_states))

    def feasible_set(self, day: Day, start_states: Floats) -> FeasibleSet:
        """All that the fleet may do on a day, from states in each device's own unit."""
        today = self.on(day)
        fleet = today.fleet.starting_from(start_states)
        if not self._warned_of_comfort:
            self._warned_of_comfort = warn_if_widened(day, today.fleet, fleet)
        fleet = reachable(fleet)
        forced_kw = necessary_kw(fleet)
        per_kw, baseline_kw = np.ones_like(forced_kw), np.zeros(len(day))
        network: tuple[VoltageLimits, ...] = ()
        if self.grid is not None:
            per_kw = np.column_stack([point.export_per_kw for point in today.points])
            baseline_kw = np.array([point.export_kw for point in today.points])
            network = self.grid.limits(day, today.points, today.fleet, forced_kw)
        tight = tighten(held_back(fleet, network))
        return FeasibleSet(tight, today.rates, forced_kw, per_kw, baseline_kw, network, self._exact_devices)
