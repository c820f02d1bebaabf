"""A fleet in its place: what the scenario alone says about each day, before anyone decides anything."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.devices import Conditions, Device, DeviceLimits
from vpp.feasible import FeasibleSet
from vpp.feeder import Connection, Feeder, OperatingPoint, voltage_margins
from vpp.fleet import Fleet
from vpp.network import VoltageLimits
from vpp.reach import UnreachableError, necessary_kw, tighten
from vpp.settings import FeederSettings, TariffSettings, WeatherSettings
from vpp.tariff import Rates

log = logging.getLogger(__name__)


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
        self.devices, self._tariff, self._weather, self._settings = tuple(devices), tariff, weather, feeder
        self.initial_states = np.array([device.initial_state for device in devices])
        self.feeder = Feeder(feeder.file, [_connection(device) for device in devices]) if feeder else None
        # Today is delivered while tomorrow is offered, and the same hours recur from day to day.
        self.on = lru_cache(maxsize=2)(self._on)
        self._margins = lru_cache(maxsize=50)(self._measure_margins)
        self._warned = False

    def _devices_on(self, day: Day) -> SiteDay:
        conditions = Conditions(day, day.spread(self._weather.outdoor_c) if self._weather else None)
        limits = tuple(device.limits(conditions) for device in self.devices)
        fleet = Fleet.of([device.name for device in self.devices], limits, self.initial_states)
        return SiteDay(day, limits, fleet, Rates.of(self._tariff, self.devices, day), ())

    def _on(self, day: Day) -> SiteDay:
        if self.feeder is None or self._settings is None:
            return self._devices_on(day)
        scales = self._settings.load_scale * day.spread(self._settings.load_shape or 1.0)
        points = tuple(self.feeder.settle(float(scale)) for scale in scales)
        return replace(self._devices_on(day), points=points)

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
        if not today.points:
            return FeasibleSet(tight, today.rates, forced_kw, np.ones_like(forced_kw), np.zeros(len(day)))
        return FeasibleSet(
            tight,
            today.rates,
            forced_kw,
            export_per_kw=np.column_stack([point.export_per_kw for point in today.points]),
            baseline_kw=np.array([point.export_kw for point in today.points]),
            network=tuple(self._voltage_limits(today, step, forced_kw[:, step]) for step in range(len(day))),
        )

    @property
    def voltage_band_pu(self) -> tuple[float, float]:
        """The scenario's voltage limits, before any margin or widening."""
        assert self._settings is not None, "only a feeder has voltages"
        return self._settings.voltage_pu

    def _voltage_limits(self, today: SiteDay, step: int, forced_kw: Floats) -> VoltageLimits:
        point, (lowest_pu, highest_pu) = today.points[step], self.voltage_band_pu
        self._warn_if_outside(today.day, step, point, forced_kw)
        # One search serves all the steps that share this operating point.
        alike = [other is point for other in today.points]
        range_kw = (
            today.fleet.min_kw[:, alike].min(1).tobytes(),
            today.fleet.max_kw[:, alike].max(1).tobytes(),
        )
        below_pu, above_pu = self._margins(point, *range_kw)
        return VoltageLimits.around(point, lowest_pu + below_pu, highest_pu - above_pu, forced_kw)

    def _measure_margins(self, point: OperatingPoint, min_kw: bytes, max_kw: bytes) -> tuple[Floats, Floats]:
        assert self.feeder is not None and self._settings is not None, "only a feeder has voltages"
        if self._settings.margin_pu != "auto":
            return (np.full_like(point.voltage_pu, self._settings.margin_pu),) * 2
        range_kw = np.frombuffer(min_kw), np.frombuffer(max_kw)
        return voltage_margins(self.feeder, point, *range_kw, self.voltage_band_pu)

    def _warn_if_outside(self, day: Day, step: int, point: OperatingPoint, forced_kw: Floats) -> None:
        if self._warned or self.feeder is None:
            return
        lowest_pu, highest_pu = self.voltage_band_pu
        voltage_pu = np.array([point.voltage_pu, point.voltage_pu + point.voltage_change(forced_kw)])
        outside_pu = np.maximum(lowest_pu - voltage_pu, voltage_pu - highest_pu)
        if outside_pu.max() > 0:
            forced, node = np.unravel_index(outside_pu.argmax(), outside_pu.shape)
            self._warned = True
            log.warning(
                f"node {self.feeder.nodes[node]} is at {voltage_pu[forced, node]:.4f} pu on "
                f"{day.starts[step]:%Y-%m-%d at %H:%M} with the fleet "
                f"{'drawing only what it must' if forced else 'idle'}, outside {lowest_pu:g} to "
                f"{highest_pu:g}. Wherever that happens, the node's limit is that voltage instead."
            )


def _connection(device: Device) -> Connection:
    if device.bus is None:
        raise InputError(f"device {device.name!r} has no bus; on a feeder it needs one, such as bus: '65.1'")
    return Connection(device.name, device.bus, device.connection == "delta", device.kvar_per_kw)
