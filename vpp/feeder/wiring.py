"""What a model leaves unsaid about its nodes: which are phases, which are grounded, and their base voltage.

A *section* is a set of buses that are joined by conductors; transformers divide one from the next.
"""

import logging
from collections import defaultdict
from statistics import median_high

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import InputError
from vpp.feeder.engine import Engine, primitive
from vpp.feeder.nodes import GROUND, Nodes

log = logging.getLogger(__name__)

_LAST_PHASE = 3
_LIVE_PU = 0.4
_HIGH_LEG_PU = 1.5
_FITTING_BASE = (0.89, 1.12)
"""A base this near the windings' rating is a choice. One that is √3/2 of it, or further off, is a slip."""
_GROUNDING_SHARE = 0.01
"""An element grounds a section if its admittance to ground is this share of that among its conductors."""


def read_nodes(engine: Engine) -> Nodes:
    """The nodes of a model whose Y is factorised."""
    circuit, solver = engine.circuit, engine.solver
    names = tuple(name.lower() for name in circuit.YNodeOrder)
    buses, _, numbers = np.char.rpartition(names, ".").T
    bus_of = np.unique(buses, return_inverse=True)[1]
    may_be_phase = numbers.astype(int) <= _LAST_PHASE
    at_source = np.isin(bus_of, [bus_of[source.NodeRef[0] - 1] for source in engine.each("vsource")])

    admittance = sparse.csc_array(solver.GetCompressedYMatrix(), shape=(len(names),) * 2)
    island = connected_components(abs(admittance) > 0, directed=False)[1]
    is_dead = ~np.isin(island, island[at_source])
    # With the loads as admittances there is always a solution, and it shows what is energised.
    solver.ZeroInjCurr()
    solver.GetSourceInjCurrents()
    solver.SolveSystem()
    volts = np.where(is_dead, 0, np.abs(engine.volts))

    section = _sections(engine, bus_of)
    is_floating = ~np.isin(section, _grounded_sections(engine, section))
    base_volts = _base_volts(engine, buses, _rated_volts(engine, section, may_be_phase, volts), volts)
    # The high leg of a delta that is grounded at a centre tap, and both legs of one grounded at a corner.
    base_volts[~is_floating & (volts > _HIGH_LEG_PU * base_volts)] *= np.sqrt(3)
    is_phase = (volts > _LIVE_PU * base_volts) & (numbers != "4") | (is_floating & may_be_phase & (volts > 1))
    is_neutral = ~(is_phase | may_be_phase | is_dead)
    nodes = Nodes(names, base_volts, is_phase, is_neutral, is_dead, is_floating, at_source)
    if not nodes.judged:
        raise InputError(f"{engine.file}: no bus beyond the source is energised.")
    return nodes


def _sections(engine: Engine, bus_of: Ints) -> Ints:
    """Each node's section."""
    starts, ends = [], []
    for kind in ("line", "reactor", "capacitor"):
        for element in engine.each(kind):
            joined = [bus_of[node - 1] for node in element.NodeRef if node]
            starts += joined[:1]
            ends += joined[-1:]
    links = sparse.coo_array((np.ones(len(starts)), (starts, ends)), shape=(bus_of.max() + 1,) * 2)
    return connected_components(links, directed=False)[1][bus_of]


def _grounded_sections(engine: Engine, section: Ints) -> list[int]:
    """Raise all of a section's conductors together: an element that grounds it then draws current."""
    grounded: set[int] = set()
    for kind in ("vsource", "transformer", "autotrans", "reactor", "line"):
        for element in engine.each(kind):
            nodes = element.NodeRef - 1
            if GROUND not in nodes and kind == "line":
                continue
            sections = np.where(nodes == GROUND, -1, section[nodes])
            for one in set(sections.tolist()) - grounded - {-1}:
                siemens = primitive(element)[np.ix_(sections == one, sections == one)]
                if abs(siemens.sum()) > _GROUNDING_SHARE * np.abs(siemens.diagonal()).sum():
                    grounded.add(one)
    return list(grounded)


def _rated_volts(engine: Engine, section: Ints, may_be_phase: Flags, volts: Floats) -> Floats:
    """For each node, the rating to neutral of the sources and windings in its section, or else 0."""
    ratings: dict[int, list[float]] = defaultdict(list)
    element = engine.circuit.ActiveCktElement
    for source in engine.circuit.Vsources:
        to_neutral = np.sqrt(3) if source.Phases > 1 else 1
        ratings[section[element.NodeRef[0] - 1]].append(1000 * source.BasekV / to_neutral)
    for transformer in engine.circuit.Transformers:
        for winding, terminal in enumerate(element.NodeRef.reshape(element.NumTerminals, -1), start=1):
            transformer.Wdg = winding
            nodes = terminal[terminal > 0] - 1
            if len(phases := nodes[may_be_phase[nodes] & (volts[nodes] > volts[nodes].max(initial=0) / 10)]):
                to_neutral = np.sqrt(3) if len(phases) > 1 else 1
                ratings[section[phases[0]]].append(1000 * transformer.kV / to_neutral)
    by_section = np.zeros(section.max() + 1)
    by_section[list(ratings)] = [median_high(values) for values in ratings.values()]
    return by_section[section]


def _base_volts(engine: Engine, buses: np.ndarray, rated_volts: Floats, volts: Floats) -> Floats:
    """The model's own base voltages, and the windings' ratings where those are missing or do not fit."""
    stated_kv = {bus.Name.lower(): bus.kVBase for bus in engine.circuit.Buses}
    stated_volts = np.array([1000 * stated_kv[bus] for bus in buses])
    least, most = np.multiply.outer(_FITTING_BASE, rated_volts)
    replaced = (rated_volts > 0) & ((stated_volts < least) | (stated_volts > most))
    if len(misfits := np.flatnonzero(replaced & (stated_volts > 0) & (volts > 1))):
        node = misfits[0]
        log.warning(
            f"{engine.file}: bus '{buses[node]}' has a base of {stated_volts[node]:.5g} V to neutral, but is "
            f"fed at {rated_volts[node]:.5g} V. Wherever they differ so, the winding's rating is the base."
        )
    engine.set_bases(dict(zip(buses[replaced], rated_volts[replaced].tolist(), strict=True)))
    base_volts = np.where(replaced, rated_volts, stated_volts)
    if (unknown := (base_volts == 0) & (volts > 1)).any():
        raise InputError(
            f"{engine.file}: bus '{buses[unknown][0]}' has no base voltage. End the model with "
            "'Set VoltageBases=[...]' and 'CalcVoltageBases'."
        )
    return np.where(base_volts > 0, base_volts, base_volts.max())
