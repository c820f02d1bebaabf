"""Whole-day dispatches through a given step or window: the witnesses that a local answer is exact."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.feasible import FeasibleSet
from vpp.fleet import Fleet
from vpp.reach import UnreachableError, nearest_allowed_kw, states_before, tighten, undo_decay
from vpp.trajectory import VOLTAGE_ROUNDING_PU

_BATCH_ENTRIES = 400_000
_ATTEMPTS = 3
_SPARED = 1e-12
"""The effort of a step whose limits an attempt broke. It then moves only what no other step can."""


def extendable_shares(feasible: FeasibleSet, dispatches_kw: list[Floats]) -> list[Floats]:
    """For each step's dispatches [k, device]: how far from the necessary draw towards each a day can go."""
    counts = [len(power_kw) for power_kw in dispatches_kw]
    steps, power_kw = np.repeat(np.arange(feasible.steps), counts), np.vstack(dispatches_kw)
    shares = np.ones(len(steps))
    if feasible.network:
        size = max(_BATCH_ENTRIES // feasible.necessary_kw.size, 1)
        for batch in (slice(first, first + size) for first in range(0, len(steps), size)):
            shares[batch] = _best_shares(feasible, feasible.fleet, steps[batch], power_kw[batch], 1)
    return np.split(shares, np.cumsum(counts)[:-1])


def window_extends(feasible: FeasibleSet, first: int, power_kw: Floats) -> bool:
    """Whether a feasible day is found that has the dispatch [device, step] from step `first` on."""
    tight, window = feasible.fleet, slice(first, first + power_kw.shape[1])
    min_kw, max_kw = tight.min_kw.copy(), tight.max_kw.copy()
    min_kw[:, window] = max_kw[:, window] = power_kw
    try:
        held = tighten(replace(tight, min_kw=min_kw, max_kw=max_kw))
    except UnreachableError:
        return False
    # From the window's last step, the way back is forced through the window and eases off before it.
    last = np.array([window.stop - 1])
    return bool(_best_shares(feasible, held, last, power_kw[None, :, -1], power_kw.shape[1]) == 1)


def _best_shares(feasible: FeasibleSet, tight: Fleet, steps: Ints, power_kw: Floats, solved: int) -> Floats:
    """Extend each dispatch, and again sparing the steps that broke. The `solved` up to its own are sound."""
    shares, effort = np.zeros(len(steps)), np.ones((feasible.steps, len(steps)))
    left = np.arange(len(steps))
    for _ in range(_ATTEMPTS):
        days_kw = extend_step(tight, feasible.necessary_kw, steps[left], power_kw[left], effort[:, left])
        behind = steps[left] - np.arange(feasible.steps)[:, None]
        by_step = np.where((behind >= 0) & (behind < solved), 1, _shares_within_limits(feasible, days_kw))
        shares[left] = np.maximum(shares[left], by_step.min(axis=0))
        newly_broken = (by_step < 1) & (effort[:, left] > _SPARED)
        effort[:, left] = np.where(newly_broken, _SPARED, effort[:, left])
        # Where the only steps that broke were spared already, another attempt would be the same.
        if not len(left := left[newly_broken.any(axis=0)]):
            break
    return shares


def _shares_within_limits(feasible: FeasibleSet, days_kw: Floats) -> Floats:
    """[step, k]: how far from the necessary draw towards some days [step, k, device] the limits allow."""
    shares = np.ones(days_kw.shape[:2])
    for step, limits in enumerate(feasible.network):
        excess_pu = limits.excess_pu(days_kw[step])
        if (broken := excess_pu > VOLTAGE_ROUNDING_PU).any():
            # A row's excess is convex along the way there, so it stays below its chord.
            room_pu = (-limits.excess_pu(feasible.necessary_kw[:, step])).clip(min=0)
            by_row = np.divide(room_pu, room_pu + excess_pu, np.ones_like(excess_pu), where=broken)
            shares[step] = by_row.min(axis=1)
    return shares


def extend_step(tight: Fleet, usual_kw: Floats, steps: Ints, power_kw: Floats, effort: Floats) -> Floats:
    """Whole-day dispatches [step, k, device], the kth of which passes through `power_kw[k]` in `steps[k]`.

    They stay near the dispatch `usual_kw`. The other steps prepare for that one, or recover from it, in
    proportion to their `effort` [step, k].
    """
    usual_kwh = np.column_stack([tight.start_low_kwh, tight.states_kwh(usual_kw)]).T
    low = np.column_stack([tight.start_low_kwh, tight.low_kwh]).T
    high = np.column_stack([tight.start_high_kwh, tight.high_kwh]).T
    days_kw = np.repeat(usual_kw.T[:, None], len(steps), axis=1)

    added_kwh = tight.stored_kwh(power_kw) + tight.drift_kwh.T[steps]
    least, most = undo_decay(tight, low[steps + 1] - added_kwh, high[steps + 1] - added_kwh)
    opening = usual_kwh[steps].clip(least, most).clip(low[steps], high[steps])

    state, for_earlier = opening, (1 - effort / effort.cumsum(axis=0))[..., None]
    growth = 1 / np.where(tight.retention > 0, tight.retention, np.inf)
    for step in range(steps.max() - 1, -1, -1):
        wanted = usual_kwh[step] + (state - usual_kwh[step + 1]) * growth * for_earlier[step]
        before = wanted.clip(*states_before(tight, step, state, state)).clip(low[step], high[step])
        due = (steps > step)[:, None] & tight.stateful
        days_kw[step] = np.where(due, tight.power_kw(state - tight.coast_kwh(step, before)), days_kw[step])
        state = np.where(due, before, state)

    state, own_part = (
        tight.retention * opening + added_kwh,
        (effort / effort[::-1].cumsum(0)[::-1])[..., None],
    )
    for step in range(steps.min() + 1, tight.steps):
        coast_kwh = tight.coast_kwh(step, state)
        ending = usual_kwh[-1] + tight.retention ** (tight.steps - step) * (state - usual_kwh[step])
        correction_kw = tight.power_kw((ending.clip(low[-1], high[-1]) - ending) * own_part[step])
        next_kw = nearest_allowed_kw(tight, step, coast_kwh, usual_kw[:, step] + correction_kw)
        due = (steps < step)[:, None] & tight.stateful
        days_kw[step] = np.where(due, next_kw, days_kw[step])
        state = np.where(due, coast_kwh + tight.stored_kwh(next_kw), state)

    days_kw[steps, np.arange(len(steps))] = power_kw
    return days_kw
