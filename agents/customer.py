"""Customers: they own the devices and their states, carry out their share, and are paid the tariff."""

from dataclasses import dataclass

import mesa

from groundwork.arrays import Floats
from vpp.site import SiteDay


@dataclass(frozen=True)
class Reading:
    """One device's meter for one step."""

    kw: float
    state: float
    """At the end of the step, in the device's own unit; NaN for a device without one."""
    payment_usd: float


class Customer(mesa.Agent):
    """The owner of some of a site's devices, which are known by their place in its list."""

    def __init__(self, model: mesa.Model, name: str, states: dict[int, float]) -> None:
        super().__init__(model)
        self.name, self.states = name, states

    def deliver(self, today: SiteDay, step: int, setpoints_kw: Floats) -> dict[int, Reading]:
        """Run each device at its setpoint for one step, as far as its power allows."""
        readings = {}
        for device, state in self.states.items():
            limits = today.limits[device]
            kw = float(min(max(setpoints_kw[device], limits.min_kw[step]), limits.max_kw[step]))
            if limits.state is not None:
                self.states[device] = limits.state.after(step, state, kw)
            readings[device] = Reading(
                kw, self.states[device], today.rates.device_payment_usd(device, step, kw)
            )
        return readings
