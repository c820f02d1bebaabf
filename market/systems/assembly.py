"""The system that a scenario's keys describe."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import InputError
from market.settings import GeneratorSettings, SystemSettings
from market.systems.system import System
from market.systems.units import LONG_HOURS, Commitment, CostCurve, Unit, UnitState


def assemble_system(settings: SystemSettings, first_hour: int) -> System:
    """Its series begin at midnight, and the scenario's lists by hour at the clock hour `first_hour`."""

    def by_clock(by_hour: Sequence[float]) -> Floats:
        return np.roll(np.resize(by_hour, 24), first_hour)

    if settings.file is not None:
        # The readers bring in pandas, which a system without a file can do without.
        from market.systems.files import read_system

        system = read_system(settings.file)
    else:
        system = System((), by_clock(settings.load_mw or ())[None])
    if settings.load_shape is not None:
        system = system.shaped(by_clock(settings.load_shape))
    if settings.reserve_mw is not None:
        system = replace(system, reserve_mw=by_clock(settings.reserve_mw))
    if settings.bus is not None:
        known_bus(system, settings.bus, "market.system.bus")
    units = tuple(
        _unit(plant, by_clock(plant.mw), known_bus(system, plant.bus, f"the bus of generator {plant.name!r}"))
        for plant in sorted(settings.generators, key=lambda plant: plant.name)
    )
    if taken := {unit.name for unit in units} & {unit.name for unit in system.units}:
        raise InputError(f"{settings.file} already has a generator named {min(taken)!r}; choose another name")
    return replace(system, units=system.units + units)


def known_bus(system: System, bus: int | None, key: str) -> int | None:
    """The bus that a key gives, checked against the network. Without a network, all buses are one: None."""
    if system.network is None:
        return None
    buses = system.network.buses
    if bus in system.network.places:
        return bus
    near = sorted(sorted(buses, key=lambda number: abs(number - (bus or 0)))[:10])
    choices = f"{'Its buses are' if len(near) == len(buses) else 'Its buses include'} {str(near)[1:-1]}."
    if bus is None:
        raise InputError(f"{key} is missing, and the system has a network. {choices}")
    raise InputError(f"{key} is {bus}, but the system has no such bus in service. {choices}")


def _unit(plant: GeneratorSettings, max_mw: Floats, bus: int | None) -> Unit:
    commitment = None
    if plant.can_be_off or plant.ramp_mw_per_hour:
        ramp_mw, initial = plant.ramp_mw_per_hour or math.inf, None
        if plant.initial_mw is not None:
            initial = UnitState(plant.initial_mw > 0 or not plant.can_be_off, LONG_HOURS, plant.initial_mw)
        commitment = Commitment(
            startups=((1, plant.startup_usd),),
            min_up_hours=plant.min_up_hours,
            min_down_hours=plant.min_down_hours,
            ramp_up_mw=ramp_mw,
            ramp_down_mw=ramp_mw,
            startup_mw=max(ramp_mw, plant.min_mw),
            shutdown_mw=max(ramp_mw, plant.min_mw),
            must_run=not plant.can_be_off,
            initial=initial,
        )
    cost = CostCurve((plant.usd_per_mwh,), plant.no_load_usd_per_hour)
    return Unit(plant.name, np.array([plant.min_mw]), max_mw, cost, bus, commitment)
