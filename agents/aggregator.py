"""The aggregator: it offers the fleet, shares out the award, and keeps to its plan through the day."""

import logging
from collections import deque
from dataclasses import dataclass, replace

import mesa
import numpy as np

from agents.bidder import Bidder, Submission
from agents.plugins import answerable
from agents.settings import AggregatorSettings
from agents.sharing import policy
from groundwork.arrays import Flags, Floats
from groundwork.days import Day
from market.rules import RuleSettings
from vpp.course import Course
from vpp.deliverable import Deliverable
from vpp.disaggregation import Plan, Task
from vpp.meter import meter_errors_kw
from vpp.site import Site
from vpp.uncertainty.outturn import Spread
from vpp.uncertainty.prospect import Opening, Prospect, prospect

log = logging.getLogger(__name__)


@dataclass
class _OpenDay:
    day: Day
    prospect: Prospect
    deliverable: Deliverable
    plan: Plan | None = None
    course: Course | None = None


class Aggregator(mesa.Agent):
    """Trades one site's fleet. At most two days are open: today's delivery, and tomorrow's offer."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        site: Site,
        settings: AggregatorSettings,
        rules: RuleSettings,
        seed: int,
    ) -> None:
        super().__init__(model)
        self.name, self._site, self._settings, self._seed = name, site, settings, seed
        self._bidder, self._policy = Bidder(name, settings, rules), policy(settings.disaggregation)
        self._tick_kw = rules.quantity_tick_kw
        self.history_days = self._bidder.forecaster.history_days
        self.history: deque[tuple[Day, Floats]] = deque(maxlen=self.history_days + 1)
        """Published prices, and one day more for a snapshot that is taken after tomorrow has cleared."""
        self.metered_states = site.initial_states
        """At the end of the last day that was closed."""
        self.opening = Opening.exactly(site.initial_states)
        """What that day's plan projected for the same moment."""
        self._open: deque[_OpenDay] = deque()

    def prepare(self, day: Day, gone: Flags, spread: Spread | None) -> Submission:
        """Price and offer a day, from the projected states and the prices published so far."""
        opening = self._projected() if self._open else self.opening
        ahead = prospect(self._site, day, opening, gone, spread)
        if spread and ahead.corrections is None:
            log.warning(
                f"{self.name}: on some days no plan holds for the whole band. See days.csv, guaranteed."
            )
        # Plain constraints describe the whole fleet at once, so `exact` is never solved in groups.
        whole = self._settings.strategy == "exact"
        offered = replace(ahead.offered, exact_devices=len(gone)) if whole else ahead.offered
        self._open.append(_OpenDay(day, ahead, Deliverable(offered, self._tick_kw)))
        errors_kw, grid = None, self._site.grid
        if grid and self._settings.meter == "substation":
            errors_kw = meter_errors_kw(grid.feeder, self._site.on(day).points, ahead.forecast)
        history = list(self.history)[-self.history_days :] if self.history_days else []
        return self._bidder.submission(day, history, ahead.covered, self._open[-1].deliverable, errors_kw)

    @property
    def latest(self) -> Prospect:
        """The sets behind the last offer."""
        return self._open[-1].prospect

    def plan(self, award_kw: Floats, *, accepted: bool) -> Plan:
        """Share out the last offer's award, or as much of it as can be met."""
        offered = self._open[-1]
        feasible = offered.deliverable.feasible
        offered.plan = Plan(feasible.necessary_kw, "least necessary")
        if accepted:
            known_kw = offered.deliverable.dispatch_kw(award_kw)
            # Seeded by the date, so that a day's draw does not depend on the days before it.
            rng = np.random.default_rng([self._seed, offered.day.date.toordinal()])
            with answerable(self._settings.disaggregation, f" on {offered.day.date}"):
                offered.plan = self._policy(Task(feasible, feasible.export_kw(known_kw), known_kw, rng))
        return offered.plan

    @property
    def course(self) -> Course:
        """Today's plan, from the states that the meters showed as the day began."""
        today = self._open[0]
        assert today.plan is not None, "a day is planned before the next is offered"
        if today.course is None:
            fleet = self._site.start_fleet(today.day, self.metered_states)
            today.course = Course(
                today.prospect.forecast, fleet, today.plan.power_kw, today.prospect.corrections
            )
        return today.course

    def close(self, states: Floats) -> None:
        """Today is over, and the meters show these states."""
        self.opening, self.metered_states = self._projected(), states
        self._open.popleft()

    def _projected(self) -> Opening:
        return Opening(self.course.end_states, self._open[0].prospect.end_error_kwh)
