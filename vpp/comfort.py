"""Comfort bands that give way where real weather puts them out of reach.

How far a band must widen depends on the state that the day starts in, and on nothing later than that day.
So whoever starts the same day from the same states, aggregator or auditor, finds the same band.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from groundwork.arrays import Flags, Floats
from groundwork.days import Day
from vpp.devices import DeviceLimits
from vpp.fleet import Fleet

_ROOM_KWH = 1e-5
"""A band that only one dispatch meets to the last digit is one that a solver may call empty."""
_ROUNDING_KWH = 1e-8
_NOTICEABLE_C = 0.005

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class YieldingFleet(Fleet):
    """A fleet whose comfort bands are settled only once its start is known."""

    yields: Flags

    @classmethod
    def around(cls, fleet: Fleet, limits: Sequence[DeviceLimits]) -> "YieldingFleet":
        """The fleet of these limits, with those that are a matter of comfort made to yield."""
        yields = np.array([device.state is not None and device.state.is_comfort for device in limits])
        return cls(**_fields_of(fleet), yields=yields)

    def starting_from(self, states: Floats) -> Fleet:
        """The limits from these start states, widened where they must be and firm from then on."""
        return settled(super().starting_from(states))


def _fields_of(fleet: Fleet) -> dict[str, Any]:
    return {field.name: getattr(fleet, field.name) for field in fields(Fleet)}


def settled(fleet: Fleet) -> Fleet:
    """Each yielding limit that is out of reach, moved to the nearest state that keeps all earlier limits.

    A building that cannot hold its band at noon must therefore have cooled as far as it may beforehand.
    """
    if not isinstance(fleet, YieldingFleet):
        return fleet
    low, high = fleet.low_kwh.copy(), fleet.high_kwh.copy()
    least, most = fleet.start_low_kwh, fleet.start_high_kwh
    for step in range(fleet.steps):
        least = fleet.coast_kwh(step, least) + fleet.stored_kwh(fleet.max_kw[:, step])
        most = fleet.coast_kwh(step, most) + fleet.stored_kwh(fleet.min_kw[:, step])
        low[:, step] = np.where(
            fleet.yields & (most < low[:, step] - _ROUNDING_KWH), most - _ROOM_KWH, low[:, step]
        )
        high[:, step] = np.where(
            fleet.yields & (least > high[:, step] + _ROUNDING_KWH), least + _ROOM_KWH, high[:, step]
        )
        least, most = np.clip([low[:, step], high[:, step]], least, most)
    return replace(Fleet(**_fields_of(fleet)), low_kwh=low, high_kwh=high)


def reachable(fleet: Fleet) -> Fleet:
    """The fleet with any state limit that is out of reach moved in the same way.

    After a surprise a plan must still be made. It is for the auditor to say that a limit was broken.
    """
    return settled(YieldingFleet(**_fields_of(fleet), yields=fleet.stateful))


def with_bands_of(fleet: Fleet, limits: Sequence[DeviceLimits]) -> tuple[DeviceLimits, ...]:
    """The devices' limits with a settled fleet's comfort bands, in their own unit."""
    bands = np.sort(np.array([fleet.low_kwh, fleet.high_kwh]) * fleet.state_per_kwh[:, None], axis=0)
    return tuple(
        replace(device, state=replace(state, low=low, high=high))
        if (state := device.state) is not None and state.is_comfort
        else device
        for device, low, high in zip(limits, *bands, strict=True)
    )


def warn_if_widened(day: Day, wanted: Fleet, held: Fleet) -> bool:
    """Say where a band gave way most, and return whether any did."""
    if not isinstance(wanted, YieldingFleet) or not wanted.yields.any():
        return False
    (devices,) = wanted.yields.nonzero()
    below_kwh = wanted.low_kwh[devices] - held.low_kwh[devices]
    above_kwh = held.high_kwh[devices] - wanted.high_kwh[devices]
    widened_c = (below_kwh + above_kwh) * np.abs(wanted.state_per_kwh[devices, None])
    if widened_c.max() < _NOTICEABLE_C:
        return False
    device, step = np.unravel_index(widened_c.argmax(), widened_c.shape)
    log.warning(
        f"the weather puts the comfort band of {wanted.names[devices[device]]!r} out of reach, by "
        f"{widened_c.max():.2f} °C in the hour from {day.starts[step]:%Y-%m-%d %H:%M}. "
        "Wherever that happens, the band widens as little as needed."
    )
    return True
