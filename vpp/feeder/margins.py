"""Limits on the linear model that keep the true voltages and currents within theirs."""

from functools import cached_property, lru_cache

import numpy as np

from groundwork.arrays import Floats
from vpp.feeder.extremes import OUTWARD
from vpp.feeder.feeder import Feeder, OperatingPoint
from vpp.feeder.search import Search

_STEPS_IN_USE = 50
"""Today's and tomorrow's."""


class Margins:
    """For one operating point, and every dispatch within `range_kw`, which is [least and most, devices]."""

    def __init__(
        self,
        feeder: Feeder,
        point: OperatingPoint,
        range_kw: Floats,
        voltage_band_pu: tuple[float, float],
        margin_pu: float | None = None,
    ) -> None:
        """`margin_pu` tightens every voltage's limits alike. Without it, the margins are measured."""
        self._feeder, self._point, self._margin_pu = feeder, point, margin_pu
        self._range_kw = np.array([range_kw[0].clip(max=0), range_kw[1].clip(min=0)])
        self._limit_pu = OUTWARD * (point.gauges.bounds_pu(voltage_band_pu) - point.idle.rows_pu)
        self._widened = lru_cache(maxsize=_STEPS_IN_USE)(self._widen)

    def bounds_pu(self, necessary_kw: Floats) -> Floats:
        """[2, rows]: the least and greatest change of each limited row, in the linear model.

        They admit an idle fleet and `necessary_kw`, even where those are outside the limits.
        """
        gauges, room_pu = self._point.gauges, self._room_pu
        if (self._outward_pu(necessary_kw) > room_pu).any():
            room_pu = self._widened(necessary_kw.tobytes())
        # Turns cost time in every later program, so they are rows only if the search has capped them.
        capped = (room_pu < self._limit_pu / 2)[:, gauges.limited :].any()
        return OUTWARD * room_pu[:, : gauges.rows if capped else gauges.limited]

    @cached_property
    def _room_pu(self) -> Floats:
        """The room of a fleet that may stay idle. It serves for any necessary draw that lies within it."""
        room_pu = self._limit_pu.copy()
        room_pu[:, : self._point.gauges.voltages] -= self._margin_pu or 0
        return self._confirmed(room_pu, np.zeros(self._range_kw.shape[1]))

    def _widen(self, necessary_kw: bytes) -> Floats:
        """Wider limits admit dispatches that no search has seen, so they need one of their own."""
        return self._confirmed(self._room_pu, np.frombuffer(necessary_kw))

    def _confirmed(self, room_pu: Floats, necessary_kw: Floats) -> Floats:
        room_pu = np.maximum(room_pu, self._outward_pu(necessary_kw).clip(min=0))
        if self._margin_pu is not None or not self._range_kw.any():
            return room_pu
        search = Search(self._feeder, self._point, self._range_kw, necessary_kw, self._limit_pu, room_pu)
        return search.safe_room()

    def _outward_pu(self, power_kw: Floats) -> Floats:
        return OUTWARD * self._point.model.change(power_kw, self._point.gauges.rows)
