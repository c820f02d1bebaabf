"""Clearing an auction: commit the units, choose among the agents' alternatives, price, and dispatch."""

import numpy as np

from groundwork.arrays import Floats, Ints
from market.clearing.degeneracy import lowest_duals, share_ties
from market.clearing.highs import InfeasibleError
from market.clearing.model import Auction, Model, build_model
from market.clearing.optimum import EXACT_USD, WHOLE, Choice, choose_integers, optimise
from market.clearing.outcome import Outcome, read_outcome
from market.clearing.parts import join, split
from market.clearing.program import Program


def run_auction(auction: Auction, commitment: Floats | None = None) -> Outcome:
    """The outcome of least as-bid cost, if need be with the `commitment` of an earlier outcome held."""
    return join(auction, [_clear(part, commitment) for part in split(auction)])


def _clear(auction: Auction, commitment: Floats | None) -> Outcome:
    model = build_model(auction)
    program, on, gap_usd = model.program, model.commitment, 0.0
    if commitment is None and program.integer[on].any():
        choice = _commit(auction, model)
        commitment, gap_usd = choice.values[on], choice.gap_usd
    if commitment is not None and on.size:
        program = model.committed(commitment)
    if len(integers := np.flatnonzero(program.integer)):
        choice = _choose_for_agents(program, auction.nodes)
        program, gap_usd = program.fixing(integers, choice.values[integers]), max(gap_usd, choice.gap_usd)

    dispatch = optimise(program)
    relaxed = auction.pricing == "relaxed" and model.program.integer.any()
    priced = np.concatenate([model.balance.ravel(), model.requirement])
    duals = lowest_duals(optimise(model.program) if relaxed else dispatch, priced)
    blocks = _blocks(auction, model, dispatch.vertex.values)
    steps = np.broadcast_to(np.arange(blocks.shape[1]), blocks.shape)
    offered = blocks >= 0
    values = share_ties(dispatch, blocks[offered], steps[offered], model.backstop)
    return read_outcome(auction, model, values, duals, gap_usd if gap_usd > EXACT_USD else 0.0)


def _commit(auction: Auction, model: Model) -> Choice:
    """Serve all load and reserve if some commitment can.

    Otherwise a search that stops at its gap would shed a little load here and there, at the shortage price.
    """
    firm = model.program.fixing(model.backstop, np.zeros(len(model.backstop)))
    try:
        return choose_integers(firm, auction.gap, auction.nodes)
    except InfeasibleError:
        return choose_integers(model.program, auction.gap, auction.nodes)


def _choose_for_agents(program: Program, nodes: int) -> Choice:
    """With no gap, since a fleet's whole day is worth less than that of a large system.

    Unless a fleet sets a price, the relaxation is already whole, and much faster than a search.
    """
    values = optimise(program).vertex.values[: len(program.cost)]
    if np.abs(values - values.round())[program.integer].max() < WHOLE:
        return Choice(values.round(), 0.0)
    return choose_integers(program, 0, nodes)


def _blocks(auction: Auction, model: Model, values: Floats) -> Ints:
    """[block, step]: the columns that share ties, or −1 while a block's unit is off."""
    blocks = [model.shed]
    for at in model.units:
        if not at.unit.cost.usd_per_mw2h:
            blocks.append(at.blocks if at.on is None else np.where(values[at.on] > 0.5, at.blocks, -1))
    blocks += [at.award for offer, at in zip(auction.offers, model.offers, strict=True) if offer.is_plain]
    return np.vstack(blocks)
