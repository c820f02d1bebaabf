"""A day's auction, and the program that states it. docs/market.md has the equations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from groundwork.arrays import Floats, Ints
from groundwork.days import STEP_HOURS
from market.clearing.formulation import formulate
from market.clearing.generators import UnitColumns, add_unit
from market.clearing.program import Draft, Program
from market.offers import Offer
from market.systems.network import Network
from market.systems.system import System
from market.systems.units import SystemState

assert STEP_HOURS == 1, "the program takes a price in $/MWh for the cost of one MW in one step"

KW_PER_MW = 1000
RESERVE_SHORTAGE_SHARE = 0.5
"""Missing reserve costs this share of the shortage price, so that reserve gives way before load."""


@dataclass(frozen=True)
class Auction:
    """Everything that decides a day's clearing.

    A backstop sells at the ceiling and buys at the floor, so there is always a solution. In a system it
    sheds load and spills surplus. With both at a published price, it is a market too deep to move.
    """

    system: System
    """With every series cut to the day's steps."""
    state: SystemState
    ceiling_usd_per_mwh: Floats
    floor_usd_per_mwh: Floats
    gap: float
    nodes: int
    pricing: Literal["fixed", "relaxed"] = "fixed"
    offers: Sequence[Offer] = ()

    @property
    def takes_prices(self) -> bool:
        """Whether the backstop is a wider market."""
        return bool((self.ceiling_usd_per_mwh == self.floor_usd_per_mwh).all())


@dataclass(frozen=True)
class OfferColumns:
    """Where an agent's offer is in the program."""

    award: Ints
    kw_per_unit: float
    accepted: int | None
    integers: Ints


@dataclass(frozen=True)
class Model:
    """An auction's program, and where its parts are. The last axis of each is the step."""

    program: Program
    balance: Ints
    """Rows by bus. Their duals are the prices."""
    requirement: Ints
    """Rows of the reserve, or none."""
    units: tuple[UnitColumns, ...]
    offers: tuple[OfferColumns, ...]
    shed: Ints
    spill: Ints
    """By bus, like `shed`."""
    reserve_shortfall: Ints

    @property
    def backstop(self) -> Ints:
        """The columns that stand in for what nobody offers."""
        return np.concatenate([self.shed.ravel(), self.spill.ravel(), self.reserve_shortfall])

    @property
    def commitment(self) -> Ints:
        """The columns that say which units are on, [unit with a commitment, step]."""
        on = [unit.on for unit in self.units if unit.on is not None]
        return np.array(on, dtype=np.int64).reshape(len(on), self.balance.shape[1])

    def committed(self, commitment: Floats) -> Program:
        """The program with the units' commitment given, so that only the agents' integers are left."""
        integer = np.zeros_like(self.program.integer)
        for offer in self.offers:
            integer[offer.integers] = True
        return replace(self.program.fixing(self.commitment, commitment), integer=integer)


def build_model(auction: Auction) -> Model:
    """Write the auction down."""
    system, draft = auction.system, Draft()
    demand_mw = system.demand_mw
    residual_mw, drawn_mw, injects = demand_mw.copy(), demand_mw.clip(min=0), demand_mw < 0
    injects[system.place(None)] = True
    for unit in system.units:
        place = system.place(unit.bus)
        injects[place] = True
        if unit.commitment is None:
            residual_mw[place] -= unit.min_mw
            drawn_mw[place] -= np.minimum(unit.max_mw, 0)
    for offer in auction.offers:
        injects[system.place(offer.bus)] = True
        drawn_mw[system.place(offer.bus)] -= np.minimum(offer.min_kw, 0) / KW_PER_MW

    balance = draft.rows(residual_mw, residual_mw)
    shed = draft.columns(0, drawn_mw, auction.ceiling_usd_per_mwh)
    spill = draft.columns(0, np.where(injects, np.inf, 0), -auction.floor_usd_per_mwh)
    draft.add(balance, shed)
    draft.add(balance, spill, -1)
    if system.network is not None:
        _add_network(draft, system.network, balance)

    requirement = shortfall = np.empty(0, dtype=np.int64)
    if reserved := system.reserve_mw.any():
        requirement = draft.rows(system.reserve_mw, np.inf)
        shortfall = draft.columns(0, np.inf, RESERVE_SHORTAGE_SHARE * auction.ceiling_usd_per_mwh.clip(min=0))
        draft.add(requirement, shortfall)

    states = iter(auction.state)
    units = tuple(
        add_unit(
            draft,
            unit,
            next(states) if unit.commitment else None,
            balance[system.place(unit.bus)],
            requirement if reserved else None,
        )
        for unit in system.units
    )
    offers = tuple(_add_offer(draft, offer, balance[system.place(offer.bus)]) for offer in auction.offers)
    return Model(draft.finished(), balance, requirement, units, offers, shed, spill, shortfall)


def _add_network(draft: Draft, network: Network, balance: Ints) -> None:
    each_step = np.zeros(balance.shape[1])
    widest = np.full(balance.shape, np.inf)
    widest[network.reference] = 0
    angle = draft.columns(-widest, widest)
    flow = draft.columns(network.min_flow_mw[:, None], network.max_flow_mw[:, None], each_step)
    draft.add(balance[network.from_bus], flow, -1)
    draft.add(balance[network.to_bus], flow)
    ohms_law = draft.rows(network.shift[:, None] + each_step, network.shift[:, None])
    draft.add(ohms_law, angle[network.from_bus])
    draft.add(ohms_law, angle[network.to_bus], -1)
    draft.add(ohms_law, flow, -network.reactance_pu[:, None])


def _add_offer(draft: Draft, offer: Offer, balance: Ints) -> OfferColumns:
    if offer.is_plain:
        award = draft.columns(offer.min_kw / KW_PER_MW, offer.max_kw / KW_PER_MW, offer.price_usd_per_mwh)
        draft.add(balance, award)
        draft.offset += offer.no_load_usd
        return OfferColumns(award, KW_PER_MW, None, award[:0])
    award, accepted, integers = formulate(draft, offer)
    draft.add(balance, award, 1 / KW_PER_MW)
    return OfferColumns(award, 1, accepted, integers)
