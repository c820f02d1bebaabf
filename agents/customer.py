"""Customers: they own the devices and their states, carry out their share, and are paid the tariff."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import mesa

from agents.settings import CustomerSettings
from groundwork.arrays import Floats
from vpp.site import SiteDay

_NOTICE = timedelta(days=2)
"""Tomorrow is already sold when a customer sees today's bill."""
_NOTICEABLE_USD = 0.01


@dataclass(frozen=True)
class Reading:
    """One device's meter for one step."""

    kw: float
    state: float
    """At the end of the step, in the device's own unit; NaN for a device without one."""
    payment_usd: float
    """By the aggregator, so zero once the owner has left."""


@dataclass(frozen=True)
class Bill:
    """One customer's day. Sums are paid to the customer, so consumption makes them negative."""

    customer: str
    payment_usd: float
    shared_usd: float
    own_control_usd: float
    """What the same tariff would have paid had the customer never joined."""
    dropped_out_hours: int

    @property
    def gain_usd(self) -> float:
        return self.payment_usd + self.shared_usd - self.own_control_usd


class Customer(mesa.Agent):
    """The owner of some of a site's devices, which are known by their place in its list."""

    def __init__(
        self, model: mesa.Model, name: str, states: dict[int, float], settings: CustomerSettings
    ) -> None:
        super().__init__(model)
        self.name, self.states, self._patience_days = name, states, settings.leave_after_days
        self._dropouts = [dropout for dropout in settings.dropouts if dropout.customer == name]
        self.gain_usd, self.days_worse_off = 0.0, 0
        self.leaves_on: date | None = None

    def has_left(self, on: date) -> bool:
        return self.leaves_on is not None and on >= self.leaves_on

    def drops_out(self, start: datetime) -> bool:
        """Whether the customer has planned to take back control for the step from this time."""
        return any(dropout.applies(start) for dropout in self._dropouts)

    def deliver(self, today: SiteDay, step: int, setpoints_kw: Floats) -> dict[int, Reading]:
        """Run each device at its setpoint for one step, as far as its power allows."""
        readings, is_paid = {}, not self.has_left(today.day.date)
        for device, state in self.states.items():
            limits = today.limits[device]
            kw = float(min(max(setpoints_kw[device], limits.min_kw[step]), limits.max_kw[step]))
            if limits.state is not None:
                self.states[device] = limits.state.after(step, state, kw)
            payment_usd = today.rates.device_payment_usd(device, step, kw) if is_paid else 0.0
            readings[device] = Reading(kw, self.states[device], payment_usd)
        return readings

    def consider(self, bill: Bill, on: date) -> None:
        """Give notice after too many days in a row of being worse off, all told, than alone."""
        self.gain_usd += bill.gain_usd
        self.days_worse_off = self.days_worse_off + 1 if self.gain_usd < -_NOTICEABLE_USD else 0
        if self.leaves_on is None and self._patience_days and self.days_worse_off >= self._patience_days:
            self.leaves_on = on + _NOTICE
