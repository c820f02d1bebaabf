"""What each device can reach by itself, by interval arithmetic. It is exact, because states are monotone."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Flags, Floats
from vpp.fleet import Fleet

_ROUNDING_KWH = 1e-7
_DAYS_AHEAD = 30


class UnreachableError(Exception):
    """A device cannot keep its state within limits, whatever it does."""

    def __init__(self, device: int, step: int, nearest_kwh: float) -> None:
        super().__init__(f"device {device} cannot keep its limits in step {step}")
        self.device, self.step, self.nearest_kwh = device, step, nearest_kwh


def states_before(fleet: Fleet, step: int, low_kwh: Floats, high_kwh: Floats) -> tuple[Floats, Floats]:
    """The interval of states from which some power ends this step between `low_kwh` and `high_kwh`."""
    drift_kwh = fleet.drift_kwh[:, step]
    most_kwh, least_kwh = fleet.stored_kwh(fleet.min_kw[:, step]), fleet.stored_kwh(fleet.max_kw[:, step])
    return undo_decay(fleet, low_kwh - most_kwh - drift_kwh, high_kwh - least_kwh - drift_kwh)


def undo_decay(fleet: Fleet, low_kwh: Floats, high_kwh: Floats) -> tuple[Floats, Floats]:
    """The states that decay into an interval. For a device that remembers nothing, that is any."""
    if (remembers := fleet.retention > 0).all():
        return low_kwh / fleet.retention, high_kwh / fleet.retention
    kept = np.where(remembers, fleet.retention, 1)
    return np.where(remembers, low_kwh / kept, -np.inf), np.where(remembers, high_kwh / kept, np.inf)


def _next_states(fleet: Fleet, step: int, least_kwh: Floats, most_kwh: Floats) -> tuple[Floats, Floats]:
    return (
        fleet.coast_kwh(step, least_kwh) + fleet.stored_kwh(fleet.max_kw[:, step]),
        fleet.coast_kwh(step, most_kwh) + fleet.stored_kwh(fleet.min_kw[:, step]),
    )


def keeps_limits(fleet: Fleet) -> Flags:
    """For each device, whether some dispatch keeps all its limits."""
    keeps, least, most = (fleet.min_kw <= fleet.max_kw).all(axis=1), fleet.start_low_kwh, fleet.start_high_kwh
    for step in range(fleet.steps):
        least, most = _next_states(fleet, step, least, most)
        least, most = np.maximum(least, fleet.low_kwh[:, step]), np.minimum(most, fleet.high_kwh[:, step])
        keeps &= least <= most + _ROUNDING_KWH / 2
    return np.asarray(keeps)


def tighten(fleet: Fleet) -> Fleet:
    """The same set of dispatches, with every limit moved in until some dispatch touches it."""
    low, high = fleet.low_kwh.copy(), fleet.high_kwh.copy()
    least, most = fleet.start_low_kwh, fleet.start_high_kwh
    for step in range(fleet.steps):
        least, most = _next_states(fleet, step, least, most)
        nearest = np.clip(low[:, step], least, most)
        missed = np.maximum(low[:, step] - most, least - high[:, step]) > _ROUNDING_KWH
        if missed.any():
            device = int(missed.argmax())
            raise UnreachableError(device, step, float(nearest[device]))
        least, most = nearest, np.clip(high[:, step], least, most)
        low[:, step], high[:, step] = least, most
    for step in range(fleet.steps - 1, 0, -1):
        least, most = states_before(fleet, step, low[:, step], high[:, step])
        reached = low[:, step - 1].copy(), high[:, step - 1].copy()
        low[:, step - 1], high[:, step - 1] = np.clip(least, *reached), np.clip(most, *reached)

    before_low = np.column_stack([fleet.start_low_kwh, low[:, :-1]])
    before_high = np.column_stack([fleet.start_high_kwh, high[:, :-1]])
    keep = fleet.retention[:, None]
    min_kw = fleet.power_kw((high - keep * before_low - fleet.drift_kwh).T).T
    max_kw = fleet.power_kw((low - keep * before_high - fleet.drift_kwh).T).T
    stateful = fleet.stateful[:, None]
    min_kw = np.where(stateful, np.clip(min_kw, fleet.min_kw, fleet.max_kw), fleet.min_kw)
    max_kw = np.where(stateful, np.clip(max_kw, min_kw, fleet.max_kw), fleet.max_kw)
    return replace(fleet, min_kw=min_kw, max_kw=max_kw, low_kwh=low, high_kwh=high)


def nearest_allowed_kw(tight: Fleet, step: int, coast_kwh: Floats, wanted_kw: Floats) -> Floats:
    """The power nearest to that wanted from which the rest of the day stays feasible."""
    least_kw = tight.power_kw(tight.high_kwh[:, step] - coast_kwh)
    most_kw = tight.power_kw(tight.low_kwh[:, step] - coast_kwh)
    return wanted_kw.clip(least_kw, most_kw).clip(tight.min_kw[:, step], tight.max_kw[:, step])


def follow(tight: Fleet, wanted_kw: Floats) -> Floats:
    """The dispatch of a tightened fleet that leaves `wanted_kw` only when, and as far as, it must."""
    power_kw, state = np.empty_like(wanted_kw), tight.start_low_kwh
    for step in range(tight.steps):
        coast_kwh = tight.coast_kwh(step, state)
        power_kw[:, step] = nearest_allowed_kw(tight, step, coast_kwh, wanted_kw[:, step])
        state = coast_kwh + tight.stored_kwh(power_kw[:, step])
    return power_kw


def necessary_kw(fleet: Fleet) -> Floats:
    """The fleet drawing only what it must.

    Each device waits until a limit forces it. A higher floor at the end of the day is approached evenly
    instead, since all batteries charging in the last hour would be a strain that nothing requires.
    """
    ordinary = fleet.low_kwh.copy()
    ordinary[:, -1] = ordinary[:, -2:].min(axis=1)
    lazy_kw = follow(tighten(replace(fleet, low_kwh=ordinary)), np.zeros_like(fleet.min_kw))
    short_kwh = np.maximum(fleet.low_kwh[:, -1] - fleet.states_kwh(lazy_kw)[:, -1], 0)
    lasting = (fleet.retention[:, None] ** np.arange(fleet.steps)).sum(axis=1)
    return follow(tighten(fleet), lazy_kw + fleet.power_kw(short_kwh / lasting)[:, None])


def repeatable(fleet: Fleet) -> Fleet:
    """The fleet, kept to end states from which days like this one can follow, where it can reach them.

    A building left at the edge of its band may be unable to hold it through the next morning.
    """
    tight = tighten(fleet)
    low, high = fleet.low_kwh[:, -1], fleet.high_kwh[:, -1]
    for _ in range(_DAYS_AHEAD):
        ends = low, high
        for step in range(fleet.steps - 1, -1, -1):
            low, high = states_before(fleet, step, low, high)
            limits = fleet.low_kwh[:, step - 1], fleet.high_kwh[:, step - 1]
            low, high = low.clip(*limits), high.clip(*limits)
        if np.array_equal(ends, (low, high)):
            break
    reached = tight.low_kwh[:, -1], tight.high_kwh[:, -1]
    low_kwh, high_kwh = tight.low_kwh.copy(), tight.high_kwh.copy()
    low_kwh[:, -1] = np.clip(low, *reached)
    high_kwh[:, -1] = np.clip(high, low_kwh[:, -1], reached[1])
    return tighten(replace(tight, low_kwh=low_kwh, high_kwh=high_kwh))
