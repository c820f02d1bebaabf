"""Sets that hold for every outcome inside a band: an outer one to cover, and an inner one to offer from.

A state is its planned value plus an error. The error starts inside a known interval, decays with the
state, and grows with whatever disturbance the device does not cancel. Intervals are [2, ...]: down, then up.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from groundwork.arrays import Flags, Floats
from groundwork.days import STEP_HOURS
from vpp.deliverable import narrowed
from vpp.feasible import FeasibleSet
from vpp.fleet import Fleet
from vpp.network import VoltageLimits, held_back
from vpp.reach import keeps_limits, repeatable, tighten
from vpp.uncertainty.outturn import Spread

# What a building cancels costs other devices headroom, so it cancels as little as it can.
_CANCELLED_SHARES = sorted(product((0, 0.25, 0.5, 0.75, 1), repeat=2), key=sum)
_HOURS_OF_STORAGE = 4


@dataclass(frozen=True)
class Corrections:
    """The rule that keeps a plan's export in real time.

    Each disturbed device cancels a share of its disturbance, and the others make up the export.
    """

    cancelled: Floats
    """[2, device]."""
    offsets: Floats
    """[device, step]: the kW that each device adds for a kW of export that is missing."""
    end_error_kwh: Floats
    """[2, device]: how far a day's disturbances can leave each state from its plan."""

    def kw(self, step: int, disturbance_kwh: Floats, export_per_kw: Floats) -> Floats:
        """What to add to the planned power."""
        own_kw = np.where(disturbance_kwh < 0, *self.cancelled) * disturbance_kwh / STEP_HOURS
        return own_kw - self.offsets[:, step] * (export_per_kw @ own_kw)


def _disturbances_kwh(fleet: Fleet, spread: Spread) -> Floats:
    down_up = np.array([fleet.drift_kwh - spread.drift_kwh[0], spread.drift_kwh[1] - fleet.drift_kwh])
    return down_up.clip(min=0) * fleet.stateful[:, None]


def _state_errors_kwh(fleet: Fleet, start_kwh: Floats, added_kwh: Floats) -> Floats:
    errors, error = np.empty_like(added_kwh), start_kwh
    for step in range(fleet.steps):
        errors[..., step] = error = fleet.retention * error + added_kwh[..., step]
    return errors


def uncorrected_error_kwh(fleet: Fleet, spread: Spread) -> Floats:
    """How far a day's disturbances can leave each state from its plan if nothing cancels them."""
    disturbances_kwh = _disturbances_kwh(fleet, spread)
    return _state_errors_kwh(fleet, np.zeros(disturbances_kwh.shape[:2]), disturbances_kwh)[..., -1]


def _with_power(fleet: Fleet, min_kw: Floats, max_kw: Floats, free: Flags) -> Fleet:
    chosen = free[:, None]
    return replace(
        fleet, min_kw=np.where(chosen, min_kw, fleet.min_kw), max_kw=np.where(chosen, max_kw, fleet.max_kw)
    )


def outer_set(feasible: FeasibleSet, fleet: Fleet, spread: Spread, start_error_kwh: Floats) -> FeasibleSet:
    """Every dispatch that some outcome allows. It has no network, whose limits move with load and state.

    `fleet` is the forecast's, as the devices state it, from the projected start.
    """
    down_kwh, up_kwh = _state_errors_kwh(fleet, start_error_kwh, _disturbances_kwh(fleet, spread))
    widest = _with_power(fleet, spread.min_kw[0], spread.max_kw[1], feasible.members)
    widest = replace(widest, low_kwh=fleet.low_kwh - up_kwh, high_kwh=fleet.high_kwh + down_kwh)
    return replace(feasible, fleet=tighten(widest), network=())


def inner_set(
    feasible: FeasibleSet, fleet: Fleet, spread: Spread, start_error_kwh: Floats
) -> tuple[FeasibleSet, Corrections] | None:
    """The plans that, with the corrections, keep every limit under every outcome; None if none is found."""
    sure = held_back(
        _with_power(fleet, spread.min_kw[1], spread.max_kw[0], feasible.members), feasible.network
    )
    disturbances_kwh = _disturbances_kwh(fleet, spread)
    cancelled = _least_cancelling(sure, disturbances_kwh, start_error_kwh)
    own_kw = cancelled[..., None] * disturbances_kwh / STEP_HOURS
    missing_kw = (own_kw * feasible.export_per_kw).sum(axis=1)

    room_kw = np.minimum(
        sure.max_kw - sure.min_kw, (sure.high_kwh - sure.low_kwh).min(1)[:, None] / _HOURS_OF_STORAGE
    )
    room_kw = room_kw * (disturbances_kwh.sum(axis=(0, 2)) == 0)[:, None]
    offered_kw = feasible.export_kw(room_kw)
    if (missing_kw.any(axis=0) & (offered_kw <= 0)).any():
        return None
    offsets = room_kw / np.where(offered_kw > 0, offered_kw, 1)
    # When a building draws more, the others inject more, which lowers their states.
    made_up_kw = offsets * missing_kw[:, None]
    added_kwh = disturbances_kwh - own_kw * STEP_HOURS + made_up_kw * STEP_HOURS / sure.efficiency[:, None]
    shrunk, end_error_kwh = _shrunk(sure, own_kw + made_up_kw[::-1], added_kwh, start_error_kwh)
    if not keeps_limits(shrunk).all():
        return None

    network = tuple(
        _with_headroom(
            limits, spread.rows_pu[step], own_kw[..., step], offsets[:, step], feasible.export_per_kw[:, step]
        )
        for step, limits in enumerate(feasible.network)
    )
    if any((limits.lower_pu > limits.upper_pu).any() for limits in network):
        return None
    guarded = replace(feasible, network=network)
    inner = narrowed(guarded, repeatable(shrunk)) or narrowed(guarded, tighten(shrunk))
    return (inner, Corrections(cancelled, offsets, end_error_kwh)) if inner else None


def _shrunk(
    fleet: Fleet, moves_kw: Floats, added_kwh: Floats, start_error_kwh: Floats
) -> tuple[Fleet, Floats]:
    """The limits on a plan from which power moves, and the state strays, by so much; and the day's own error.

    Tomorrow starts with today's error, so today allows for as much, or its plans would lead into a dead end.
    """
    end_error_kwh = _state_errors_kwh(fleet, 0 * start_error_kwh, added_kwh)[..., -1] * fleet.stateful
    down_kwh, up_kwh = _state_errors_kwh(fleet, np.maximum(start_error_kwh, end_error_kwh), added_kwh)
    shrunk = replace(
        fleet,
        min_kw=fleet.min_kw + moves_kw[0],
        max_kw=fleet.max_kw - moves_kw[1],
        low_kwh=fleet.low_kwh + down_kwh,
        high_kwh=fleet.high_kwh - up_kwh,
    )
    return shrunk, end_error_kwh


def _least_cancelling(fleet: Fleet, disturbances_kwh: Floats, start_error_kwh: Floats) -> Floats:
    cancelled = np.zeros(start_error_kwh.shape)
    # With losses a change of power does not cancel a known amount, so such a device only absorbs.
    undecided = disturbances_kwh.any(axis=(0, 2)) & (fleet.efficiency == 1)
    for shares in _CANCELLED_SHARES:
        if not undecided.any():
            break
        cancelled[:, undecided] = np.array(shares)[:, None]
        own_kwh = cancelled[..., None] * disturbances_kwh
        trial, _ = _shrunk(fleet, own_kwh / STEP_HOURS, disturbances_kwh - own_kwh, start_error_kwh)
        undecided &= ~keeps_limits(trial)
    return cancelled


def _with_headroom(
    limits: VoltageLimits, load_pu: Floats, own_kw: Floats, offsets: Floats, export_per_kw: Floats
) -> VoltageLimits:
    """One step's limits, less what the load and the corrections can add to a plan's effect."""
    rows = len(limits.lower_pu)
    lower_pu, upper_pu = (
        (limits.lower_pu + load_pu[0, :rows]).clip(max=0),
        (limits.upper_pu - load_pu[1, :rows]).clip(min=0),
    )
    if len(devices := np.flatnonzero(own_kw.any(axis=0))):
        moves_kw = -np.outer(export_per_kw[devices], offsets)
        moves_kw[np.arange(len(devices)), devices] += 1
        per_kw = limits.change_pu(moves_kw)
        ends_pu = -own_kw[0, devices, None] * per_kw, own_kw[1, devices, None] * per_kw
        lower_pu, upper_pu = lower_pu - np.minimum(*ends_pu).sum(0), upper_pu - np.maximum(*ends_pu).sum(0)
    return replace(limits, lower_pu=lower_pu, upper_pu=upper_pu)
