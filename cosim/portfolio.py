"""One aggregator with its site and its customers, and what passes between them in a day."""

from dataclasses import dataclass, field

import mesa
import numpy as np

from agents.aggregator import Aggregator
from agents.customer import Customer, Reading
from cosim.audit import DayAuditor, HourAudit
from cosim.results import Account, Trade
from cosim.scenario.schema import Scenario
from groundwork.arrays import Floats
from groundwork.days import Day
from market.rules import RuleSettings
from market.settlement import Settlement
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

    @property
    def metered_kw(self) -> Floats:
        return np.array([audit.metered_kw for audit in self.audits])


class Portfolio:
    """The agents behind one offer."""

    def __init__(
        self, model: mesa.Model, name: str, scenario: Scenario, site: Site, rules: RuleSettings
    ) -> None:
        self.name, self._scenario, self._site = name, scenario, site
        self.aggregator = Aggregator(model, name, site, scenario.aggregator, rules, scenario.seed)
        owned: dict[str, dict[int, float]] = {}
        for place, device in enumerate(site.devices):
            owned.setdefault(device.owner, {})[place] = device.initial_state
        self.customers = [Customer(model, owner, states) for owner, states in owned.items()]

    @property
    def states(self) -> Floats:
        """What the customers' meters show now."""
        states = np.empty(len(self._site.devices))
        for customer in self.customers:
            states[list(customer.states)] = list(customer.states.values())
        return states

    def begin_delivery(self, day: Day, trade: Trade) -> Delivery:
        """The auditor reads the meters, and takes the submitted curves and the award."""
        at_substation = self._scenario.aggregator.meter == "substation"
        auditor = DayAuditor(
            self._site, day, self.states, trade.submission.curves, trade.award.kw, at_substation
        )
        return Delivery(day, trade, auditor)

    def deliver(self, delivery: Delivery, step: int) -> None:
        """The customers run one step of the plan, and the auditor checks their meters."""
        today, setpoints_kw = self._site.on(delivery.day), delivery.trade.plan.power_kw[:, step]
        meters: dict[int, Reading] = {}
        for customer in self.customers:
            meters |= customer.deliver(today, step, setpoints_kw)
        readings = tuple(meters[place] for place in range(len(meters)))
        delivery.readings.append(readings)
        delivery.audits.append(delivery.auditor.check(step, readings))

    def close(self, delivery: Delivery, settlement: Settlement) -> Account:
        """The day's account."""
        trade, foresight_usd = delivery.trade, None
        if self._scenario.audit.foresight:
            foresight_usd = best_surplus_usd(delivery.auditor.feasible, trade.margin_usd_per_kw)
        names = delivery.auditor.feasible.fleet.names
        readings, audits = tuple(delivery.readings), tuple(delivery.audits)
        return Account(self.name, trade, names, readings, audits, settlement, foresight_usd)
