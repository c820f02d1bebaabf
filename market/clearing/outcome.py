"""What a clearing decided, in the system's terms instead of the program's."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats
from market.clearing.degeneracy import RESOLUTION_MW
from market.clearing.model import KW_PER_MW, Auction, Model, OfferColumns
from market.offers import Offer
from market.systems.units import LONG_HOURS, SystemState, Unit, UnitState


@dataclass(frozen=True)
class Schedule:
    """A unit's day."""

    unit: Unit
    on: Flags
    output_mw: Floats
    reserve_mw: Floats
    cost_usd: float
    """As bid, with no-load and start-up costs."""
    state: UnitState | None
    """At the end of the day, for a unit that has a commitment."""


@dataclass(frozen=True)
class Outcome:
    """An auction's optimum. Arrays are by step, or by bus and step."""

    auction: Auction
    price_usd_per_mwh: Floats
    reserve_usd_per_mwh: Floats
    schedules: tuple[Schedule, ...]
    award_kw: tuple[Floats, ...]
    accepted: tuple[bool, ...]
    """Like the awards, one for each offer."""
    shed_mw: Floats
    spill_mw: Floats
    reserve_shortfall_mw: Floats
    gap: float
    """How far the cost may be above the least, as a share of it."""

    def price_at(self, bus: int | None) -> Floats:
        """The prices at a bus. None stands for the reference."""
        return self.price_usd_per_mwh[self.auction.system.place(bus)]

    @property
    def unserved_mw(self) -> Floats:
        """The load that is shed in each step. What a wider market sells is not."""
        return self.shed_mw.sum(axis=0) * (not self.auction.takes_prices)

    @property
    def state(self) -> SystemState:
        """What the next day starts from."""
        return tuple(schedule.state for schedule in self.schedules if schedule.unit.commitment)

    @property
    def commitment(self) -> Floats:
        """[unit with a commitment, step]: 1 while it is on."""
        on = [schedule.on for schedule in self.schedules if schedule.unit.commitment]
        return np.array(on, dtype=float).reshape(len(on), self.auction.system.hours)

    @property
    def injection_mw(self) -> Floats:
        """What each bus gives to the network."""
        system = self.auction.system
        injection_mw = self.shed_mw - self.spill_mw - system.demand_mw
        for schedule in self.schedules:
            injection_mw[system.place(schedule.unit.bus)] += schedule.output_mw
        for offer, award_kw in zip(self.auction.offers, self.award_kw, strict=True):
            injection_mw[system.place(offer.bus)] += award_kw / KW_PER_MW
        return injection_mw


def read_outcome(auction: Auction, model: Model, values: Floats, duals: Floats, gap_usd: float) -> Outcome:
    """The outcome of a solution, given the duals of the balances followed by those of the reserve."""
    steps, nodal = auction.system.hours, model.balance.size
    # Rounding takes off the solver's last digits, and a zero's sign. A file's price must come back exactly.
    price = duals[:nodal].reshape(-1, steps).round(9) + 0.0
    for limit in (auction.floor_usd_per_mwh, auction.ceiling_usd_per_mwh):
        price = np.where(np.abs(price - limit) < 1e-7, limit, price)
    reserve_price, shortfall_mw = np.zeros((2, steps))
    if len(model.requirement):
        reserve_price = duals[nodal:].round(9).clip(min=0) + 0.0
        shortfall_mw = _significant(values[model.reserve_shortfall])

    accepted = tuple(offer.accepted is None or bool(values[offer.accepted] > 0.5) for offer in model.offers)
    award_kw = tuple(
        _award_kw(offer, columns, values) if taken else np.zeros(steps)
        for offer, columns, taken in zip(auction.offers, model.offers, accepted, strict=True)
    )
    cost_usd = model.program.objective(values[: len(model.program.cost)])
    return Outcome(
        auction,
        price,
        reserve_price,
        _schedules(auction, model, values),
        award_kw,
        accepted,
        shed_mw=_significant(values[model.shed]),
        spill_mw=_significant(values[model.spill]),
        reserve_shortfall_mw=shortfall_mw,
        gap=gap_usd / max(abs(cost_usd), 1),
    )


def _significant(mw: Floats) -> Floats:
    return np.where(mw > RESOLUTION_MW, mw, 0.0)


def _award_kw(offer: Offer, columns: OfferColumns, values: Floats) -> Floats:
    """Exactly what was offered, where the solver is only within its tolerance of it."""
    award_kw = (values[columns.award] * columns.kw_per_unit).round(9) + 0.0
    if offer.profiles:
        return offer.profiles.kw[offer.profiles.chosen(award_kw)].copy()
    for end_kw in (offer.min_kw, offer.max_kw):
        award_kw = np.where(
            np.abs(award_kw - end_kw) <= RESOLUTION_MW * columns.kw_per_unit, end_kw, award_kw
        )
    return award_kw.clip(offer.min_kw, offer.max_kw)


def _schedules(auction: Auction, model: Model, values: Floats) -> tuple[Schedule, ...]:
    steps, required_mw = auction.system.hours, auction.system.reserve_mw
    # Spare capacity beyond the requirement is not bought.
    spare_mw = sum((values[at.reserve] for at in model.units if at.reserve is not None), np.zeros(steps))
    bought = np.divide(required_mw, spare_mw, out=np.ones(steps), where=spare_mw > required_mw)
    states, schedules = iter(auction.state), []
    for at in model.units:
        unit = at.unit
        on = np.ones(steps, dtype=bool) if at.on is None else values[at.on] > 0.5
        output_mw = on * (unit.min_mw + values[at.blocks].sum(axis=0))
        reserve_mw = np.zeros(steps) if at.reserve is None else bought * values[at.reserve]
        cost_usd, state = float(unit.cost.usd(output_mw) @ on), None
        if unit.commitment:
            before = next(states) or UnitState(bool(on[0]), LONG_HOURS, 0)
            was_on, hours = before.on, before.hours
            for is_on in on.tolist():
                cost_usd += unit.commitment.startup_usd(hours) if is_on and not was_on else 0
                was_on, hours = is_on, hours + 1 if is_on == was_on else 1
            state = UnitState(was_on, hours, float(output_mw[-1]))
        schedules.append(Schedule(unit, on, output_mw, reserve_mw, cost_usd, state))
    return tuple(schedules)
