"""Extreme points of the dispatches that the linear model accepts."""

import highspy
import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.feeder.feeder import OperatingPoint
from vpp.feeder.room import OUTWARD, Room

SLACK_PU = 1e-4
"""A voltage row that is broken by less than this is left out."""

_KEPT_ENTRIES = 60_000
_MILLI = 1000
"""Rows are in thousandths of a pu and columns in shares of a device's rating, so entries are near 1."""


class Extremes:
    """Linear programs over the dispatches within a room.

    Few voltage rows ever bind, so each is added when it is broken by more than `slack_share` of the largest
    change, up to `new_rows` a call. A row left out only widens the set, and a margin that is safe on a wider
    set is safe.
    """

    def __init__(self, point: OperatingPoint, rating_kw: Floats, slack_share: float, new_rows: int) -> None:
        self._point = point
        self._slack_share, self._new_rows = slack_share, new_rows
        self._unit_kw = np.where(rating_kw > 0, rating_kw, 1.0)
        self._columns = np.arange(len(rating_kw), dtype=np.int32)
        self._rows: list[int] = []
        self._lp = highspy.Highs()
        self._lp.silent()
        self._lp.setOptionValue("presolve", "off")
        self._lp.addVars(len(rating_kw), *np.zeros((2, len(rating_kw))))

    def furthest(self, direction: Floats, room: Room) -> Floats:
        """The dispatch that maximises direction · p."""
        if len(self._rows) * len(direction) > _KEPT_ENTRIES:
            self._drop_slack_rows()
        cost = -direction * self._unit_kw
        self._lp.changeColsCost(len(cost), self._columns, cost / (np.abs(cost).max() or 1))
        self._lp.changeColsBounds(len(cost), self._columns, *(OUTWARD * room.devices_kw / self._unit_kw))
        bounds = _MILLI * OUTWARD * room.rows_pu
        count = len(self._rows)
        self._lp.changeRowsBounds(count, np.arange(count, dtype=np.int32), *bounds[:, self._rows])
        power_kw = self._solve()
        for _ in range(self._new_rows):
            change_pu = self._point.model.change(power_kw)
            excess_pu = (OUTWARD * change_pu - room.rows_pu).max(axis=0)
            row = int(excess_pu.argmax())
            if excess_pu[row] <= SLACK_PU + self._slack_share * np.abs(change_pu).max():
                break
            slopes = _MILLI * self._point.voltage_slopes(np.array([row]))[0] * self._unit_kw
            self._lp.addRow(*bounds[:, row], len(slopes), self._columns, slopes)
            self._rows.append(row)
            power_kw = self._solve()
        return power_kw

    def _drop_slack_rows(self) -> None:
        slack = [status == highspy.HighsBasisStatus.kBasic for status in self._lp.getBasis().row_status]
        dropped = np.flatnonzero(slack).astype(np.int32)
        self._lp.deleteRows(len(dropped), dropped)
        self._rows = np.delete(self._rows, dropped).tolist()

    def _solve(self) -> Floats:
        for _ in range(2):
            self._lp.run()
            if (status := self._lp.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return self._unit_kw * self._lp.getSolution().col_value
            # Neighbouring nodes have nearly parallel rows, which can spoil a warm start.
            self._lp.clearSolver()
        raise SolverError(f"the search for voltage margins failed: {self._lp.modelStatusToString(status)}.")
