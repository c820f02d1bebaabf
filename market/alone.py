"""A bulk system cleared with no agents, as its file's own benchmark problem states it."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats
from market.clearing.auction import run_auction
from market.clearing.model import Auction
from market.clearing.outcome import Outcome
from market.rules import RuleSettings
from market.settings import SystemSettings
from market.systems.system import System

_ANY_PRICE_USD_PER_MWH = 1e6


def clear_alone(system: System, settings: SystemSettings, rules: RuleSettings) -> Outcome:
    """Clear all of a system's hours at once.

    An optimal power flow serves its load at any price, and some published cases have prices beyond a
    market's shortage price or floor. So the rules' prices apply only if the load cannot be met exactly.
    """

    def each_hour(price: float) -> Floats:
        return np.full(system.hours, price)

    unbounded = Auction(
        system.during(np.arange(system.hours)),
        system.initial_state,
        ceiling_usd_per_mwh=each_hour(_ANY_PRICE_USD_PER_MWH),
        floor_usd_per_mwh=each_hour(-_ANY_PRICE_USD_PER_MWH),
        gap=settings.gap,
        nodes=settings.nodes,
        pricing=rules.pricing,
    )
    outcome = run_auction(unbounded)
    backstop = (outcome.shed_mw, outcome.spill_mw, outcome.reserve_shortfall_mw)
    # With every unit at its minimum nothing is spilt, and yet the floor is the price.
    priced_by_backstop = np.abs(outcome.price_usd_per_mwh).max() > _ANY_PRICE_USD_PER_MWH / 10
    if not (priced_by_backstop or any(mw.any() for mw in backstop)):
        return outcome
    return run_auction(
        replace(
            unbounded,
            ceiling_usd_per_mwh=each_hour(rules.shortage_usd_per_mwh),
            floor_usd_per_mwh=each_hour(rules.floor_usd_per_mwh),
        )
    )
