"""An OpenDSS model in an engine of its own. No other module speaks to OpenDSS."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from dss import DSS, ControlModes, DSSException
from scipy import sparse

from groundwork.errors import InputError, SolverError
from vpp.feeder.nodes import Nodes, Phasors
from vpp.feeder.script import read_script

TOLERANCE_PU = 1e-9
"""An iteration that moves no voltage further than this is the last."""

_MAX_CONTROL_ITERATIONS = 100
_MAX_ITERATIONS = 200
_OPENDSS_TOLERANCE_PU = 1e-4
_LIVE_PU = 0.4
_NEUTRAL = ".4"
_WHOLE_MATRIX = 2
_CONSTANT_VOLTAGE_GENERATOR = 3
_OTHER_CONTROLS = ("fuse", "recloser", "relay", "swtcontrol", "invcontrol", "expcontrol", "storagecontroller")


@dataclass(frozen=True)
class Setting:
    """All that differs between two operating points of one model."""

    load_scale: float
    taps: tuple[float, ...]
    capacitor_steps: tuple[tuple[int, ...], ...]


class Circuit:
    """The network equation Y v = i_source + i_model(v), in volts and amperes, as OpenDSS states it.

    Y holds the loads at a nominal admittance, and i_model corrects them to their true behaviour.
    """

    def __init__(self, file: Path) -> None:
        self._file = file
        DSS.AllowChangeDir = DSS.AllowEditor = DSS.AllowDOScmd = False
        self._engine = DSS.NewContext()
        self._engine.AllowForms = False
        # An element can ask for a trace file; it lands here and not beside the model.
        self._scratch = TemporaryDirectory(prefix="feeder-")
        self._engine.DataPath = self._scratch.name
        self._circuit = self._engine.ActiveCircuit
        self._solver = self._engine.YMatrix
        executive = self._engine.Executive
        self._script = read_script(file, [executive.Command(k + 1) for k in range(executive.NumCommands)])
        self._held: Setting | None = None
        self._build()
        self._model_load_scale = self._circuit.Solution.LoadMult
        self._refuse_stateful_generators()
        self._source_nodes, self._source_siemens = self._read_sources()
        self.nodes = self._read_nodes()

    def settle(self, load_scale: float) -> tuple[Setting, Phasors]:
        """Let regulators and capacitors act on this load. Returns where they stop, and the voltages."""
        # Controls remember timers and past actions, which only building them anew clears.
        self._build()
        solution = self._circuit.Solution
        solution.LoadMult = self._model_load_scale * load_scale
        solution.ControlMode = ControlModes.Static
        solution.MaxIterations, solution.MaxControlIterations = _MAX_ITERATIONS, _MAX_CONTROL_ITERATIONS
        failure = f"{self._file}: the power flow at load_scale {load_scale:g} did not converge"
        try:
            solution.Solve()
        except DSSException as error:
            raise SolverError(f"{failure}: {_reason(error)}") from error
        if not solution.Converged:
            raise SolverError(f"{failure}. The feeder may be unable to carry this load.")
        start = self._vector(self._solver.GetVPointer()).copy()
        taps = tuple(self._regulated_winding(control).Tap for control in self._circuit.RegControls)
        steps = tuple(tuple(map(int, capacitor.States)) for capacitor in self._circuit.Capacitors)
        setting = Setting(load_scale, taps, steps)
        self.hold(setting)
        return setting, self.solve(start, np.zeros_like, TOLERANCE_PU)

    def hold(self, setting: Setting) -> None:
        """Put loads, taps and capacitors at a setting, for the methods below."""
        if setting == self._held:
            return
        self._circuit.Solution.LoadMult = self._model_load_scale * setting.load_scale
        for control, tap in zip(self._circuit.RegControls, setting.taps, strict=True):
            self._regulated_winding(control).Tap = tap
        for capacitor, steps in zip(self._circuit.Capacitors, setting.capacitor_steps, strict=True):
            # A control switches a bank by its terminal as well as by its steps. Leave it to the steps alone.
            self._circuit.ActiveCktElement.Close(1, 0)
            capacitor.States = list(steps)
        self._factorise()
        self._held = setting

    def solve(
        self, start_volts: Phasors, fleet_amps: Callable[[Phasors], Phasors], tolerance_pu: float
    ) -> Phasors:
        """OpenDSS's own fixed-point iteration, with the fleet's currents added to the model's."""
        volts, amps = self._vector(self._solver.GetVPointer()), self._vector(self._solver.GetIPointer())
        volts[:] = start_volts
        for _ in range(_MAX_ITERATIONS):
            previous = volts.copy()
            self._solver.ZeroInjCurr()
            self._solver.GetSourceInjCurrents()
            self._solver.GetPCInjCurr()
            amps += fleet_amps(previous)
            self._solver.SolveSystem()
            step_pu = np.max(np.abs(volts - previous) / self.nodes.base_volts)
            if not step_pu > tolerance_pu:
                break
        # Some load models jump at their voltage limits. A load that sits on the jump flickers for ever, and
        # is judged by the looser test that OpenDSS itself applies.
        if not step_pu <= _OPENDSS_TOLERANCE_PU:
            raise SolverError(f"{self._file}: the power flow did not converge. The feeder may be overloaded.")
        return volts.copy()

    def admittance(self) -> sparse.csc_array:
        """Y, in siemens."""
        return sparse.csc_array(self._solver.GetCompressedYMatrix(), shape=(len(self.nodes.names),) * 2)

    def model_amps(self, volts: Phasors) -> Phasors:
        """i_model(v): what the model's own loads and generators inject, beyond their part of Y."""
        self._vector(self._solver.GetVPointer())[:] = volts
        self._solver.ZeroInjCurr()
        self._solver.GetPCInjCurr()
        return self._vector(self._solver.GetIPointer()).copy()

    def export_kw(self, volts: Phasors) -> float:
        """The real power that flows into the sources."""
        at_source = volts[self._source_nodes]
        return float(np.vdot(at_source, self._amps_into_sources(at_source)).real) / 1000

    def export_gradient(self, volts: Phasors) -> Phasors:
        """g such that a change dv of the voltages changes the export by Re(gᴴ dv) kW."""
        at_source = volts[self._source_nodes]
        gradient = np.zeros_like(volts)
        gradient[self._source_nodes] = (
            self._amps_into_sources(at_source) + self._source_siemens.conj().T @ at_source
        )
        return gradient / 1000

    def _amps_into_sources(self, at_source: Phasors) -> Phasors:
        self._solver.ZeroInjCurr()
        self._solver.GetSourceInjCurrents()
        norton_amps = self._vector(self._solver.GetIPointer())[self._source_nodes]
        return self._source_siemens @ at_source - norton_amps

    def _build(self) -> None:
        """Run the script from nothing, which leaves the model in its own initial state."""
        self._held = None
        text = self._engine.Text
        text.Command = "clear"
        text.Command = "set DefaultBaseFrequency=60"
        for command in self._script:
            try:
                text.Command = command.text
            except DSSException as error:
                raise InputError(f"{command.file}, line {command.line}: {_reason(error)}") from error
        if self._engine.NumCircuits == 0:
            raise InputError(f"{self._file} defines no circuit. Give the model's master file.")
        try:
            for kind in _OTHER_CONTROLS:
                text.Command = f"batchedit {kind}..* enabled=no"
            # This fixes the loads' part of Y before any load scale is set, so that it is the same for all.
            self._factorise()
        except DSSException as error:
            raise InputError(f"{self._file}: {_reason(error)}") from error

    def _factorise(self) -> None:
        self._solver.BuildYMatrixD(_WHOLE_MATRIX, True)
        self._solver.LoadsNeedUpdating = True

    def _refuse_stateful_generators(self) -> None:
        for generator in self._circuit.Generators:
            if generator.Model == _CONSTANT_VOLTAGE_GENERATOR:
                raise InputError(
                    f"{self._file}: generator {generator.Name!r} regulates its voltage (model=3), which is "
                    "not supported. Give it model=1 and its reactive power."
                )

    def _read_sources(self) -> tuple[list[int], Phasors]:
        """The nodes that the voltage sources stand on, and the sources' own admittance among them."""
        element = self._circuit.ActiveCktElement
        sources = [(element.NodeRef - 1, element.Yprim.view(complex)) for _ in self._circuit.Vsources]
        if not sources:
            raise InputError(f"{self._file} has no voltage source that is enabled.")
        nodes = np.setdiff1d(np.concatenate([terminals for terminals, _ in sources]), [-1])
        siemens = np.zeros((len(nodes), len(nodes)), dtype=complex)
        for terminals, primitive in sources:
            incidence = terminals[:, None] == nodes
            siemens += incidence.T @ primitive.reshape(len(terminals), -1, order="F") @ incidence
        return nodes.tolist(), siemens

    def _read_nodes(self) -> Nodes:
        names = tuple(name.lower() for name in self._circuit.YNodeOrder)
        buses = np.array([name.rpartition(".")[0] for name in names])
        base_kv = {bus.Name.lower(): bus.kVBase for bus in self._circuit.Buses}
        base_volts = np.array([1000 * base_kv[bus] for bus in buses])
        # With the loads as admittances there is always a solution, and it shows what is energised.
        self._solver.ZeroInjCurr()
        self._solver.GetSourceInjCurrents()
        self._solver.SolveSystem()
        volts = np.abs(self._vector(self._solver.GetVPointer()))
        if (without_base := (base_volts == 0) & (volts > 1)).any():
            raise InputError(
                f"{self._file}: bus '{buses[without_base][0]}' has no base voltage. End the model with "
                "'Set VoltageBases=[...]' and 'CalcVoltageBases'."
            )
        base_volts[base_volts == 0] = base_volts.max()
        is_phase = (volts > _LIVE_PU * base_volts) & ~np.char.endswith(names, _NEUTRAL)
        nodes = Nodes(names, base_volts, is_phase, np.isin(buses, buses[self._source_nodes]))
        if not len(nodes.judged):
            raise InputError(f"{self._file}: no bus beyond the source is energised.")
        return nodes

    def _regulated_winding(self, control: Any) -> Any:
        transformers = self._circuit.Transformers
        transformers.Name = control.Transformer
        transformers.Wdg = control.TapWinding
        return transformers

    def _vector(self, pointer: Any) -> Phasors:
        """A writable view of one of the engine's vectors, without its first entry, which is ground."""
        size = (self._circuit.NumNodes + 1) * np.dtype(complex).itemsize
        return np.frombuffer(self._engine._api_util.ffi.buffer(pointer, size), dtype=complex)[1:]


def _reason(error: DSSException) -> str:
    return " ".join(str(error.args[-1]).split())
