"""One search for margins that serves a span of loads.

Load and taps move a node's distance from its limit a great deal, and the linear model's error at a given
dispatch very little. So a survey searches once, with each row as far from its limit as it is anywhere in the
span. An operating point then takes the margins off its own limits, and gets no more room than was searched.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.feeder.feeder import Feeder, OperatingPoint
from vpp.feeder.room import OUTWARD, Room
from vpp.feeder.search import Search
from vpp.feeder.trials import SPENT_PU, TOLERANCE_PU, Trial, margin_for

# A span's width as a share of the usual load, and the loads that are settled across it. A large feeder is
# long, so its errors change faster with load, and it is slow to settle.
_FEW_NODES = 2000
_SPAN_FOR_FEW = 1 / 4, 9
_SPAN_FOR_MANY = 1 / 16, 3
_SPANS_KEPT = 32

_LEAST_DISTANCE_PU = 0.002
"""A point with a row nearer its limit than this has a search of its own."""
_UNFORESEEN_PU = 0.007
"""So has one with a row this much nearer than at any load surveyed, which is just over a regulator's tap."""
_UNFORESEEN_IF_PINNED_PU = 0.002
"""The same for a row whose margin would pass its idle value, which the search must have known to be near."""
_MOST_DRIFT = 0.25


@dataclass(frozen=True)
class Surveyed:
    """What a survey says of one operating point."""

    usual: Room
    """For a fleet that may stay idle."""
    utmost: Room
    """How far that may be widened for a draw that cannot be helped, with no further search."""


class Survey:
    """The errors that were found at the middle one of some operating points, within the limits of any."""

    def __init__(
        self,
        feeder: Feeder,
        points: Sequence[OperatingPoint],
        devices_kw: Floats,
        band_pu: tuple[float, float],
    ) -> None:
        self._feeder, self._band_pu = feeder, band_pu
        limits_pu = np.array([point.limit_pu(band_pu) for point in points]).clip(min=0)
        widest_pu, self._narrowest_pu = limits_pu.max(axis=0), limits_pu.min(axis=0)
        idle_kw, middle = np.zeros(devices_kw.shape[1]), points[len(points) // 2]
        start = Room(widest_pu, devices_kw)
        search = Search(feeder, middle, idle_kw, widest_pu, start, nearer_pu=widest_pu - self._narrowest_pu)
        self._searched = search.safe_room()
        # Room that was cut to protect one node may be more than another point needs to give up.
        self._is_whole = search.cuts == 0
        errors_pu = np.array([trial.error_pu for trial in search.trials])
        self._margin_pu = margin_for(errors_pu).clip(min=0)
        self._threat_pu = np.max([trial.threat_pu() for trial in search.trials], axis=0).clip(min=0)
        self._witnesses = [search.trials[index] for index in np.unique(errors_pu.max(axis=2).argmax(axis=0))]
        """The trials with the greatest error on each side."""

    def room_at(self, point: OperatingPoint) -> Surveyed | None:
        """None if the survey does not vouch for this point."""
        if not self._is_whole:
            return None
        limit_pu = point.limit_pu(self._band_pu)
        drift = max(self._drift(point, witness) for witness in self._witnesses)
        usual_pu = np.minimum(limit_pu, limit_pu + SPENT_PU - (1 + drift) * self._margin_pu)
        utmost_pu = np.minimum(limit_pu, limit_pu + TOLERANCE_PU - (1 + drift) * self._threat_pu)
        allowed_pu = np.where(usual_pu < 0, _UNFORESEEN_IF_PINNED_PU, _UNFORESEEN_PU)
        if drift > _MOST_DRIFT or utmost_pu.min() < 0 or (self._narrowest_pu - limit_pu > allowed_pu).any():
            return None
        return Surveyed(self._searched.capped(usual_pu.clip(min=0)), self._searched.capped(utmost_pu))

    def _drift(self, point: OperatingPoint, witness: Trial) -> float:
        """The share by which errors may be greater at this point, from a replay there.

        The error at a dispatch differs, and so do the dispatches that the same room admits. The error goes
        as their square.
        """
        trial = Trial.of(self._feeder, point, witness.power_kw)
        return _gap(trial.error_pu, witness.error_pu) + 2 * _gap(trial.linear_pu, witness.linear_pu)


class Surveys:
    """Spans of load on a fixed grid, so that a point's room does not depend on which others came first."""

    def __init__(self, feeder: Feeder, usual_load_scale: float, band_pu: tuple[float, float]) -> None:
        self._feeder, self._band_pu = feeder, band_pu
        share, self._loads = _SPAN_FOR_FEW if len(feeder.nodes) <= _FEW_NODES else _SPAN_FOR_MANY
        self._width = share * usual_load_scale
        self._survey = lru_cache(maxsize=_SPANS_KEPT)(self._new_survey)

    def room_at(self, point: OperatingPoint, range_kw: Floats) -> Surveyed | None:
        """None if the point needs a search of its own."""
        if point.limit_pu(self._band_pu).min() < _LEAST_DISTANCE_PU:
            return None
        # A span holds its upper end, so that a shape's peak of 1 does not open another.
        span = max(int(np.ceil(point.setting.load_scale / self._width)), 1)
        try:
            survey = self._survey(span, (OUTWARD * range_kw).clip(min=0).tobytes())
            return None if survey is None else survey.room_at(point)
        except SolverError:
            return None

    def _new_survey(self, span: int, devices_kw: bytes) -> Survey | None:
        scales = self._width * np.linspace(span - 1, span, self._loads)
        try:
            points = [self._feeder.settle(scale) for scale in scales.tolist()]
            return Survey(self._feeder, points, np.frombuffer(devices_kw).reshape(2, -1), self._band_pu)
        except SolverError:
            # The span may reach past the load that the feeder can carry.
            return None


def _gap(found_pu: Floats, expected_pu: Floats) -> float:
    """The greatest difference, as a share of the greatest value that matters."""
    return float(np.abs(found_pu - expected_pu).max() / max(np.abs(expected_pu).max(), TOLERANCE_PU))
