"""Adversarial awards: points of an offer that a market would seldom choose, but may."""

import mesa
import numpy as np

from agents.bidder import Submission
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP, Day
from market.offers import Offer
from vpp.deliverable import Deliverable
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram


class AwardAdversary(mesa.Agent):
    """Knows the fleet, and moves each accepted award to the point of the offer that `kind` names."""

    def __init__(self, model: mesa.Model, kind: str, seed: int) -> None:
        super().__init__(model)
        self._kind, self._seed = kind, seed

    def award_kw(self, day: Day, submission: Submission, cleared_kw: Floats) -> Floats | None:
        """The award in place of the market's, or None to leave that."""
        offer, feasible = submission.offer, submission.offered
        if self._kind == "interior":
            return _interior_kw(
                offer, feasible, cleared_kw, np.random.default_rng([self._seed, day.date.toordinal(), 3])
            )
        return _tightest_kw(offer, feasible, cleared_kw) if self._kind == "tightest" else None


def _interior_kw(offer: Offer, feasible: FeasibleSet, cleared_kw: Floats, rng: np.random.Generator) -> Floats:
    """A seeded point well inside the offer, where a disaggregation has most freedom."""
    if offer.profiles:
        return offer.profiles.kw[rng.integers(len(offer.profiles.kw))]
    if offer.region:
        return _in_region_kw(
            feasible,
            (cleared_kw + Deliverable(feasible).profile_kw(rng.standard_normal(len(cleared_kw)))) / 2,
        )
    return offer.min_kw + rng.uniform(0.25, 0.75, len(cleared_kw)) * (offer.max_kw - offer.min_kw)


def _tightest_kw(offer: Offer, feasible: FeasibleSet, cleared_kw: Floats) -> Floats:
    """The point at which the worst payment comes nearest to the as-bid cost."""
    program = DispatchProgram(feasible)
    if offer.profiles:
        worsts = [program.worst_payment(profile_kw) for profile_kw in offer.profiles.kw]
        worst_usd = np.array([worst.bound if worst else -np.inf for worst in worsts])
        return offer.profiles.kw[(offer.profiles.cost_usd - worst_usd).argmin()]
    cost = program.objective(payment=1.0, export=-offer.price_usd_per_mwh * MWH_PER_KW_STEP)
    with program.lp.bounded(program.exports, offer.min_kw - 1e-6, offer.max_kw + 1e-6):
        tightest = program.try_maximise(cost)
    if tightest is None:
        return cleared_kw
    if offer.region:
        return _in_region_kw(feasible, tightest.export_kw)
    return tightest.export_kw.clip(offer.min_kw, offer.max_kw)


def _in_region_kw(feasible: FeasibleSet, export_kw: Floats) -> Floats:
    """With round-trip losses the offered region is smaller than what can be delivered."""
    return feasible.export_kw(Deliverable(feasible).dispatch_kw(export_kw))
