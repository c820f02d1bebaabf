"""The Mesa model: it holds the agents, and says what they exchange at each event of a day."""

from collections.abc import Mapping, Sequence

import mesa

from agents.bidder import Submission
from agents.operator import MarketOperator
from cosim.portfolio import Delivery, Portfolio
from cosim.results import DayResult, Trade
from cosim.scenario.schema import Scenario
from groundwork.arrays import Floats
from groundwork.days import Day
from market.exchange import Exchange
from market.rules import RuleSettings
from vpp.site import Site


class MarketModel(mesa.Model):
    """The aggregators, their customers, and the market operator. The clock is `cosim.clock`."""

    def __init__(
        self,
        scenario: Scenario,
        sites: Mapping[str, Site],
        exchange: Exchange,
        rules: RuleSettings,
        days: Sequence[Day],
    ) -> None:
        super().__init__(rng=scenario.seed)
        self.operator, self._currency = MarketOperator(self, exchange, rules), exchange.currency
        self.portfolios: dict[str, Portfolio] = {}
        for name, own in scenario.by_aggregator().items():
            self.portfolios[name] = portfolio = Portfolio(self, name, own, sites[name], rules)
            portfolio.outturn.check(days)
            aggregator, bus = portfolio.aggregator, exchange.bus_of(own.aggregator.bus)
            aggregator.history.extend(exchange.prices_before(days[0], aggregator.history_days, bus))

    def collect_offers(self, day: Day) -> dict[str, Submission]:
        """The gate opens, and each aggregator hands in its offer."""
        self.operator.open_gate(day)
        submissions = {name: portfolio.offer(day) for name, portfolio in self.portfolios.items()}
        for submission in submissions.values():
            self.operator.submit(day, submission.offer, submission.idle_kw, submission.withheld)
        return submissions

    def clear(self, day: Day, submissions: Mapping[str, Submission]) -> dict[str, Trade]:
        """The gate closes, the market publishes, and each aggregator plans its award."""
        self.operator.close_gate()

        def overrule(name: str, cleared_kw: Floats) -> Floats | None:
            return self.portfolios[name].adversary.award_kw(day, submissions[name], cleared_kw)

        awards = self.operator.clear(day, overrule)
        return {
            name: self.portfolios[name].accept(day, submissions[name], award)
            for name, award in awards.items()
        }

    def begin_delivery(self, day: Day, trades: Mapping[str, Trade]) -> dict[str, Delivery]:
        """The day's first traded hour starts."""
        return {name: self.portfolios[name].begin_delivery(day, trade) for name, trade in trades.items()}

    def deliver(self, deliveries: Mapping[str, Delivery], step: int) -> None:
        """One step ends."""
        for name, delivery in deliveries.items():
            self.portfolios[name].deliver(delivery, step)

    def settle(self, day: Day, deliveries: Mapping[str, Delivery]) -> DayResult:
        """The operator pays for what was metered."""
        metered_kw = {name: delivery.metered_kw for name, delivery in deliveries.items()}
        clearing, settlements = self.operator.settle(day, metered_kw)
        accounts = (
            self.portfolios[name].close(delivery, settlements[name]) for name, delivery in deliveries.items()
        )
        return DayResult(day, clearing, tuple(accounts), self._currency)
