"""One aggregator with its site, its customers and their utility, and what passes between them in a day."""

from dataclasses import dataclass, field, replace

import mesa
import numpy as np

from agents.adversary import AwardAdversary
from agents.aggregator import Aggregator
from agents.bidder import Submission
from agents.customer import Customer, Reading
from agents.operator import Award, Status
from agents.utility import DistributionUtility
from cosim.audit import Cause, DayAuditor, HourAudit, Terms
from cosim.billing import Billing
from cosim.replay import replay_hour
from cosim.results import Account, Trade
from cosim.scenario.schema import Scenario
from groundwork.arrays import Flags, Floats
from groundwork.days import Day
from market.rules import RuleSettings
from market.settlement import Settlement
from vpp.comfort import reachable
from vpp.course import Hour
from vpp.foresight import best_surplus_usd
from vpp.own_control import own_control_kw
from vpp.reach import follow, tighten
from vpp.site import Site
from vpp.uncertainty.outturn import Outturn


@dataclass
class Delivery:
    """A day that is under way."""

    day: Day
    trade: Trade
    auditor: DayAuditor
    dropped_out: Flags
    """[customer, step]."""
    outside_band: Flags
    own_kw: Floats | None
    """What each device does under its owner's control, if any is that day."""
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
        self.outturn = Outturn(site, scenario.uncertainty, scenario.seed, scenario.calendar.zone)
        self.aggregator = Aggregator(model, name, site, scenario.aggregator, rules, scenario.seed)
        self.adversary = AwardAdversary(model, scenario.aggregator.award, scenario.seed)
        self._utility = DistributionUtility(model, scenario.utility) if scenario.utility else None
        owned: dict[str, dict[int, float]] = {}
        for place, device in enumerate(site.devices):
            owned.setdefault(device.owner, {})[place] = device.initial_state
        self.customers = [
            Customer(model, owner, states, scenario.customers) for owner, states in owned.items()
        ]
        places = {owner: place for place, owner in enumerate(owned)}
        self._owners = np.array([places[device.owner] for device in site.devices])
        self.billing = Billing(
            self.customers, self._owners, site.initial_states, scenario.aggregator.profit_share
        )
        self.disturbed = False
        """Whether anything unforeseen happened on the last day that was closed."""

    @property
    def states(self) -> Floats:
        """What the customers' meters show now."""
        states = np.empty(len(self._site.devices))
        for customer in self.customers:
            states[list(customer.states)] = list(customer.states.values())
        return states

    def _gone(self, day: Day) -> Flags:
        return np.array([customer.has_left(day.date) for customer in self.customers])[self._owners]

    def offer(self, day: Day) -> Submission:
        """The aggregator learns who has given notice, and prepares its offer."""
        spread = self.outturn.spread(day) if self.outturn.has_band else None
        return self.aggregator.prepare(day, self._gone(day), spread)

    def accept(self, day: Day, submission: Submission, award: Award) -> Trade:
        """The aggregator hears the day's prices, and plans its award."""
        aggregator, ahead = self.aggregator, self.aggregator.latest
        aggregator.history.append((day, award.price_usd_per_mwh))
        trade = Trade(submission, award, aggregator.plan(award.kw, accepted=award.status is Status.ACCEPTED))
        if not self.outturn.has_band:
            return trade
        free_usd, guarded_usd = (
            best_surplus_usd(each, trade.margin_usd_per_kw) for each in (ahead.forecast, ahead.offered)
        )
        return replace(trade, guaranteed=ahead.corrections is not None, band_cost_usd=free_usd - guarded_usd)

    def begin_delivery(self, day: Day, trade: Trade) -> Delivery:
        """The auditor reads the meters, and takes the submitted curves and the award."""
        scenario, states, gone, actual = self._scenario, self.states, self._gone(day), self.outturn.on(day)
        terms = Terms(
            trade.submission.curves, trade.award.kw, scenario.aggregator.meter == "substation", gone
        )
        auditor = DayAuditor(self._site, actual, states, terms, worst_hours=scenario.audit.worst_hours)
        auditor.cause = Cause.EARLIER_DAY if self.disturbed else None

        dropped_out = self._dropouts(day)
        dropped_out[self._owners[gone]] = False
        alone = dropped_out.any() or gone.any()
        own_kw = (
            own_control_kw(reachable(actual.fleet.starting_from(states)), actual.rates) if alone else None
        )
        return Delivery(day, trade, auditor, dropped_out, self.outturn.outside_band(day), own_kw)

    def _dropouts(self, day: Day) -> Flags:
        """[customer, step]: by chance, or by the scenario's list."""
        settings = self._scenario.customers
        rng = np.random.default_rng([self._scenario.seed, day.date.toordinal(), 2])
        dropped_out = rng.random((len(self.customers), len(day))) < settings.dropout_rate
        if settings.dropouts:
            dropped_out |= [
                [customer.drops_out(start) for start in day.starts] for customer in self.customers
            ]
        return dropped_out

    def deliver(self, delivery: Delivery, step: int) -> None:
        """The aggregator sends setpoints, the utility reviews them, the customers run, the auditor checks."""
        states, hour, actual = self.states, self._hour(delivery, step), self.outturn.on(delivery.day)
        course, grid = self.aggregator.course, self._site.grid
        setpoints_kw = course.setpoints_kw(step, states, hour)
        events = {Cause.BAND: delivery.outside_band[step], Cause.DROPOUT: delivery.dropped_out[:, step].any()}
        if hour is not None:
            events[Cause.UTILITY] = (
                not hour.allowed_kw[0] <= delivery.trade.award.kw[step] <= hour.allowed_kw[1]
            )
        if hour is not None and self._utility and grid:
            point, forced_kw = actual.points[step], delivery.auditor.feasible.necessary_kw[:, step]
            override_kw = self._utility.review(
                setpoints_kw,
                lambda: course.gentlest_kw(step, states, hour),
                lambda power_kw: replay_hour(grid, point, power_kw, forced_kw).is_unsafe,
            )
            if override_kw is not None:
                setpoints_kw, events[Cause.UTILITY] = override_kw, True

        meters: dict[int, Reading] = {}
        for customer in self.customers:
            meters |= customer.deliver(actual, step, setpoints_kw)
        readings = tuple(meters[place] for place in range(len(meters)))
        delivery.readings.append(readings)
        delivery.audits.append(
            delivery.auditor.check(step, readings, [cause for cause, held in events.items() if held])
        )

    def _hour(self, delivery: Delivery, step: int) -> Hour | None:
        """What the aggregator learns as a step begins: that step's conditions, and none of the later ones."""
        day, customers = delivery.day, self._scenario.customers
        if self.outturn.is_forecast and not (self._utility or customers.can_act):
            return None
        actual, forecast = self.outturn.on(day), self._site.on(day)
        fleet, unavailable = actual.fleet, delivery.dropped_out[self._owners, step] | self._gone(day)
        own_kw = np.zeros(len(unavailable))
        if delivery.own_kw is not None and unavailable.any():
            rest = reachable(fleet.window(slice(step, None)).starting_from(self.states))
            own_kw = follow(tighten(rest), delivery.own_kw[:, step:])[:, 0]
        rows_pu = (
            actual.points[step].idle.rows_pu - forecast.points[step].idle.rows_pu if actual.points else None
        )
        allowed_kw = self._utility.allowed_kw(day.starts[step]) if self._utility else (-np.inf, np.inf)
        limits = fleet.min_kw[:, step], fleet.max_kw[:, step], fleet.drift_kwh[:, step]
        return Hour(*limits, rows_pu, unavailable, own_kw, allowed_kw)

    def close(self, delivery: Delivery, settlement: Settlement) -> Account:
        """The day's account, and the customers' bills."""
        trade, auditor, readings = delivery.trade, delivery.auditor, tuple(delivery.readings)
        self.aggregator.close(self.states)
        self.disturbed = any(audit.events for audit in delivery.audits)
        profit_usd = settlement.revenue_usd.sum() + settlement.make_whole_usd
        profit_usd -= sum(audit.payment_usd for audit in delivery.audits)
        bills = self.billing.bills(self.outturn.on(delivery.day), readings, profit_usd, delivery.dropped_out)
        wanted = self._scenario.audit.foresight
        foresight_usd = best_surplus_usd(auditor.feasible, trade.margin_usd_per_kw) if wanted else None
        known = auditor.feasible, auditor.limits, self._site.grid.feeder.nodes if self._site.grid else ()
        return Account(
            self.name, trade, *known, readings, tuple(delivery.audits), settlement, bills, foresight_usd
        )
