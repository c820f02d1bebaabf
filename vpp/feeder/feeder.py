"""A feeder with a fleet on it: settled with the fleet idle, linearised there, and replayed in AC."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from groundwork.arrays import Floats, Ints
from vpp.feeder.circuit import TOLERANCE_PU, Circuit, Setting
from vpp.feeder.linear import LinearModel
from vpp.feeder.nodes import Phasors
from vpp.feeder.ports import Connection, Ports

_CACHED_POINTS = 50
"""Today's hours and tomorrow's, which are in use together."""


@dataclass(frozen=True)
class PowerFlow:
    """A converged AC solution."""

    voltage_pu: Floats
    """At each of `Feeder.nodes`."""
    export_kw: float
    """At the substation, export positive, including the passive load."""


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """The feeder at one load with the fleet idle, and how it responds to the fleet to first order."""

    voltage_pu: Floats
    export_kw: float
    """The baseline."""
    export_per_kw: Floats
    """The row D: the change in export for one kW injected by each device."""
    setting: Setting
    volts: Phasors = field(repr=False)
    model: LinearModel = field(repr=False)

    def voltage_change(self, power_kw: Floats) -> Floats:
        """The linear change in pu: [devices] gives [nodes], and [devices, K] gives [nodes, K]."""
        return self.model.voltage_change(power_kw)

    def voltage_slopes(self, rows: Ints) -> Floats:
        """[rows, devices], in pu per kW injected. `rows` index `Feeder.nodes`."""
        return self.model.voltage_slopes(rows)


class Feeder:
    """An OpenDSS model and the devices connected to it. Every result depends on its arguments alone."""

    def __init__(self, file: Path, connections: Sequence[Connection]) -> None:
        self._circuit = Circuit(file)
        nodes = self._circuit.nodes
        self._ports = Ports(nodes, connections)
        self._points: dict[float, OperatingPoint] = {}
        self.nodes: tuple[str, ...] = tuple(nodes.names[index] for index in nodes.judged)
        """The judged voltages: every energised phase node beyond the source bus."""

    def settle(self, load_scale: float) -> OperatingPoint:
        """The operating point at which regulators and capacitors come to rest, with the fleet idle."""
        point = self._points.pop(load_scale, None) or self._linearise(load_scale)
        self._points[load_scale] = point
        if len(self._points) > _CACHED_POINTS:
            del self._points[next(iter(self._points))]
        return point

    def replay(
        self, point: OperatingPoint, power_kw: Floats, *, tolerance_pu: float = TOLERANCE_PU
    ) -> PowerFlow:
        """The AC power flow of a dispatch (injection positive), at the point's taps and capacitors."""
        self._circuit.hold(point.setting)
        fleet_amps = partial(self._ports.amps, power_kw)
        return self._measure(self._circuit.solve(point.volts, fleet_amps, tolerance_pu))

    def _linearise(self, load_scale: float) -> OperatingPoint:
        setting, volts = self._circuit.settle(load_scale)
        idle = self._measure(volts)
        model = LinearModel(self._circuit, self._ports, volts)
        # Cached points are shared between callers.
        for shared in (idle.voltage_pu, model.export_per_kw, volts):
            shared.flags.writeable = False
        return OperatingPoint(idle.voltage_pu, idle.export_kw, model.export_per_kw, setting, volts, model)

    def _measure(self, volts: Phasors) -> PowerFlow:
        return PowerFlow(self._circuit.nodes.voltage_pu(volts), self._circuit.export_kw(volts))
