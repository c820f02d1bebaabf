"""The feasible set W p ≤ u of one day, with the export x = D p and the payment P(p)."""

from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from vpp.fleet import Fleet
from vpp.network import VoltageLimits
from vpp.settings import EXACT_DEVICES
from vpp.tariff import Rates


@dataclass(frozen=True)
class FeasibleSet:
    """Arrays are [device, step], as every dispatch is."""

    fleet: Fleet
    """Tightened: each limit is one that the device can reach."""
    rates: Rates
    necessary_kw: Floats
    """The fleet drawing only what it must. It is feasible, so the set is never empty."""
    export_per_kw: Floats
    """D: the export at the substation for each kW that a device injects."""
    baseline_kw: Floats
    """The export in each step with the fleet idle."""
    network: tuple[VoltageLimits, ...] = ()
    """One for each step, or none without a feeder."""
    exact_devices: int = EXACT_DEVICES

    @property
    def steps(self) -> int:
        return self.fleet.steps

    @property
    def is_exact(self) -> bool:
        """Whether whole-day programs take all devices at once. If not, see `vpp.groups`."""
        return len(self.fleet.names) <= self.exact_devices

    @property
    def members(self) -> Flags:
        """The devices that count towards the export, which are all but those whose owners have left."""
        return np.count_nonzero(self.export_per_kw, axis=1) > 0

    def export_kw(self, power_kw: Floats) -> Floats:
        """x = D p."""
        return np.einsum("dt,dt->t", self.export_per_kw, power_kw)

    def payment_usd(self, power_kw: Floats) -> Floats:
        """P(p) in each step."""
        return self.rates.payment_usd(power_kw).sum(axis=0)

    def only(self, devices: Ints) -> "FeasibleSet":
        """Some of the devices, as one program and without the network."""
        fleet, rates, per_kw = self.fleet.only(devices), self.rates[devices, :], self.export_per_kw[devices]
        return FeasibleSet(
            fleet, rates, self.necessary_kw[devices], per_kw, self.baseline_kw, exact_devices=len(devices)
        )

    def window(self, first: int, stop: int) -> "FeasibleSet":
        """Steps [first, stop) alone. It is an outer bound, as it forgets the other steps' voltages."""
        steps = slice(first, stop)
        return replace(
            self,
            fleet=self.fleet.window(steps),
            rates=self.rates[:, steps],
            necessary_kw=self.necessary_kw[:, steps],
            export_per_kw=self.export_per_kw[:, steps],
            baseline_kw=self.baseline_kw[steps],
            network=self.network[steps],
        )
