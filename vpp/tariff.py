"""What customers are paid for the power of their devices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.days import MWH_PER_KW_STEP, Day
from vpp.devices import Device
from vpp.settings import OwnTariffSettings, TariffSettings


@dataclass(frozen=True)
class Rates:
    """Dollars for one kW over one step, by device and step: the paper's c_b and c_s."""

    buy_usd_per_kw: Floats
    """Paid to the customer for injection."""
    sell_usd_per_kw: Floats
    """Charged to the customer for consumption."""

    @classmethod
    def of(cls, tariff: TariffSettings, devices: Sequence[Device], day: Day) -> "Rates":
        """Each device's own rates, or else its customer's, or else everyone's."""
        customers, usual = tariff.customers or {}, OwnTariffSettings()
        buy, sell = [], []
        for device in devices:
            own = customers.get(device.owner, usual)
            buy.append(day.spread(device.buy_usd_per_mwh or own.buy_usd_per_mwh or tariff.buy_usd_per_mwh))
            sell.append(
                day.spread(device.sell_usd_per_mwh or own.sell_usd_per_mwh or tariff.sell_usd_per_mwh)
            )
        return cls(np.array(buy) * MWH_PER_KW_STEP, np.array(sell) * MWH_PER_KW_STEP)

    def __getitem__(self, where: tuple[slice | Flags | Ints, slice | int]) -> "Rates":
        return Rates(self.buy_usd_per_kw[where], self.sell_usd_per_kw[where])

    def payment_usd(self, power_kw: Floats) -> Floats:
        """P = c_b·g − c_s·l, element by element."""
        return power_kw * np.where(power_kw > 0, self.buy_usd_per_kw, self.sell_usd_per_kw)

    def device_payment_usd(self, device: int, step: int, power_kw: float) -> float:
        """The same for one device in one step."""
        return float(power_kw * (self.buy_usd_per_kw if power_kw > 0 else self.sell_usd_per_kw)[device, step])
