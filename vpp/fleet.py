"""All devices' limits over a run of steps, as arrays.

Every state is rescaled to stored energy, so that a battery and a building obey one equation:
e_t = retention·e_(t−1) + drift_t + stored(p_t), where `stored` falls as power rises.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.days import STEP_HOURS
from groundwork.errors import InputError
from vpp.devices import DeviceLimits, StateLimits


@dataclass(frozen=True)
class Fleet:
    """Arrays are [device] or [device, step]. A device without a state has one that nothing limits."""

    names: tuple[str, ...]
    min_kw: Floats
    max_kw: Floats
    low_kwh: Floats
    high_kwh: Floats
    drift_kwh: Floats
    start_low_kwh: Floats
    start_high_kwh: Floats
    """The state before the first step is an interval for a window that opens later in the day."""
    retention: Floats
    efficiency: Floats
    stateful: Flags
    state_per_kwh: Floats

    @classmethod
    def of(cls, names: Sequence[str], limits: Sequence[DeviceLimits], start_states: Floats) -> "Fleet":
        """Gather the devices' limits; `start_states` are in each device's own unit."""
        steps = len(limits[0].min_kw)
        unlimited = StateLimits("", np.full(steps, -np.inf), np.full(steps, np.inf), 1.0, np.zeros(steps))
        states = [device.state or unlimited for device in limits]
        for name, state in zip(names, states, strict=True):
            if not 0 <= state.retention <= 1:
                raise InputError(
                    f"device {name!r} keeps {state.retention:g} of its state from step to step; "
                    "offers can only be delivered with a share from 0 to 1"
                )
        stateful = np.array([device.state is not None for device in limits])
        per_kwh = np.array([state.per_kwh for state in states])
        ends_kwh = np.array([[state.low, state.high] for state in states]) / per_kwh[:, None, None]
        start_kwh = np.where(stateful, start_states / per_kwh, 0.0)
        return cls(
            names=tuple(names),
            min_kw=np.array([device.min_kw for device in limits], dtype=float),
            max_kw=np.array([device.max_kw for device in limits], dtype=float),
            low_kwh=ends_kwh.min(axis=1),
            high_kwh=ends_kwh.max(axis=1),
            drift_kwh=np.array([state.drift for state in states]) / per_kwh[:, None],
            start_low_kwh=start_kwh,
            start_high_kwh=start_kwh,
            retention=np.array([state.retention for state in states], dtype=float),
            efficiency=np.array([state.efficiency for state in states], dtype=float),
            stateful=stateful,
            state_per_kwh=per_kwh,
        )

    @property
    def steps(self) -> int:
        return self.min_kw.shape[1]

    @property
    def two_way(self) -> Flags:
        """Where a device can both inject and draw."""
        return (self.min_kw < 0) & (self.max_kw > 0)

    @property
    def lossy(self) -> Flags:
        """Where injecting and drawing at once would burn energy, as no real device does."""
        return self.two_way & (self.efficiency < 1)[:, None]

    def stored_kwh(self, power_kw: Floats) -> Floats:
        """What a step at this power adds to each state. The last axis is the device."""
        return -STEP_HOURS * np.maximum(power_kw / self.efficiency, power_kw * self.efficiency)

    def power_kw(self, stored_kwh: Floats) -> Floats:
        """The inverse of `stored_kwh`."""
        return -np.maximum(stored_kwh / self.efficiency, stored_kwh * self.efficiency) / STEP_HOURS

    def coast_kwh(self, step: int, before_kwh: Floats) -> Floats:
        """The states after a step at zero power."""
        return self.retention * before_kwh + self.drift_kwh[:, step]

    def states_kwh(self, power_kw: Floats) -> Floats:
        """The states at the end of each step of a dispatch, from the lowest start."""
        states, state = np.empty_like(power_kw), self.start_low_kwh
        for step in range(self.steps):
            states[:, step] = state = self.coast_kwh(step, state) + self.stored_kwh(power_kw[:, step])
        return states

    def end_states(self, power_kw: Floats) -> Floats:
        """The states that a dispatch leaves, in each device's own unit; NaN where there is none."""
        return np.where(self.stateful, self.states_kwh(power_kw)[:, -1] * self.state_per_kwh, np.nan)

    def starting_from(self, states: Floats) -> "Fleet":
        """The same limits from other start states, given in each device's own unit."""
        start_kwh = np.where(self.stateful, states / self.state_per_kwh, 0.0)
        return replace(self, start_low_kwh=start_kwh, start_high_kwh=start_kwh)

    def without_states(self) -> "Fleet":
        """The same power limits, with nothing that ties one step to another."""
        unlimited = np.full_like(self.low_kwh, np.inf)
        return replace(self, low_kwh=-unlimited, high_kwh=unlimited, stateful=np.zeros_like(self.stateful))

    def only(self, devices: Ints) -> "Fleet":
        """Some of the devices."""
        arrays = {
            field.name: getattr(self, field.name)[devices] for field in fields(Fleet) if field.name != "names"
        }
        return Fleet(names=tuple(self.names[device] for device in devices), **arrays)

    def pinned(self, devices: Flags, power_kw: Floats) -> "Fleet":
        """The fleet with some devices held at a dispatch, and their states no longer its concern."""
        held = devices[:, None]
        return replace(
            self,
            min_kw=np.where(held, power_kw, self.min_kw),
            max_kw=np.where(held, power_kw, self.max_kw),
            low_kwh=np.where(held, -np.inf, self.low_kwh),
            high_kwh=np.where(held, np.inf, self.high_kwh),
            stateful=self.stateful & ~devices,
        )

    def window(self, steps: slice) -> "Fleet":
        """Some steps alone, starting from any state that the step before them allows."""
        first = steps.start
        return replace(
            self,
            min_kw=self.min_kw[:, steps],
            max_kw=self.max_kw[:, steps],
            low_kwh=self.low_kwh[:, steps],
            high_kwh=self.high_kwh[:, steps],
            drift_kwh=self.drift_kwh[:, steps],
            start_low_kwh=self.low_kwh[:, first - 1] if first else self.start_low_kwh,
            start_high_kwh=self.high_kwh[:, first - 1] if first else self.start_high_kwh,
        )
