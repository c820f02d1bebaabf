"""What the first day's curves must cover: the forecast, or with a band, every outcome inside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cosim.audit import PAYMENT_TOLERANCE_USD
from cosim.scenario.schema import Scenario
from cosim.scenario.site import open_site
from vpp.budget import Budget
from vpp.curves.values import Curve
from vpp.deliverable import narrowed
from vpp.feasible import FeasibleSet
from vpp.network import held_back
from vpp.proof.verify import Verdict, verify
from vpp.reach import keeps_limits, tighten
from vpp.uncertainty.band import outer_set
from vpp.uncertainty.outturn import Outturn


class FirstDay:
    """`covered` is the set that a run's curves cover on that day, and `today` has the widest power limits."""

    def __init__(self, scenario: Scenario) -> None:
        days = scenario.model_copy(update={"days": 1}).traded_days()
        site = open_site(scenario, days)
        day, self._states = days[0], site.initial_states
        self._outturn = Outturn(site, scenario.uncertainty, scenario.seed, scenario.calendar.zone)
        self.today, self._forecast = site.on(day), site.feasible_set(day, self._states)
        self.covered = self._forecast
        if self._outturn.has_band:
            spread, known = self._outturn.spread(day), np.zeros((2, len(self._states)))
            self.covered = outer_set(self._forecast, site.start_fleet(day, self._states), spread, known)
            widest = replace(self.today.fleet, min_kw=spread.min_kw[0], max_kw=spread.max_kw[1])
            self.today = replace(self.today, fleet=widest)

    def verify(self, curves: Sequence[Curve], budget: Budget) -> Verdict:
        """A band's outer set can prove cover, but only a real outcome can disprove it."""
        outer = verify(self.covered, curves, PAYMENT_TOLERANCE_USD, budget)
        if outer.covered or not self._outturn.has_band:
            return outer
        verdicts = [verify(each, curves, PAYMENT_TOLERANCE_USD, budget) for each in self._outcomes()]
        worst = max(verdicts, key=lambda verdict: verdict.found_usd)
        bound_usd = max(outer.bound_usd, worst.found_usd)
        return replace(worst, covered=False if worst.counterexample else None, bound_usd=bound_usd)

    def _outcomes(self) -> Iterator[FeasibleSet]:
        yield self._forecast
        for sunniest in self._outturn.sunniest(self.today.day):
            fleet = held_back(sunniest.starting_from(self._states), self._forecast.network)
            if keeps_limits(fleet).all() and (outcome := narrowed(self._forecast, tighten(fleet))):
                yield outcome
