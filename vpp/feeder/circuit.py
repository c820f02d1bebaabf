"""The network equation of a model, and the state of its loads and controls."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from dss import ControlModes
from scipy import sparse

from groundwork.errors import SolverError
from vpp.feeder.controls import Controls, Positions
from vpp.feeder.engine import MAX_ITERATIONS, Engine, primitive
from vpp.feeder.nodes import GROUND, Phasors
from vpp.feeder.ratings import Ratings, read_ratings
from vpp.feeder.shapes import Levels, Shapes
from vpp.feeder.wiring import read_nodes

TOLERANCE_PU = 1e-9
"""An iteration that moves no voltage further than this is the last."""

_OPENDSS_TOLERANCE_PU = 1e-4


@dataclass(frozen=True)
class Setting:
    """All that differs between two operating points of one model."""

    load_scale: float
    shape_levels: Levels
    """Empty where the model's shapes are not followed."""
    positions: Positions


@dataclass(frozen=True)
class _Start:
    """All that a solution changes in a newly built model whose elements have no memory."""

    positions: Positions
    volts: Phasors
    is_solved: bool


class Circuit:
    """The network equation Y v = i_source + i_model(v), in volts and amperes, as OpenDSS states it.

    Y holds the loads at a nominal admittance, and i_model corrects them to their true behaviour.
    """

    def __init__(self, file: Path, without: Collection[str], follow_shapes: bool) -> None:
        self._engine = engine = Engine(file, without)
        self._circuit, self._solver = engine.circuit, engine.solver
        self._model_load_scale = self._circuit.Solution.LoadMult
        self._controls = Controls(engine)
        self.shapes = Shapes(engine) if follow_shapes else None
        self._held: Setting | None = None
        self._prepare()
        self._source_nodes, self._source_siemens = self._read_sources()
        self.nodes = read_nodes(engine)
        self._start: _Start | None = None
        if not self._controls.have_memory():
            # Reading the nodes has moved the voltages.
            self._build()
            self._start = _Start(self._controls.read(), engine.volts.copy(), self._solver.SolutionInitialized)

    def settle(self, load_scale: float, shape_levels: Levels) -> tuple[Setting, Phasors]:
        """Let regulators and capacitors act on this load. Returns where they stop, and the voltages."""
        self._rewind()
        self._set_load(load_scale, shape_levels)
        # Without a new Y, the solver can begin from the old load, or keep it altogether.
        self._engine.factorise()
        self._circuit.Solution.ControlMode = ControlModes.Static
        self._engine.solve(f"the power flow at load_scale {load_scale:g}")
        start = self._engine.volts.copy()
        setting = Setting(load_scale, shape_levels, self._controls.read())
        self.hold(setting)
        return setting, self.solve(start, np.zeros_like, TOLERANCE_PU)

    def hold(self, setting: Setting) -> None:
        """Put loads, taps and capacitors at a setting, for the methods below."""
        if setting == self._held:
            return
        self._set_load(setting.load_scale, setting.shape_levels)
        self._controls.move_to(setting.positions)
        self._engine.factorise()
        self._held = setting

    def solve(
        self, start_volts: Phasors, fleet_amps: Callable[[Phasors], Phasors], tolerance_pu: float
    ) -> Phasors:
        """OpenDSS's own fixed-point iteration, with the fleet's currents added to the model's."""
        volts, amps = self._engine.volts, self._engine.amps
        volts[:] = start_volts
        for _ in range(MAX_ITERATIONS):
            previous = volts.copy()
            self._solver.ZeroInjCurr()
            self._solver.GetSourceInjCurrents()
            self._solver.GetPCInjCurr()
            amps += fleet_amps(previous)
            self._solver.SolveSystem()
            step_pu = np.max(np.abs(self.nodes.to_judged_pu @ (volts - previous)))
            if not step_pu > tolerance_pu:
                break
        # Some load models jump at their voltage limits. A load that sits on the jump flickers for ever, and
        # is judged by the looser test that OpenDSS itself applies.
        if not step_pu <= _OPENDSS_TOLERANCE_PU:
            raise SolverError(
                f"{self._engine.file}: the power flow did not converge. The feeder may be overloaded."
            )
        return volts.copy()

    def admittance(self) -> sparse.csc_array:
        """Y, in siemens."""
        return sparse.csc_array(self._solver.GetCompressedYMatrix(), shape=(len(self.nodes.names),) * 2)

    def ratings(self) -> Ratings:
        """The rated currents, at the taps that are held."""
        return read_ratings(self._engine)

    def terminals(self, kind: str) -> list[tuple[str, list[str]]]:
        """The enabled elements of an OpenDSS class: each one's name, and the bus at each of its terminals."""
        return [(element.Name.lower(), element.BusNames) for element in self._engine.each(kind)]

    def model_amps(self, volts: Phasors) -> Phasors:
        """i_model(v): what the model's own loads and generators inject, beyond their part of Y."""
        self._engine.volts[:] = volts
        self._solver.ZeroInjCurr()
        self._solver.GetPCInjCurr()
        return self._engine.amps.copy()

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
        return self._source_siemens @ at_source - self._engine.amps[self._source_nodes]

    def _rewind(self) -> None:
        """Put the model in its own initial state, so that nothing solved before bears on what comes next."""
        if self._start is None:
            self._build()
            return
        self._held = None
        self._controls.forget_actions()
        self._controls.move_to(self._start.positions)
        self._engine.volts[:] = self._start.volts
        self._solver.SolutionInitialized = self._start.is_solved

    def _build(self) -> None:
        self._engine.build()
        self._prepare()

    def _prepare(self) -> None:
        """Make a newly built model ready to settle."""
        self._held = None
        self._engine.still_other_controls()
        if self.shapes:
            self.shapes.bind()
        # This fixes the loads' part of Y before any load is set, so that it is the same for all.
        self._engine.factorise()
        if self.shapes:
            self.shapes.follow()

    def _set_load(self, load_scale: float, shape_levels: Levels) -> None:
        self._circuit.Solution.LoadMult = self._model_load_scale * load_scale
        if self.shapes:
            self.shapes.hold(shape_levels, load_scale)

    def _read_sources(self) -> tuple[list[int], Phasors]:
        """The nodes that the voltage sources stand on, and the sources' own admittance among them."""
        sources = [(source.NodeRef - 1, primitive(source)) for source in self._engine.each("vsource")]
        nodes = np.setdiff1d(np.concatenate([terminals for terminals, _ in sources]), [GROUND])
        siemens = np.zeros((len(nodes), len(nodes)), dtype=complex)
        for terminals, own_siemens in sources:
            incidence = terminals[:, None] == nodes
            siemens += incidence.T @ own_siemens @ incidence
        return nodes.tolist(), siemens
