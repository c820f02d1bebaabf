"""Customers' bills, each against a second life in which the customer never joined."""

from collections.abc import Sequence

import numpy as np

from agents.customer import Bill, Customer, Reading
from groundwork.arrays import Flags, Floats, Ints
from vpp.comfort import reachable
from vpp.own_control import own_control_kw
from vpp.site import SiteDay


class Billing:
    """Keeps the states of that second life. `owners` gives each device's place in `customers`."""

    def __init__(
        self, customers: Sequence[Customer], owners: Ints, states: Floats, profit_share: float
    ) -> None:
        self._customers, self._owners, self._profit_share = customers, owners, profit_share
        self.own_states = states

    def bills(
        self, today: SiteDay, readings: Sequence[Sequence[Reading]], profit_usd: float, dropped_out: Flags
    ) -> tuple[Bill, ...]:
        """The bills of those who are still members, each of whom then thinks it over."""
        fleet = reachable(today.fleet.starting_from(self.own_states))
        own_kw = own_control_kw(fleet, today.rates)
        self.own_states = fleet.end_states(own_kw)

        members = np.array([not customer.has_left(today.day.date) for customer in self._customers])
        power_kw = np.array([[reading.kw for reading in step] for step in readings]).T
        paid_usd, alone_usd, moved_kw = (
            np.bincount(self._owners, by_device.sum(axis=1)) * members
            for by_device in (
                today.rates.payment_usd(power_kw),
                today.rates.payment_usd(own_kw),
                np.abs(power_kw - own_kw),
            )
        )
        # Those who were moved furthest from their own choice get most.
        weights = moved_kw if moved_kw.sum() > 1e-6 else members.astype(float)
        shared_usd = self._profit_share * max(profit_usd, 0.0) * weights / (weights.sum() or 1.0)

        bills = []
        for place in np.flatnonzero(members).tolist():
            customer, hours_out = self._customers[place], int(dropped_out[place].sum())
            bills.append(Bill(customer.name, paid_usd[place], shared_usd[place], alone_usd[place], hours_out))
            customer.consider(bills[-1], today.day.date)
        return tuple(bills)
