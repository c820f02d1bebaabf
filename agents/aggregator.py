"""The aggregator: it prices the fleet, offers it, and shares out the award."""

from dataclasses import dataclass

import mesa
import numpy as np

from agents.forecast import PriceHistory
from agents.settings import AggregatorSettings
from agents.strategies import Bid, box_bid
from groundwork.arrays import Floats
from groundwork.days import Day
from market.offers import Offer
from vpp.budget import Budget
from vpp.curves.fit import fit_curves
from vpp.curves.values import DayCurves
from vpp.deliverable import narrowed
from vpp.disaggregation import POLICIES, Plan, Task
from vpp.reach import repeatable
from vpp.site import Site


@dataclass(frozen=True)
class Submission:
    """What the aggregator hands in: an offer for the market, and the curves that it is audited against."""

    offer: Offer
    curves: DayCurves


class Aggregator(mesa.Agent):
    """Trades one site's fleet."""

    def __init__(
        self, model: mesa.Model, name: str, site: Site, settings: AggregatorSettings, seed: int
    ) -> None:
        super().__init__(model)
        self.name, self._site, self._settings, self._seed = name, site, settings, seed
        self.history = PriceHistory()
        self._projected_states = site.initial_states
        """Where the days that are already planned will leave each device."""
        self._bids: dict[Day, Bid] = {}

    def prepare(self, day: Day) -> Submission:
        """Price and offer a day, from the projected states and the prices published so far."""
        feasible = self._site.feasible_set(day, self._projected_states)
        wanted = self._settings
        curves = fit_curves(feasible, wanted.curve, wanted.span, Budget(wanted.curve_work), wanted.pieces)
        lasting = repeatable(self._site.on(day).fleet.starting_from(self._projected_states))
        bid = box_bid(
            self.name,
            narrowed(feasible, lasting) or feasible,
            curves,
            self.history.scenarios_usd_per_mwh(day),
        )
        self._bids[day] = bid
        return Submission(bid.offer, curves)

    def plan(self, day: Day, award_kw: Floats) -> Plan:
        """Share out an award. That fixes the states from which the next day is offered."""
        bid = self._bids.pop(day)
        # Seeded by the date, so that a day's draw does not depend on the days before it.
        rng = np.random.default_rng([self._seed, day.date.toordinal()])
        task = Task(bid.feasible, award_kw, bid.box.mixture_kw(award_kw), rng)
        plan = POLICIES[self._settings.disaggregation](task)
        self._projected_states = bid.feasible.fleet.end_states(plan.power_kw)
        return plan
