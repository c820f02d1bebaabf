"""Limits on the linear model that keep the true voltages and currents within theirs."""

from functools import cached_property

import numpy as np

from groundwork.arrays import Floats
from vpp.feeder.feeder import Feeder, OperatingPoint
from vpp.feeder.recent import recall
from vpp.feeder.room import OUTWARD, Room
from vpp.feeder.search import Search
from vpp.feeder.survey import Surveyed

_DRAW_DECIMALS = 4
"""A search magnifies rounding, and the aggregator and the auditor must find the same limits."""


class Margins:
    """For one operating point, and every dispatch within `range_kw`, which is [least and most, devices]."""

    def __init__(
        self,
        feeder: Feeder,
        point: OperatingPoint,
        range_kw: Floats,
        voltage_band_pu: tuple[float, float],
        margin_pu: float | None = None,
        surveyed: Surveyed | None = None,
    ) -> None:
        """`margin_pu` tightens every voltage's limits alike. Without it, the margins are measured.

        `surveyed` takes the place of a search, as far as it reaches.
        """
        self.range_kw, self._surveyed = range_kw, surveyed
        self._feeder, self._point, self._margin_pu = feeder, point, margin_pu
        self._devices_kw = (OUTWARD * range_kw).clip(min=0)
        self._limit_pu = point.limit_pu(voltage_band_pu)
        self._widened: dict[bytes, Room] = {}

    def room(self, necessary_kw: Floats) -> Room:
        """What the linear model may accept. It holds an idle fleet and this draw, whatever the limits."""
        rounded_kw = necessary_kw.round(_DRAW_DECIMALS) + 0.0
        known = self._usual if self._surveyed is None else self._surveyed.utmost
        room = self._usual if known.holds(self._taken_by(rounded_kw)) else self._widen(rounded_kw)
        return room.widened(self._taken_by(necessary_kw))

    @cached_property
    def _usual(self) -> Room:
        """The room of a fleet that may stay idle. It serves for any necessary draw that lies within it."""
        if self._surveyed is not None:
            return self._surveyed.usual
        rows_pu = self._limit_pu.copy()
        rows_pu[:, : self._point.gauges.voltages] -= self._margin_pu or 0
        return self._confirmed(Room(rows_pu, self._devices_kw), np.zeros(self._devices_kw.shape[1]))

    def _widen(self, necessary_kw: Floats) -> Room:
        """Wider limits admit dispatches that no search has seen, so they need one of their own."""
        return recall(
            self._widened, necessary_kw.tobytes(), lambda: self._confirmed(self._usual, necessary_kw)
        )

    def _confirmed(self, room: Room, necessary_kw: Floats) -> Room:
        room = room.widened(self._taken_by(necessary_kw))
        if self._margin_pu is not None or not room.devices_kw.any():
            return room
        return Search(self._feeder, self._point, necessary_kw, self._limit_pu, room).safe_room()

    def _taken_by(self, power_kw: Floats) -> Room:
        return Room.taken_by(power_kw, self._point.model.change(power_kw))
