"""What customers would do by themselves, and a fleet that some of them have left."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from vpp.feasible import FeasibleSet
from vpp.fleet import Fleet
from vpp.groups import GROUP_DEVICES, by_group
from vpp.program import DispatchProgram
from vpp.reach import follow, repeatable
from vpp.real import dive
from vpp.tariff import Rates


def own_control_kw(fleet: Fleet, rates: Rates) -> Floats:
    """The dispatch that earns each owner most at the tariff. No owner heeds the feeder."""
    lasting = repeatable(fleet)
    idle_kw = follow(lasting, np.zeros_like(fleet.min_kw))
    return by_group(
        FeasibleSet(
            lasting,
            rates,
            idle_kw,
            np.zeros_like(idle_kw),
            np.zeros(fleet.steps),
            exact_devices=GROUP_DEVICES,
        ),
        _best_paid_kw,
    )


def _best_paid_kw(_: Ints, group: FeasibleSet) -> Floats:
    program = DispatchProgram(group)
    cost = program.objective(payment=1.0)
    best = dive(program, cost, program.maximise(cost), group.necessary_kw)
    return group.necessary_kw if best is None else follow(group.fleet, best.power_kw)


def without(feasible: FeasibleSet, fleet: Fleet, gone: Flags) -> tuple[FeasibleSet, Fleet]:
    """A set and its untightened fleet, less some devices. They still move the feeder's voltages."""
    if not gone.any():
        return feasible, fleet
    own_kw, stays = own_control_kw(fleet, feasible.rates), ~gone[:, None]
    necessary_kw = np.where(stays, feasible.necessary_kw, own_kw)
    smaller = replace(
        feasible,
        fleet=feasible.fleet.pinned(gone, own_kw),
        rates=Rates(feasible.rates.buy_usd_per_kw * stays, feasible.rates.sell_usd_per_kw * stays),
        necessary_kw=necessary_kw,
        export_per_kw=feasible.export_per_kw * stays,
        network=tuple(
            limits.admitting(kw) for limits, kw in zip(feasible.network, necessary_kw.T, strict=False)
        ),
    )
    return smaller, fleet.pinned(gone, own_kw)
