"""A whole run, from a scenario to its folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from cosim.clock import Clock
from cosim.model import MarketModel
from cosim.results import DayResult
from cosim.run_folder import RunWriter, staging
from cosim.scenario.files import scenario_text
from cosim.scenario.schema import Scenario
from cosim.scenario.site import open_site
from cosim.summary import Totals
from groundwork.errors import InputError
from market.exchange import open_exchange


class Simulation:
    """A scenario whose every input has been read and checked. Nothing is solved until `run`."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.market is None:
            raise InputError(
                "market: it is missing; a run needs market.prices (a price file) or market.system"
            )
        self._scenario, self.days = scenario, scenario.traded_days()
        sites = {name: open_site(own, self.days) for name, own in scenario.by_aggregator().items()}
        exchange = open_exchange(scenario.market, scenario.calendar, self.days)
        self._totals, self._currency = Totals(), exchange.currency
        self.model = MarketModel(scenario, sites, exchange, scenario.market.rules, self.days)
        self.clock = Clock(self.model, scenario.calendar, self.days, scenario.market.rules.gate_closure)

    def run(self, folder: Path, on_day: Callable[[DayResult], None] = lambda _: None) -> dict[str, Any]:
        """Simulate every day, once. Write the folder, and return the summary."""
        with staging(folder) as aside:
            writer = RunWriter(aside, scenario_text(self._scenario))

            def record(result: DayResult) -> None:
                self._totals.add(result)
                writer.add(result)
                on_day(result)

            self.clock.run(record)
            summary = self._totals.summary(self._currency)
            writer.finish(summary)
        return summary
