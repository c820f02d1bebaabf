"""The feeder under a fleet, day by day: its load, and the limits that it sets on each step's dispatch."""

import logging
from collections.abc import Sequence
from datetime import tzinfo
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.devices import Device
from vpp.feeder import Connection, Feeder, Margins, OperatingPoint, Surveys
from vpp.feeder.recent import STEPS_IN_USE
from vpp.feeder.room import OUTWARD
from vpp.fleet import Fleet
from vpp.loads import open_load_shape
from vpp.network import VoltageLimits
from vpp.settings import FeederSettings

log = logging.getLogger(__name__)


class Grid:
    """A scenario's feeder, with its devices connected."""

    def __init__(self, settings: FeederSettings, devices: Sequence[Device], zone: tzinfo) -> None:
        self.settings = settings
        shape = settings.load_shape
        self._load_shape = open_load_shape(None if shape == "model" else shape, zone)
        self.feeder = Feeder(
            settings.file,
            [_connection(device) for device in devices],
            rated=settings.thermal_limits,
            shaped=shape == "model",
        )
        self._peak_kw = np.array([device.weather_peak_kw for device in devices])
        # The model's own shapes move its loads apart, so its points do not lie along one scale.
        is_scaled = shape not in (None, "model") and settings.load_scale > 0
        self._surveys = (
            Surveys(self.feeder, settings.load_scale, settings.voltage_pu)
            if is_scaled and settings.margin_pu == "auto"
            else None
        )
        self._surveyed = lru_cache(maxsize=STEPS_IN_USE)(self._new_surveyed)
        self._searched = lru_cache(maxsize=STEPS_IN_USE)(self._new_searched)
        self._warned = self._warned_of_overload = False

    def points(self, day: Day) -> tuple[OperatingPoint, ...]:
        """The feeder in each step, with the fleet idle."""
        hours = (24 * (start.timetuple().tm_yday - 1) + start.hour for start in day.starts)
        return tuple(map(self.feeder.settle, self.load_scales(day).tolist(), hours))

    def load_scales(self, day: Day) -> Floats:
        """What multiplies the model's loads in each step."""
        return self.settings.load_scale * self._load_shape(day)

    def limits(
        self, day: Day, points: Sequence[OperatingPoint], fleet: Fleet, necessary_kw: Floats
    ) -> tuple[VoltageLimits, ...]:
        """Each step's limits. They admit an idle fleet, and one that draws `necessary_kw`."""
        # This is the same whatever the day's sun, so what is found for it serves other days too.
        any_day_kw = np.array([fleet.min_kw.min(1), np.maximum(fleet.max_kw.max(1), self._peak_kw)])
        limits = []
        for step, point in enumerate(points):
            forced_kw = necessary_kw[:, step]
            self._warn_if_outside(day, step, point, forced_kw)
            self._warn_if_overloaded(day, step, point)
            if self.settings.load_shape is None:
                margins = self._searched(point, any_day_kw.tobytes())
            elif (surveyed := self._surveyed(point, any_day_kw.tobytes())) is not None:
                margins = surveyed
            else:
                # One search serves all the steps that share this operating point.
                alike = [other.setting == point.setting for other in points]
                range_kw = np.array([fleet.min_kw[:, alike].min(1), fleet.max_kw[:, alike].max(1)])
                margins = self._searched(point, range_kw.tobytes())
            room = margins.room(forced_kw)
            # A device that the search left alone may also have more sun than was forecast.
            allowed_kw = np.where(room.devices_kw < OUTWARD * margins.range_kw, room.devices_kw, np.inf)
            lower_pu, upper_pu = OUTWARD * room.rows_pu
            limits.append(VoltageLimits(point, lower_pu, upper_pu, OUTWARD * allowed_kw))
        return tuple(limits)

    def _new_surveyed(self, point: OperatingPoint, range_bytes: bytes) -> Margins | None:
        range_kw = np.frombuffer(range_bytes).reshape(2, -1)
        if self._surveys is None or (surveyed := self._surveys.room_at(point, range_kw)) is None:
            return None
        return Margins(self.feeder, point, range_kw, self.settings.voltage_pu, surveyed=surveyed)

    def _new_searched(self, point: OperatingPoint, range_bytes: bytes) -> Margins:
        band_pu, margin_pu = self.settings.voltage_pu, self.settings.margin_pu
        fixed_pu = None if margin_pu == "auto" else margin_pu
        return Margins(self.feeder, point, np.frombuffer(range_bytes).reshape(2, -1), band_pu, fixed_pu)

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

    def _warn_if_overloaded(self, day: Day, step: int, point: OperatingPoint) -> None:
        loading, ratings = point.idle.loading, point.gauges.ratings
        if ratings is not None and loading.max(initial=0) > 1 and not self._warned_of_overload:
            self._warned_of_overload = True
            log.warning(
                f"{ratings.names[loading.argmax()]} carries {loading.max():.0%} of its rating on "
                f"{day.starts[step]:%Y-%m-%d at %H:%M} with the fleet idle. Wherever that happens, its limit "
                "is that current instead."
            )


def _connection(device: Device) -> Connection:
    if device.bus is None:
        raise InputError(f"device {device.name!r} has no bus; on a feeder it needs one, such as bus: '65.1'")
    return Connection(device.name, device.bus, device.connection == "delta", device.kvar_per_kw)
