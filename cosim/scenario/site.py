"""From a checked scenario to the fleet that it describes."""

from collections.abc import Sequence

from cosim.scenario.schema import Scenario
from groundwork.days import Day
from groundwork.errors import InputError
from vpp.feasible import FeasibleSet
from vpp.site import Site


def open_site(scenario: Scenario, days: Sequence[Day]) -> Site:
    """The scenario's fleet on its feeder, checked for these days."""
    if not days:
        raise InputError(
            f"hours = {list(scenario.hours)}: the change of clocks on {scenario.start} skips that hour"
        )
    site = Site(
        scenario.devices,
        scenario.tariff,
        scenario.weather,
        scenario.feeder,
        scenario.calendar.zone,
        scenario.exact_devices,
    )
    site.check(days)
    return site


def first_feasible_set(scenario: Scenario) -> FeasibleSet:
    """What the fleet can do on the scenario's first day, as forecast."""
    days = scenario.model_copy(update={"days": 1}).traded_days()
    site = open_site(scenario, days)
    return site.feasible_set(days[0], site.initial_states)
