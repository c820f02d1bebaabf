"""A large day whose steps do not depend on each other, cleared a few steps at a time.

The simplex method's memory grows with the size of a program, and its time faster than that.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundwork.arrays import Ints
from market.clearing.model import Auction
from market.clearing.outcome import Outcome, Schedule

_BALANCES = 500
"""About how many buses times steps a part has."""


def split(auction: Auction) -> list[Auction]:
    """The auction in parts, in the order of time; or whole, if it is small or something ties its steps."""
    system = auction.system
    count = min(system.load_mw.size // _BALANCES, system.hours)
    if count < 2 or auction.state or not all(offer.is_plain for offer in auction.offers):
        return [auction]
    return [_during(auction, steps) for steps in np.array_split(np.arange(system.hours), count)]


def _during(auction: Auction, steps: Ints) -> Auction:
    return replace(
        auction,
        system=auction.system.during(steps),
        ceiling_usd_per_mwh=auction.ceiling_usd_per_mwh[steps],
        floor_usd_per_mwh=auction.floor_usd_per_mwh[steps],
        offers=[
            replace(
                offer,
                min_kw=offer.min_kw[steps],
                max_kw=offer.max_kw[steps],
                price_usd_per_mwh=offer.price_usd_per_mwh[steps],
            )
            for offer in auction.offers
        ],
    )


def join(auction: Auction, parts: Sequence[Outcome]) -> Outcome:
    """The outcome of an auction, from those of its parts."""
    if len(parts) == 1:
        return parts[0]
    schedules = tuple(
        Schedule(
            unit,
            on=np.hstack([piece.on for piece in pieces]),
            output_mw=np.hstack([piece.output_mw for piece in pieces]),
            reserve_mw=np.hstack([piece.reserve_mw for piece in pieces]),
            cost_usd=sum(piece.cost_usd for piece in pieces),
            state=None,
        )
        for unit, *pieces in zip(auction.system.units, *(part.schedules for part in parts), strict=True)
    )
    return replace(
        parts[0],
        auction=auction,
        price_usd_per_mwh=np.hstack([part.price_usd_per_mwh for part in parts]),
        reserve_usd_per_mwh=np.hstack([part.reserve_usd_per_mwh for part in parts]),
        schedules=schedules,
        award_kw=tuple(map(np.hstack, zip(*(part.award_kw for part in parts), strict=True))),
        shed_mw=np.hstack([part.shed_mw for part in parts]),
        spill_mw=np.hstack([part.spill_mw for part in parts]),
        reserve_shortfall_mw=np.hstack([part.reserve_shortfall_mw for part in parts]),
    )
