"""The SimPy clock. Tomorrow is traded while today is delivered, and time is counted in steps."""

from collections.abc import Callable, Generator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

import simpy

from cosim.model import MarketModel
from cosim.results import DayResult
from groundwork.days import STEP, Calendar, Day

Process = Generator[simpy.Event, Any, None]


class Clock:
    """Runs a model through its days, and hands on each one as it is settled."""

    def __init__(
        self, model: MarketModel, calendar: Calendar, days: Sequence[Day], gate_closure: time
    ) -> None:
        self._model, self._calendar, self._days, self._gate_closure = model, calendar, days, gate_closure
        self._epoch = calendar.instant(days[0].date - timedelta(days=1))
        self._env = simpy.Environment()
        self._trades = simpy.Store(self._env)
        # An offer starts from the meters as the day before it began, so trading leads by two days at most.
        self._room = simpy.Container(self._env, init=2)

    @property
    def now(self) -> datetime:
        """The simulated time, in UTC."""
        return self._epoch + self._env.now * STEP

    def run(self, on_settled: Callable[[DayResult], None]) -> None:
        """Simulate every day."""
        self._env.process(self._trading())
        self._env.process(self._delivery(on_settled))
        self._env.run()

    def _until(self, moment: datetime) -> simpy.Timeout:
        return self._env.timeout(max((moment - self._epoch) / STEP - self._env.now, 0))

    def _trading(self) -> Process:
        for day in self._days:
            eve = day.date - timedelta(days=1)
            gate = self._calendar.instant(eve, self._gate_closure)
            yield self._until(max(gate - STEP, self._calendar.instant(eve)))
            yield self._room.get(1)
            submissions = self._model.collect_offers(day)
            yield self._until(gate)
            yield self._trades.put(self._model.clear(day, submissions))

    def _delivery(self, on_settled: Callable[[DayResult], None]) -> Process:
        for day in self._days:
            trades = yield self._trades.get()
            yield self._until(day.starts[0])
            deliveries = self._model.begin_delivery(day, trades)
            for step, start in enumerate(day.starts):
                # Meters are read when a step ends.
                yield self._until(start + STEP)
                self._model.deliver(deliveries, step)
            on_settled(self._model.settle(day, deliveries))
            yield self._room.put(1)
