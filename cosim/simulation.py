"""A whole run, from a scenario to its folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from cosim.clock import Clock
from cosim.fleets import FleetFacts, Fleets
from cosim.folder import claimed, store
from cosim.model import MarketModel
from cosim.origin import Origin
from cosim.report import REPORT
from cosim.report.run_page import run_page
from cosim.results import DayResult
from cosim.run_folder import RUN, RunWriter, is_finished, read_summary
from cosim.scenario.schema import Scenario
from cosim.scenario.site import open_site
from cosim.snapshot import Snapshot
from cosim.summary import Totals
from groundwork.days import Day
from groundwork.errors import InputError
from groundwork.tape import files_on, taping
from market.exchange import open_exchange
from vpp.feeder.drawing import Drawing, draw
from vpp.site import Site


class Simulation:
    """A scenario whose every input has been read and checked. Nothing is solved until `run`.

    A worker is given the `origin`, because paths are spelt as the machine that has the files spells them.
    """

    clock: Clock
    """Once it runs."""

    def __init__(self, scenario: Scenario, origin: Origin | None = None) -> None:
        if scenario.market is None:
            raise InputError(
                "market: it is missing; a run needs market.prices (a price file) or market.system"
            )
        self._calendar, self._rules = scenario.calendar, scenario.market.rules
        self.days = scenario.traded_days()
        with taping({}) as tape, _one_thread():
            self._opened = {name: _opened(own, self.days) for name, own in scenario.by_aggregator().items()}
            sites = {name: site for name, (_, site, _) in self._opened.items()}
            exchange = open_exchange(scenario.market, scenario.calendar, self.days)
            self.model = MarketModel(scenario, sites, exchange, self._rules, self.days)
        self.origin = origin or Origin.of(scenario, tape)
        self.totals, self._currency = Totals(), exchange.currency

    def run(
        self,
        folder: Path,
        on_day: Callable[[DayResult], None] = lambda _: None,
        *,
        resume: bool = False,
        report: bool = True,
    ) -> dict[str, Any]:
        """Simulate once: every day, or with `resume` those that the folder lacks. Return the summary."""
        with claimed(folder, RUN) as claim, _one_thread():
            if resume and is_finished(claim, self.origin):
                summary = read_summary(folder)
                if report and not (folder / REPORT).exists():
                    store(folder / REPORT, run_page(folder))
                return summary
            fleets = {name: FleetFacts.of(*opened, self.days[0]) for name, opened in self._opened.items()}
            writer = RunWriter(claim, self.origin, Fleets(aggregators=fleets), resume=resume)
            if writer.saved:
                self.totals = writer.saved.totals
                writer.saved.snapshot.restore(self.model, self._calendar)

            def record(result: DayResult) -> None:
                self.totals.add(result)
                writer.add(result, self.totals, Snapshot.of(self.model, result))
                on_day(result)

            if days := self.days[self.totals.days :]:
                self.clock = Clock(self.model, self._calendar, days, self._rules.gate_closure)
                self.clock.run(record)
            summary = self.totals.summary(self._currency)
            writer.finish(summary, run_page if report else None)
        return summary


def _opened(own: Scenario, days: list[Day]) -> tuple[Scenario, Site, Drawing | None]:
    """One aggregator's scenario, its site, and the drawing of its feeder."""
    with taping({}) as tape:
        site = open_site(own, days)
    grid = site.grid
    return own, site, draw(grid.feeder, grid.settings.file, files_on(tape)) if grid else None


def _one_thread() -> Any:
    """BLAS sums in an order that depends on its threads, and a run's bytes must not."""
    return threadpool_limits(1, user_api="blas")
