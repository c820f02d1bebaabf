"""The aggregator: it prices the fleet, offers it, and shares out the award."""

import logging
from dataclasses import dataclass, replace

import mesa
import numpy as np

from agents.forecast import PriceHistory
from agents.outlook import Outlook
from agents.pricing import pricings
from agents.settings import AggregatorSettings
from agents.strategies import STRATEGIES
from groundwork.arrays import Floats
from groundwork.days import Day
from market.conform import conformed, marked_up
from market.offers import Offer
from market.review import ROUNDING
from market.rules import RuleSettings
from vpp.curves.linear import flat_slopes
from vpp.curves.values import DayCurves
from vpp.deliverable import Deliverable, narrowed
from vpp.disaggregation import POLICIES, Plan, Task
from vpp.meter import meter_errors_kw, with_meter_margin
from vpp.reach import repeatable
from vpp.site import Site

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Submission:
    """What the aggregator hands in: an offer for the market, and the curves that it is audited against."""

    offer: Offer
    curves: DayCurves
    idle_kw: Floats
    """The export if the offer is not accepted: the fleet's least necessary consumption."""
    cost_usd_per_kw: Floats
    """The slopes by which surplus is measured: the curve's own, or `flat`'s for a concave one."""
    withheld: str | None = None
    """Why the offer is not made after all."""


class Aggregator(mesa.Agent):
    """Trades one site's fleet."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        site: Site,
        settings: AggregatorSettings,
        rules: RuleSettings,
        seed: int,
    ) -> None:
        super().__init__(model)
        self.name, self._site, self._settings, self._rules, self._seed = name, site, settings, rules, seed
        self.history = PriceHistory()
        self._projected_states = site.initial_states
        """Where the days that are already planned will leave each device."""
        self._promises: dict[Day, Deliverable] = {}

    def prepare(self, day: Day) -> Submission:
        """Price and offer a day, from the projected states and the prices published so far."""
        settings, today = self._settings, self._site.on(day)
        feasible = self._site.feasible_set(day, self._projected_states)
        lasting = (
            narrowed(feasible, repeatable(today.fleet.starting_from(self._projected_states))) or feasible
        )
        self._promises[day] = deliverable = Deliverable(lasting, self._rules.quantity_tick_kw)
        scenarios, grid = self.history.scenarios_usd_per_mwh(day), self._site.grid
        at_substation = settings.meter == "substation"
        errors_kw = meter_errors_kw(grid.feeder, today.points, feasible) if grid and at_substation else None

        for curves, touch_kw, rules in pricings(settings, self._rules, feasible, deliverable, scenarios):
            curves = with_meter_margin(curves, errors_kw) if errors_kw else curves
            outlook = Outlook(day, scenarios, rules, curves, touch_kw, deliverable, self.name)
            wanted = STRATEGIES[settings.strategy]().offer(outlook)
            offer, uncovered_usd = conformed(marked_up(wanted, settings.markup_usd_per_mwh), rules)
            if uncovered_usd <= ROUNDING:
                break
        offer = replace(offer, bus=settings.bus, declinable=settings.commitment == "market")
        slopes = flat_slopes(feasible) if curves.is_concave else curves.tangent(touch_kw).y
        submission = Submission(offer, curves, lasting.export_kw(lasting.necessary_kw), slopes)
        return submission if uncovered_usd <= ROUNDING else self._uncovered(submission)

    def _uncovered(self, submission: Submission) -> Submission:
        """A day that the market could decline must not lose money, so it is not offered below cost."""
        reason = "within the rules on prices and no-load costs, no offer covers the payments"
        withheld = submission.offer.declinable
        log.warning(
            f"{self.name}: {reason}. Such an offer is {'withheld' if withheld else 'made below cost'}."
        )
        return replace(submission, withheld=reason if withheld else None)

    def plan(self, day: Day, award_kw: Floats, *, accepted: bool) -> Plan:
        """Share out an award, or as much of it as can be met. That fixes the next day's start."""
        deliverable = self._promises.pop(day)
        feasible = deliverable.feasible
        if accepted:
            known_kw = deliverable.dispatch_kw(award_kw)
            # Seeded by the date, so that a day's draw does not depend on the days before it.
            rng = np.random.default_rng([self._seed, day.date.toordinal()])
            plan = POLICIES[self._settings.disaggregation](
                Task(feasible, feasible.export_kw(known_kw), known_kw, rng)
            )
        else:
            plan = Plan(feasible.necessary_kw, "least necessary")
        self._projected_states = feasible.fleet.end_states(plan.power_kw)
        return plan
