"""A day as it looks at gate closure: the set that curves must cover, and the set that may be offered."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats
from groundwork.days import Day
from vpp.deliverable import narrowed
from vpp.feasible import FeasibleSet
from vpp.network import held_back
from vpp.own_control import without
from vpp.reach import repeatable
from vpp.site import Site
from vpp.uncertainty.band import Corrections, inner_set, outer_set, uncorrected_error_kwh
from vpp.uncertainty.outturn import Spread


@dataclass(frozen=True)
class Opening:
    """The states that a day is expected to start in, and how far [down, up] in kWh they can be off."""

    states: Floats
    error_kwh: Floats

    @classmethod
    def exactly(cls, states: Floats) -> "Opening":
        return cls(states, np.zeros((2, len(states))))


@dataclass(frozen=True)
class Prospect:
    """offered ⊆ forecast ⊆ covered."""

    forecast: FeasibleSet
    covered: FeasibleSet
    offered: FeasibleSet
    corrections: Corrections | None
    """None without a band, and where no plan holds for all of it. `offered` is then the forecast's."""
    end_error_kwh: Floats
    """[2, device]: how far [down, up] an outcome inside the band can leave each state from its plan."""


def prospect(site: Site, day: Day, opening: Opening, gone: Flags, spread: Spread | None) -> Prospect:
    """The sets of a day, without the devices that are `gone`, for a band with this spread."""
    forecast, fleet = without(
        site.feasible_set(day, opening.states), site.start_fleet(day, opening.states), gone
    )
    covered = outer_set(forecast, fleet, spread, opening.error_kwh) if spread else forecast
    if spread and (guarded := inner_set(forecast, fleet, spread, opening.error_kwh)):
        return Prospect(forecast, covered, *guarded, guarded[1].end_error_kwh)
    lasting = repeatable(held_back(fleet, forecast.network))
    end_error_kwh = uncorrected_error_kwh(fleet, spread) if spread else np.zeros_like(opening.error_kwh)
    return Prospect(forecast, covered, narrowed(forecast, lasting) or forecast, None, end_error_kwh)
