"""A set of dispatches for one step, as the linear model sees it."""

from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Floats

OUTWARD = np.array([[-1.0], [1.0]])
"""Spreads a change over two sides: how far it goes towards the lower limit, and towards the upper."""


@dataclass(frozen=True, eq=False)
class Room:
    """How far each row and each device may move from idle, measured outward. Nothing is negative."""

    rows_pu: Floats
    """[sides, rows]"""
    devices_kw: Floats
    """[sides, devices]"""

    @classmethod
    def taken_by(cls, power_kw: Floats, change_pu: Floats) -> "Room":
        """The least room that holds both an idle fleet and this dispatch."""
        return cls((OUTWARD * change_pu).clip(min=0), (OUTWARD * power_kw).clip(min=0))

    def holds(self, other: "Room") -> bool:
        return bool((other.rows_pu <= self.rows_pu).all() and (other.devices_kw <= self.devices_kw).all())

    def widened(self, other: "Room") -> "Room":
        """Enough to hold the other too."""
        return Room(np.maximum(self.rows_pu, other.rows_pu), np.maximum(self.devices_kw, other.devices_kw))

    def capped(self, rows_pu: Floats) -> "Room":
        """With no more than this for each row."""
        return replace(self, rows_pu=np.minimum(self.rows_pu, rows_pu))
