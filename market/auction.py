"""The uniform-price auction on one bus.

    minimise    Σ_t  Σ_i c_it q_it + ceiling_t u_t − floor_t s_t
    subject to  Σ_i q_it + u_t − s_t = load_t                        (dual: the price λ_t)
                min_it ≤ q_it ≤ max_it,   u_t, s_t ≥ 0

The backstop, u and s, sells without limit at the ceiling and buys without limit at the floor, so there is
always a solution. Where there are several, a stated rule chooses, never the solver.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from market.offers import Offer

RESOLUTION_KW = 1e-4
"""Less than this sets no price. Far above the solver's tolerance, and far below what a meter sees."""

TIE_USD_PER_MWH = 1e-6
"""Prices this close are one price: the solver cannot be trusted to order them."""


@dataclass(frozen=True)
class Demand:
    """For each step, the load to be met and the prices at which the backstop sells and buys."""

    load_kw: Floats
    ceiling_usd_per_mwh: Floats
    floor_usd_per_mwh: Floats


@dataclass(frozen=True)
class Outcome:
    """An optimum of the auction."""

    price_usd_per_mwh: Floats
    award_kw: Floats
    """A row for each offer, in the order given."""
    backstop_kw: Floats
    """u − s: the load that the offers leave unmet, or, if negative, their surplus."""


def run_auction(offers: Sequence[Offer], demand: Demand) -> Outcome:
    """Clear offers against a demand, at least as-bid cost."""
    shape = (len(offers), len(demand.load_kw))
    min_kw = np.reshape([offer.min_kw for offer in offers], shape)
    max_kw = np.reshape([offer.max_kw for offer in offers], shape)
    asked = np.reshape([offer.price_usd_per_mwh for offer in offers], shape)

    price = _lowest_clearing_price(min_kw, max_kw, asked, demand)
    award_kw = _award(min_kw, max_kw, price - asked, demand.load_kw)
    backstop_kw = demand.load_kw - award_kw.sum(axis=0)
    return Outcome(price, award_kw, np.where(np.abs(backstop_kw) > RESOLUTION_KW, backstop_kw, 0.0))


def _lowest_clearing_price(min_kw: Floats, max_kw: Floats, asked: Floats, demand: Demand) -> Floats:
    """The dual of each step's balance.

    Where the load ends on the edge between two offers, every price between theirs is a dual. A sliver less
    load leaves only the lowest, and also keeps a rounding error from calling on the dearer offer.
    """
    steps = len(demand.load_kw)
    nothing, unlimited = np.zeros(steps), np.full(steps, np.inf)
    cost = np.vstack([asked, demand.ceiling_usd_per_mwh, demand.floor_usd_per_mwh]).ravel()

    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = steps, cost.size
    program.col_cost_ = cost
    # The last two blocks of columns are u and −s, so each column is a single 1 in its step's balance.
    program.col_lower_ = np.vstack([min_kw, nothing, -unlimited]).ravel()
    program.col_upper_ = np.vstack([max_kw, unlimited, nothing]).ravel()
    program.row_lower_ = program.row_upper_ = demand.load_kw - RESOLUTION_KW
    program.a_matrix_.start_ = np.arange(cost.size + 1)
    program.a_matrix_.index_ = np.arange(cost.size) % steps
    program.a_matrix_.value_ = np.ones(cost.size)

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")
    solver.setOptionValue("presolve", "off")
    solver.passModel(program)
    solver.run()
    if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise SolverError(
            f"The market did not clear: HiGHS ended with '{solver.modelStatusToString(status)}'."
        )
    # A dual keeps its bounds only to the solver's tolerance, and a file's price must come back exactly.
    price = np.clip(solver.getSolution().row_dual, demand.floor_usd_per_mwh, demand.ceiling_usd_per_mwh)
    return price + 0.0  # HiGHS gives a zero dual as -0.0, which would be printed so.


def _award(min_kw: Floats, max_kw: Floats, margin_usd_per_mwh: Floats, load_kw: Floats) -> Floats:
    """The awards that complementary slackness allows, with ties shared pro rata.

    An offer below the price gets its maximum and one above it its minimum. Those at the price all get the
    same share of their ranges: the one that leaves the least to the backstop.
    """
    least_kw = np.where(margin_usd_per_mwh > TIE_USD_PER_MWH, max_kw, min_kw)
    most_kw = np.where(margin_usd_per_mwh < -TIE_USD_PER_MWH, min_kw, max_kw)
    wanted_kw = load_kw - least_kw.sum(axis=0)
    tied_kw = (most_kw - least_kw).sum(axis=0)
    share = np.clip(wanted_kw, 0, tied_kw) / np.where(tied_kw > 0, tied_kw, 1)
    return np.clip((1 - share) * least_kw + share * most_kw, least_kw, most_kw)
