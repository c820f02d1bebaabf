"""All that one day hands to the next, as plain data, so that a run can be taken up again where it stopped."""

from datetime import date

import numpy as np
from pydantic import BaseModel, ConfigDict

from cosim.model import MarketModel
from cosim.portfolio import Portfolio
from cosim.results import DayResult
from groundwork.days import Calendar
from market.exchange import SystemState
from vpp.uncertainty.prospect import Opening


class _Plain(BaseModel):
    # A device without a state has NaN for one.
    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="strings")


class _Portfolio(_Plain):
    states: list[float]
    own_states: list[float]
    projected_states: list[float]
    projected_error_kwh: list[list[float]]
    prices: dict[date, list[float]]
    customers: list[tuple[float, int, date | None]]
    disturbed: bool


class Snapshot(_Plain):
    """The model as a day is settled. Tomorrow's trade is left out, since it follows from this again."""

    last_day: date
    system: SystemState
    portfolios: dict[str, _Portfolio]

    @classmethod
    def of(cls, model: MarketModel, settled: DayResult) -> "Snapshot":
        """Take it as `settled` is handed on."""
        last_day = settled.day.date
        portfolios = {name: _saved(portfolio, last_day) for name, portfolio in model.portfolios.items()}
        return cls(last_day=last_day, system=settled.clearing.state, portfolios=portfolios)

    def restore(self, model: MarketModel, calendar: Calendar) -> None:
        """Put a new model in this state, ready for the days after `last_day`."""
        model.operator.state = self.system
        for name, saved in self.portfolios.items():
            portfolio = model.portfolios[name]
            aggregator = portfolio.aggregator
            aggregator.metered_states = np.array(saved.states)
            aggregator.opening = Opening(
                np.array(saved.projected_states), np.array(saved.projected_error_kwh)
            )
            aggregator.history.clear()
            aggregator.history.extend(
                (calendar.day(on), np.array(prices)) for on, prices in saved.prices.items()
            )
            portfolio.billing.own_states, portfolio.disturbed = np.array(saved.own_states), saved.disturbed
            for customer, opinion in zip(portfolio.customers, saved.customers, strict=True):
                customer.states = {device: saved.states[device] for device in customer.states}
                customer.gain_usd, customer.days_worse_off, customer.leaves_on = opinion


def _saved(portfolio: Portfolio, last_day: date) -> _Portfolio:
    aggregator = portfolio.aggregator
    return _Portfolio(
        states=portfolio.states.tolist(),
        own_states=portfolio.billing.own_states.tolist(),
        projected_states=aggregator.opening.states.tolist(),
        projected_error_kwh=aggregator.opening.error_kwh.tolist(),
        prices={day.date: prices.tolist() for day, prices in aggregator.history if day.date <= last_day},
        customers=[(each.gain_usd, each.days_worse_off, each.leaves_on) for each in portfolio.customers],
        disturbed=portfolio.disturbed,
    )
