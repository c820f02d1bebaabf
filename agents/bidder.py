"""The aggregator's work at gate closure: from a day's sets and past prices to a submission."""

import logging
from dataclasses import dataclass, replace

import numpy as np

from agents.forecast import FORECASTERS, Forecaster, History
from agents.outlook import Outlook
from agents.plugins import answerable, chosen
from agents.pricing import pricings
from agents.settings import AggregatorSettings
from agents.strategies import STRATEGIES, Strategy
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP, Day
from market.conform import conformed, marked_up
from market.offers import Offer
from market.review import ROUNDING, breaches
from market.rules import RuleSettings
from vpp.curves.linear import flat_slopes
from vpp.curves.values import Box, DayCurves
from vpp.deliverable import Deliverable
from vpp.feasible import FeasibleSet
from vpp.meter import with_meter_margin

log = logging.getLogger(__name__)

_MOST_DAYS = 3660


@dataclass(frozen=True)
class Submission:
    """What the aggregator hands in: an offer for the market, and the curves that it is audited against."""

    offer: Offer
    curves: DayCurves
    offered: FeasibleSet
    """The set that the offer was made from. Only an adversary looks at it."""
    cost_usd_per_kw: Floats
    """The slopes by which surplus is measured: the curve's own, or `flat`'s for a concave one."""
    gap_usd: float
    """The most expected surplus that solving a large fleet in groups can have cost."""
    withheld: str | None = None
    """Why the offer is not made after all."""

    @property
    def idle_kw(self) -> Floats:
        """The export if the offer is not accepted: the fleet's least necessary consumption."""
        return self.offered.export_kw(self.offered.necessary_kw)


class Bidder:
    """One aggregator's forecaster, curves and strategy. It remembers nothing from day to day."""

    def __init__(self, name: str, settings: AggregatorSettings, rules: RuleSettings) -> None:
        self._name, self._settings, self._rules = name, settings, rules
        self._strategy = chosen(settings.strategy, Strategy, STRATEGIES)  # type: ignore[type-abstract]
        self.forecaster = chosen(settings.forecast, Forecaster, FORECASTERS)  # type: ignore[type-abstract]
        with answerable(settings.forecast):
            if not isinstance(days := self.forecaster.history_days, int) or not 0 <= days <= _MOST_DAYS:
                raise ValueError(f"history_days should be a whole number from 0 to {_MOST_DAYS}, not {days}")

    def submission(
        self,
        day: Day,
        history: History,
        covered: FeasibleSet,
        deliverable: Deliverable,
        meter_errors_kw: Box | None,
    ) -> Submission:
        """Price what is `covered`, and offer what is `deliverable`."""
        settings, scenarios = self._settings, self._scenarios(day, history)
        for curves, touch_kw, rules in pricings(settings, self._rules, covered, deliverable, scenarios):
            deliverable.likely_rows = curves.box.binding_rows
            curves = with_meter_margin(curves, meter_errors_kw) if meter_errors_kw else curves
            outlook = Outlook(day, scenarios.copy(), rules, curves, touch_kw, deliverable, self._name)
            offer, uncovered_usd = self._offer(outlook)
            if uncovered_usd <= ROUNDING:
                break
        offer = replace(
            offer, seller=self._name, bus=settings.bus, declinable=settings.commitment == "market"
        )
        slopes = flat_slopes(covered) if curves.is_concave else curves.tangent(touch_kw).y
        gap_usd = deliverable.gap * MWH_PER_KW_STEP
        if uncovered_usd <= ROUNDING:
            return Submission(offer, curves, deliverable.feasible, slopes, gap_usd)
        # A day that the market could decline must not lose money, so it is not offered below cost.
        reason = "within the rules on prices and no-load costs, no offer covers the payments"
        log.warning(
            f"{self._name}: {reason}. The offer is {'withheld' if offer.declinable else 'below cost'}."
        )
        return Submission(
            offer, curves, deliverable.feasible, slopes, gap_usd, reason if offer.declinable else None
        )

    def _scenarios(self, day: Day, history: History) -> Floats:
        with answerable(self._settings.forecast, f" on {day.date}"):
            shown = [(earlier, prices.copy()) for earlier, prices in history]
            scenarios = np.atleast_2d(np.array(self.forecaster().scenarios(day, shown), float))
            if scenarios.shape[1:] != (len(day),) or not scenarios.size or not np.isfinite(scenarios).all():
                raise ValueError(
                    f"it should return finite prices [scenario, {len(day)}], not {scenarios.shape}"
                )
        return scenarios

    def _offer(self, outlook: Outlook) -> tuple[Offer, float]:
        """The offer, and the most by which the rules have pushed it below the curve."""
        with answerable(self._settings.strategy, f" on {outlook.day.date}"):
            offer = self._strategy().offer(outlook)
            if self._strategy not in STRATEGIES.values():
                offer = _checked(offer, len(outlook.day), self._rules)
            return conformed(marked_up(offer, self._settings.markup_usd_per_mwh), outlook.rules)


def _checked(offer: object, steps: int, rules: RuleSettings) -> Offer:
    """What a user's strategy returned, as an offer that the market can clear."""
    if not isinstance(offer, Offer) or len(offer.min_kw) != steps:
        raise TypeError(f"it should return an offer for {steps} hours, not {offer!r:.80}")
    ends_kw = np.asarray(offer.min_kw, float), np.asarray(offer.max_kw, float)
    prices = np.asarray(offer.price_usd_per_mwh, float)
    offer = replace(offer, min_kw=ends_kw[0], max_kw=ends_kw[1], price_usd_per_mwh=prices)
    if offer.profiles and np.abs(offer.profiles.kw - offer.profiles.kw.clip(*ends_kw)).max() > ROUNDING:
        raise ValueError("its profiles should lie between its min_kw and max_kw")
    if broken := breaches(offer, rules):
        raise ValueError(f"its offer breaks the rules: {'; '.join(broken)}. See outlook.conform")
    return offer
