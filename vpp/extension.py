"""Whole-day dispatches through a given step or window: the witnesses that a local answer is exact."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.fleet import Fleet
from vpp.reach import UnreachableError, nearest_allowed_kw, states_before, tighten, undo_decay


def extend_step(tight: Fleet, usual_kw: Floats, steps: Ints, power_kw: Floats) -> Floats:
    """Whole-day dispatches [step, k, device], the kth of which passes through `power_kw[k]` in `steps[k]`.

    They prepare for that step and recover from it evenly, so that they stay near the dispatch `usual_kw`.
    """
    usual_kwh = np.column_stack([tight.start_low_kwh, tight.states_kwh(usual_kw)]).T
    low = np.column_stack([tight.start_low_kwh, tight.low_kwh]).T
    high = np.column_stack([tight.start_high_kwh, tight.high_kwh]).T
    days_kw = np.repeat(usual_kw.T[:, None], len(steps), axis=1)

    added_kwh = tight.stored_kwh(power_kw) + tight.drift_kwh.T[steps]
    least, most = undo_decay(tight, low[steps + 1] - added_kwh, high[steps + 1] - added_kwh)
    opening = usual_kwh[steps].clip(least, most).clip(low[steps], high[steps])

    state = opening
    for step in range(steps.max() - 1, -1, -1):
        wanted = usual_kwh[step] + (state - usual_kwh[step + 1]) * step / (step + 1)
        before = wanted.clip(*states_before(tight, step, state, state)).clip(low[step], high[step])
        due = (steps > step)[:, None] & tight.stateful
        days_kw[step] = np.where(due, tight.power_kw(state - tight.coast_kwh(step, before)), days_kw[step])
        state = np.where(due, before, state)

    state = tight.retention * opening + added_kwh
    for step in range(steps.min() + 1, tight.steps):
        left, coast_kwh = tight.steps - step, tight.coast_kwh(step, state)
        ending = usual_kwh[-1] + tight.retention**left * (state - usual_kwh[step])
        correction_kw = tight.power_kw((ending.clip(low[-1], high[-1]) - ending) / left)
        next_kw = nearest_allowed_kw(tight, step, coast_kwh, usual_kw[:, step] + correction_kw)
        due = (steps < step)[:, None] & tight.stateful
        days_kw[step] = np.where(due, next_kw, days_kw[step])
        state = np.where(due, coast_kwh + tight.stored_kwh(next_kw), state)

    days_kw[steps, np.arange(len(steps))] = power_kw
    return days_kw


def extend_window(tight: Fleet, usual_kw: Floats, first: int, power_kw: Floats) -> Floats | None:
    """A whole-day dispatch [device, step] that is `power_kw` from `first` on; None if rounding forbids."""
    min_kw, max_kw, window = tight.min_kw.copy(), tight.max_kw.copy(), slice(first, first + power_kw.shape[1])
    min_kw[:, window] = max_kw[:, window] = power_kw
    try:
        held = tighten(replace(tight, min_kw=min_kw, max_kw=max_kw))
    except UnreachableError:
        return None
    # From the window's last step, the way back is forced through the window and eases off before it.
    day_kw = extend_step(held, usual_kw, np.array([window.stop - 1]), power_kw[None, :, -1])[:, 0].T
    day_kw[:, window] = power_kw
    return day_kw
