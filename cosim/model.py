"""The Mesa model: it holds the agents, and says what they exchange at each event of a day."""

from dataclasses import dataclass, field

import mesa
import numpy as np

from agents.aggregator import Aggregator, Submission
from agents.customer import Customer, Reading
from agents.forecast import HISTORY_DAYS
from agents.operator import MarketOperator
from cosim.audit import DayAuditor, HourAudit
from cosim.results import DayResult, Trade
from cosim.scenario.schema import Scenario
from groundwork.days import Day
from market.exchange import Exchange
from vpp.foresight import best_surplus_usd
from vpp.site import Site


@dataclass
class Delivery:
    """A day that is under way."""

    day: Day
    trade: Trade
    auditor: DayAuditor
    readings: list[tuple[Reading, ...]] = field(default_factory=list)
    audits: list[HourAudit] = field(default_factory=list)


class MarketModel(mesa.Model):
    """One aggregator, its customers, and the market operator. The clock is `cosim.clock`."""

    def __init__(self, scenario: Scenario, site: Site, exchange: Exchange, first_day: Day) -> None:
        super().__init__(rng=scenario.seed)
        self._site, self._foresight = site, scenario.audit.foresight
        self.operator = MarketOperator(self, exchange)
        self.aggregator = Aggregator(self, "aggregator", site, scenario.aggregator, scenario.seed)
        for day, prices in exchange.prices_before(first_day, HISTORY_DAYS):
            self.aggregator.history.record(day, prices)
        owned: dict[str, dict[int, float]] = {}
        for place, device in enumerate(site.devices):
            owned.setdefault(device.owner, {})[place] = device.initial_state
        self.customers = [Customer(self, name, states) for name, states in owned.items()]

    def collect_offers(self, day: Day) -> Submission:
        """The gate opens, and the aggregator hands in its offer."""
        self.operator.open_gate(day)
        submission = self.aggregator.prepare(day)
        self.operator.submit(day, submission.offer)
        return submission

    def clear(self, day: Day, submission: Submission) -> Trade:
        """The gate closes, the market publishes, and the aggregator plans the award."""
        self.operator.close_gate()
        clearing = self.operator.clear(day)
        award_kw = clearing.award_kw[self.aggregator.name]
        self.aggregator.history.record(day, clearing.price_usd_per_mwh)
        plan = self.aggregator.plan(day, award_kw)
        return Trade(submission, clearing.price_usd_per_mwh, award_kw, clearing.unserved_mw, plan)

    def begin_delivery(self, day: Day, trade: Trade) -> Delivery:
        """The auditor reads the meters, and takes the submitted curves and the award."""
        states = np.empty(len(self._site.devices))
        for customer in self.customers:
            states[list(customer.states)] = list(customer.states.values())
        return Delivery(
            day, trade, DayAuditor(self._site, day, states, trade.submission.curves, trade.award_kw)
        )

    def deliver(self, delivery: Delivery, step: int) -> None:
        """The customers run one step of the plan, and the auditor checks their meters."""
        today, setpoints_kw = self._site.on(delivery.day), delivery.trade.plan.power_kw[:, step]
        meters: dict[int, Reading] = {}
        for customer in self.customers:
            meters |= customer.deliver(today, step, setpoints_kw)
        readings = tuple(meters[place] for place in range(len(meters)))
        delivery.readings.append(readings)
        delivery.audits.append(delivery.auditor.check(step, readings))

    def settle(self, delivery: Delivery) -> DayResult:
        """The operator pays for what was metered."""
        seller, trade = self.aggregator.name, delivery.trade
        delivered_kw = np.array([audit.delivered_kw for audit in delivery.audits])
        settlement = self.operator.settle(delivery.day, {seller: delivered_kw})[seller]
        feasible = delivery.auditor.feasible
        foresight_usd = best_surplus_usd(feasible, trade.margin_usd_per_kw) if self._foresight else None
        readings, audits = tuple(delivery.readings), tuple(delivery.audits)
        return DayResult(delivery.day, trade, readings, audits, settlement, foresight_usd)
