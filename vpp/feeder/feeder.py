"""A feeder with a fleet on it: settled with the fleet idle, linearised there, and replayed in AC."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from groundwork.arrays import Floats, Ints
from groundwork.errors import InputError
from vpp.feeder.circuit import TOLERANCE_PU, Circuit, Setting
from vpp.feeder.gauges import Gauges
from vpp.feeder.linear import LinearModel
from vpp.feeder.nodes import Phasors
from vpp.feeder.ports import Connection, Ports
from vpp.feeder.recent import recall
from vpp.feeder.room import OUTWARD
from vpp.feeder.shapes import Levels

"""Today's hours and tomorrow's, which are in use together."""


@dataclass(frozen=True)
class PowerFlow:
    """A converged AC solution."""

    rows_pu: Floats
    """The true value of each row of `Gauges`."""
    voltage_pu: Floats
    """At each of `Feeder.nodes`."""
    loading: Floats
    """Each rated current as a share of its rating; empty without thermal limits."""
    export_kw: float
    """At the substation, export positive, including the passive load."""


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """The feeder at one load with the fleet idle, and how it responds to the fleet to first order."""

    idle: PowerFlow
    export_per_kw: Floats
    """The row D: the change in export for one kW injected by each device."""
    setting: Setting
    volts: Phasors = field(repr=False)
    gauges: Gauges = field(repr=False)
    model: LinearModel = field(repr=False)

    @property
    def voltage_pu(self) -> Floats:
        return self.idle.voltage_pu

    @property
    def export_kw(self) -> float:
        """The baseline."""
        return self.idle.export_kw

    def limit_pu(self, voltage_band_pu: tuple[float, float]) -> Floats:
        """[sides, rows]: how far each row is inside its limits with the fleet idle."""
        return OUTWARD * (self.gauges.bounds_pu(voltage_band_pu) - self.idle.rows_pu)

    def voltage_change(self, power_kw: Floats) -> Floats:
        """The linear change in pu: [devices] gives [nodes], and [devices, K] gives [nodes, K]."""
        return self.model.change(power_kw)[: self.gauges.voltages]

    def voltage_slopes(self, rows: Ints) -> Floats:
        """[rows, devices], in pu per kW injected. The rows are those of `Gauges`: `Feeder.nodes` first."""
        return self.model.slopes(rows)


class Feeder:
    """A model and the devices connected to it. Every result depends on its arguments alone.

    A connection that bears the full name of a PV system or storage element of the model replaces it.
    """

    def __init__(
        self, file: Path, connections: Sequence[Connection], *, rated: bool = False, shaped: bool = False
    ) -> None:
        """`rated` adds rows for line and transformer ratings. `shaped` follows the model's shapes."""
        self._circuit = Circuit(file, [connection.name for connection in connections], shaped)
        if shaped and not self._circuit.shapes:
            raise InputError(
                f"{file} gives no load a yearly or daily shape, so load_shape cannot be 'model'."
            )
        self._ports, self._rated = Ports(self._circuit.nodes, connections), rated
        self._points: dict[tuple[float, Levels], OperatingPoint] = {}
        self.nodes: tuple[str, ...] = tuple(self._circuit.nodes.judged)
        """The judged voltages, such as `65.1` to ground or `701.1.2` line to line."""

    def settle(self, load_scale: float, hour_of_year: float = 0) -> OperatingPoint:
        """The operating point at which regulators and capacitors come to rest, with the fleet idle."""
        shapes = self._circuit.shapes
        load = load_scale, shapes.levels(hour_of_year) if shapes else ()
        return recall(self._points, load, lambda: self._linearise(*load))

    def replay(
        self, point: OperatingPoint, power_kw: Floats, *, tolerance_pu: float = TOLERANCE_PU
    ) -> PowerFlow:
        """The AC power flow of a dispatch (injection positive), at the point's taps and capacitors."""
        self._circuit.hold(point.setting)
        fleet_amps = partial(self._ports.amps, self._ports.va_per_kw @ power_kw)
        return self._measure(point.gauges, self._circuit.solve(point.volts, fleet_amps, tolerance_pu))

    def terminals(self, kind: str) -> list[tuple[str, list[str]]]:
        """The name and buses of each element of a class, such as `line`."""
        return self._circuit.terminals(kind)

    def _linearise(self, load_scale: float, shape_levels: Levels) -> OperatingPoint:
        setting, volts = self._circuit.settle(load_scale, shape_levels)
        gauges = Gauges(self._circuit.nodes, self._circuit.ratings() if self._rated else None, volts)
        idle = self._measure(gauges, volts)
        model = LinearModel(self._circuit, self._ports, gauges, volts)
        # Cached points are shared between callers.
        for shared in (idle.rows_pu, idle.voltage_pu, model.export_per_kw, volts):
            shared.flags.writeable = False
        return OperatingPoint(idle, model.export_per_kw, setting, volts, gauges, model)

    def _measure(self, gauges: Gauges, volts: Phasors) -> PowerFlow:
        rows_pu = gauges.read(volts)
        export_kw = self._circuit.export_kw(volts)
        return PowerFlow(rows_pu, rows_pu[: gauges.voltages], gauges.loading(volts), export_kw)
