"""A model in an OpenDSS engine of its own, which can write only to a scratch folder."""

import logging
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from dss import DSS, ActionCodes, DSSException

from groundwork.errors import InputError, SolverError
from vpp.feeder.nodes import Phasors
from vpp.feeder.script import Command, Script, read_script

MAX_ITERATIONS = 200
_MAX_CONTROL_ITERATIONS = 100
_USUAL_HZ = 60.0
_WHOLE_MATRIX = 2
_INVERTER_CONTROLS = ("invcontrol", "expcontrol", "storagecontroller")
_OTHER_CONTROLS = ("fuse", "recloser", "relay", "swtcontrol", *_INVERTER_CONTROLS)
_REPLACEABLE = ("pvsystem.", "storage.")

log = logging.getLogger(__name__)


class Engine:
    """`circuit` and `solver` are dss-python's interfaces. PV and storage named in `without` are left out."""

    def __init__(self, file: Path, without: Collection[str] = ()) -> None:
        self.file = file
        DSS.AllowChangeDir = DSS.AllowEditor = DSS.AllowDOScmd = False
        self._dss = DSS.NewContext()
        self._dss.AllowForms = False
        # An element can ask for a trace file; it lands here and not beside the model.
        self._scratch = TemporaryDirectory(prefix="feeder-")
        self._dss.DataPath = self._scratch.name
        self.circuit, self.solver = self._dss.ActiveCircuit, self._dss.YMatrix
        self._without = sorted(name.lower() for name in without if name.lower().startswith(_REPLACEABLE))
        self._script = self._read()
        self.build()
        source_hz = [source.Frequency for source in self.circuit.Vsources]
        if not source_hz:
            raise InputError(f"{file} has no voltage source that is enabled.")
        # A source at another frequency than the solution's gives zero volts, and no error.
        if source_hz[0] != self.circuit.Solution.Frequency:
            self._script = replace(self._script, frequency_hz=source_hz[0])
            self.build()
        if stilled := [control.Name for kind in _INVERTER_CONTROLS for control in self.each(kind)]:
            log.warning(
                f"{file}: inverter and storage controls, such as {stilled[0]}, do not act. "
                "OpenDSS's own figures, with them on, may differ."
            )

    def _read(self) -> Script:
        if self.file.suffix.lower() == ".m":
            # These bring in pandas, which an OpenDSS model can do without.
            from groundwork.matpower import read_case
            from vpp.feeder.radial_case import case_script

            return case_script(self.file, read_case(self.file))
        executive = self._dss.Executive
        verbs = [executive.Command(index + 1) for index in range(executive.NumCommands)]
        return read_script(self.file, verbs, Path(self._scratch.name))

    def run(self, command: str) -> None:
        """One command of our own."""
        self._dss.Text.Command = command

    def build(self) -> None:
        """Run the script from nothing, which leaves the model in its own initial state."""
        self.run("clear")
        self.run(f"set DefaultBaseFrequency={self._script.frequency_hz or _USUAL_HZ}")
        for command in self._script.commands:
            try:
                self.run(command.text)
            except DSSException as error:
                # The script's own solutions are not used, so they need not succeed.
                if not command.text.startswith("solve"):
                    raise InputError(f"{command.where}: {_reason(error)}") from error
        if self._dss.NumCircuits == 0:
            raise InputError(f"{self.file} defines no circuit. Give the model's master file.")
        # Any command clears the flag that a failed solution leaves.
        self.run(f"set MaxIterations={MAX_ITERATIONS} MaxControlIter={_MAX_CONTROL_ITERATIONS}")
        present = {name.lower() for name in self.circuit.AllElementNames} if self._without else set()
        for name in present.intersection(self._without):
            self.run(f'edit "{name}" enabled=no')
        self._throw_switches()

    def _throw_switches(self) -> None:
        """A switch's control would wait for the next solution to act, and by then it is kept still."""
        for control in self.circuit.SwtControls:
            if control.Action != control.State and not control.IsLocked:
                state = "open" if control.Action == ActionCodes.Open else "close"
                self.run(f'edit "swtcontrol.{control.Name}" state={state}')

    def set_bases(self, base_volts: Mapping[str, float]) -> None:
        """Give buses these bases to neutral in every later build. OpenDSS judges convergence by them."""
        texts = [f'setkvbase bus="{bus}" kvln={volts / 1000}' for bus, volts in base_volts.items()]
        added = [Command(text, str(self.file)) for text in ["makebuslist", *texts] if texts]
        self._script = replace(self._script, commands=(*self._script.commands, *added))

    def still_other_controls(self) -> None:
        """Keep protection and inverter controls from acting."""
        for kind in _OTHER_CONTROLS:
            self.run(f"batchedit {kind}..* enabled=no")

    def factorise(self) -> None:
        """Build Y from the elements as they now stand."""
        try:
            self.solver.BuildYMatrixD(_WHOLE_MATRIX, True)
        except DSSException as error:
            raise InputError(f"{self.file}: {_reason(error)}") from error
        self.solver.LoadsNeedUpdating = True

    def solve(self, what: str) -> None:
        """A snapshot by OpenDSS's own solver, with controls. `what` names it in an error."""
        solution = self.circuit.Solution
        failure = f"{self.file}: {what} did not converge"
        try:
            solution.SolveSnap()
        except DSSException as error:
            raise SolverError(f"{failure}: {_reason(error)}") from error
        if not (solution.Converged and np.isfinite(self.volts).all()):
            raise SolverError(f"{failure}. The feeder may be unable to carry this load.")

    def each(self, kind: str) -> Iterator[Any]:
        """The enabled elements of a class. Each is the engine's active element until the next is taken."""
        self.circuit.SetActiveClass(kind)
        for name in self.circuit.ActiveClass.AllNames if self.circuit.ActiveClass.Count else ():
            self.circuit.SetActiveElement(f"{kind}.{name}")
            if self.circuit.ActiveCktElement.Enabled:
                yield self.circuit.ActiveCktElement

    @property
    def volts(self) -> Phasors:
        """A writable view of the node voltages."""
        return self._vector(self.solver.GetVPointer())

    @property
    def amps(self) -> Phasors:
        """A writable view of the currents injected at the nodes."""
        return self._vector(self.solver.GetIPointer())

    def _vector(self, pointer: Any) -> Phasors:
        """The engine's first entry is ground."""
        size = (self.circuit.NumNodes + 1) * np.dtype(complex).itemsize
        return np.frombuffer(self._dss._api_util.ffi.buffer(pointer, size), dtype=complex)[1:]


def primitive(element: Any) -> Phasors:
    """An element's own admittance matrix, over the conductors of all its terminals."""
    siemens = element.Yprim.view(complex)
    return siemens.reshape(round(len(siemens) ** 0.5), -1, order="F")


def _reason(error: DSSException) -> str:
    return " ".join(str(error.args[-1]).split())
