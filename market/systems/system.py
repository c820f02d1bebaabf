"""A bulk system: everything in the market that is not simulated as an agent."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from groundwork.arrays import Floats, Ints
from market.systems.network import Network
from market.systems.units import SystemState, Unit


@dataclass(frozen=True)
class System:
    """Units, load and perhaps a network. Each series runs by hour along its last axis, and then repeats."""

    units: tuple[Unit, ...]
    load_mw: Floats
    """[bus, hour]. Without a network there is one bus."""
    network: Network | None = None
    shunt_mw: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    """[bus, 1]: what shunts draw at nominal voltage. No load shape scales it."""
    reserve_mw: Floats = field(default_factory=lambda: np.zeros(1))

    @property
    def hours(self) -> int:
        """The length of the load's series."""
        return self.load_mw.shape[1]

    @property
    def demand_mw(self) -> Floats:
        """[bus, hour]: loads and shunts."""
        return self.load_mw + self.shunt_mw

    @property
    def initial_state(self) -> SystemState:
        """The units before the first hour."""
        return tuple(unit.commitment.initial for unit in self.units if unit.commitment)

    def place(self, bus: int | None) -> int:
        """The row of a bus in arrays by bus. None stands for the reference."""
        if self.network is None:
            return 0
        return self.network.reference if bus is None else self.network.places[bus]

    def during(self, hours: Ints) -> Self:
        """The system with each series cut to these hours."""

        def cut(series: Floats) -> Floats:
            return series.take(hours, axis=-1, mode="wrap")

        units = tuple(replace(unit, min_mw=cut(unit.min_mw), max_mw=cut(unit.max_mw)) for unit in self.units)
        return replace(self, units=units, load_mw=cut(self.load_mw), reserve_mw=cut(self.reserve_mw))

    def shaped(self, load_shape: Floats) -> Self:
        """The system with every load multiplied by a series."""
        hours = np.arange(np.lcm(self.hours, len(load_shape)))
        load_mw = self.load_mw.take(hours, axis=1, mode="wrap") * load_shape.take(hours, mode="wrap")
        return replace(self, load_mw=load_mw)
