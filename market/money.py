"""Where a day's money comes from and where it goes."""

from dataclasses import dataclass

import numpy as np

from groundwork.errors import SolverError
from market.clearing.degeneracy import RESOLUTION_MW
from market.clearing.model import KW_PER_MW
from market.clearing.outcome import Outcome

_TOLERANCE_USD = 1e-3


@dataclass(frozen=True)
class Money:
    """The day-ahead accounts of one day. What loads pay is what all the others get."""

    loads_usd: float
    """For the energy served, shunts included, the reserve and the generators' uplift.

    Under published prices, what the wider market pays for the agents' net export.
    """
    generators_usd: float
    """For energy and reserve."""
    agents_usd: float
    """For their awards, at their buses' prices."""
    congestion_usd: float
    """Each branch's flow times the difference in price between its ends, phase shifters included."""
    generator_uplift_usd: float
    """What the units that the market committed lack of their as-bid cost over the day."""
    surplus_usd: float
    """What those who take a surplus are paid: at a negative floor, the sellers pay for it."""

    @property
    def imbalance_usd(self) -> float:
        """What loads pay and nobody gets."""
        sellers_usd = self.generators_usd + self.generator_uplift_usd + self.agents_usd
        return self.loads_usd - sellers_usd - self.congestion_usd - self.surplus_usd


def count_money(outcome: Outcome, make_whole: bool) -> Money:
    """Each account from its own quantities. Raises SolverError unless they balance."""
    auction, system, price = outcome.auction, outcome.auction.system, outcome.price_usd_per_mwh
    generators_usd = uplift_usd = congestion_usd = 0.0
    for schedule in outcome.schedules:
        revenue_usd = float(price[system.place(schedule.unit.bus)] @ schedule.output_mw)
        revenue_usd += float(outcome.reserve_usd_per_mwh @ schedule.reserve_mw)
        generators_usd += revenue_usd
        if make_whole and schedule.unit.commitment and not schedule.unit.commitment.must_run:
            uplift_usd += max(schedule.cost_usd - revenue_usd, 0)
    agents_usd = sum(
        float(price[system.place(offer.bus)] @ award_kw) / KW_PER_MW
        for offer, award_kw in zip(auction.offers, outcome.award_kw, strict=True)
    )
    if network := system.network:
        spread = price[network.to_bus] - price[network.from_bus]
        congestion_usd = float(np.vdot(spread, network.flows_mw(outcome.injection_mw)))

    loads_usd = float(np.vdot(price, system.demand_mw - outcome.shed_mw))
    loads_usd += float(outcome.reserve_usd_per_mwh @ (system.reserve_mw - outcome.reserve_shortfall_mw))
    surplus_usd = 0.0 - float(np.vdot(price, outcome.spill_mw))
    if auction.takes_prices:
        loads_usd, surplus_usd = loads_usd - surplus_usd, 0.0
    money = Money(
        loads_usd + uplift_usd, generators_usd, float(agents_usd), congestion_usd, uplift_usd, surplus_usd
    )
    # Each quantity is known to the resolution, and no better.
    noise_usd = RESOLUTION_MW * np.abs(price).sum() * (len(auction.offers) + 2)
    if not abs(money.imbalance_usd) <= _TOLERANCE_USD + noise_usd:
        raise SolverError(f"The market's money does not balance, by {money.imbalance_usd:,.4f} USD: {money}")
    return money
