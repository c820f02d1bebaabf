"""The feeder under a fleet, day by day: its load, and the limits that it sets on each step's dispatch."""

import logging
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.devices import Device
from vpp.feeder import Connection, Feeder, OperatingPoint, voltage_margins
from vpp.fleet import Fleet
from vpp.network import VoltageLimits
from vpp.settings import FeederSettings

log = logging.getLogger(__name__)


class Grid:
    """A scenario's feeder, with its devices connected."""

    def __init__(self, settings: FeederSettings, devices: Sequence[Device]) -> None:
        self.settings = settings
        self.feeder = Feeder(settings.file, [_connection(device) for device in devices])
        self._margins = lru_cache(maxsize=50)(self._measure_margins)
        self._warned = False

    def points(self, day: Day) -> tuple[OperatingPoint, ...]:
        """The feeder in each step, with the fleet idle."""
        return tuple(self.feeder.settle(float(scale)) for scale in self._load_scales(day))

    def _load_scales(self, day: Day) -> Floats:
        return self.settings.load_scale * day.spread(self.settings.load_shape or 1.0)

    def limits(
        self, day: Day, points: Sequence[OperatingPoint], fleet: Fleet, necessary_kw: Floats
    ) -> tuple[VoltageLimits, ...]:
        """Each step's limits. They admit an idle fleet, and one that draws `necessary_kw`."""
        lowest_pu, highest_pu = self.settings.voltage_pu
        limits = []
        for step, point in enumerate(points):
            forced_kw = necessary_kw[:, step]
            self._warn_if_outside(day, step, point, forced_kw)
            # One search serves all the steps that share this operating point.
            alike = [other is point for other in points]
            range_kw = fleet.min_kw[:, alike].min(1).tobytes(), fleet.max_kw[:, alike].max(1).tobytes()
            below_pu, above_pu = self._margins(point, *range_kw)
            limits.append(VoltageLimits.around(point, lowest_pu + below_pu, highest_pu - above_pu, forced_kw))
        return tuple(limits)

    def _measure_margins(self, point: OperatingPoint, min_kw: bytes, max_kw: bytes) -> tuple[Floats, Floats]:
        if self.settings.margin_pu != "auto":
            return (np.full_like(point.voltage_pu, self.settings.margin_pu),) * 2
        range_kw = np.frombuffer(min_kw), np.frombuffer(max_kw)
        return voltage_margins(self.feeder, point, *range_kw, self.settings.voltage_pu)

    def _warn_if_outside(self, day: Day, step: int, point: OperatingPoint, forced_kw: Floats) -> None:
        if self._warned:
            return
        lowest_pu, highest_pu = self.settings.voltage_pu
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
