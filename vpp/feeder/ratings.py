"""The currents in lines and transformers, as shares of their ratings."""

from dataclasses import dataclass

from scipy import sparse

from vpp.feeder.engine import Engine, primitive
from vpp.feeder.nodes import GROUND


@dataclass(frozen=True, eq=False)
class Ratings:
    """One row for each phase of each rated element, at its first terminal."""

    names: tuple[str, ...]
    to_loading: sparse.csr_array
    """Takes node voltages to currents, as phasors whose magnitude is 1 at the normal rating."""


def read_ratings(engine: Engine) -> Ratings:
    """At the present taps."""
    names: list[str] = []
    rows, columns, entries = [], [], []
    for kind in ("line", "transformer"):
        for element in engine.each(kind):
            if (amps := element.NormalAmps) <= 0:
                continue
            nodes = element.NodeRef - 1
            wired = nodes != GROUND
            for siemens in primitive(element)[: element.NumPhases]:
                rows += [len(names)] * wired.sum()
                columns += nodes[wired].tolist()
                entries += (siemens[wired] / amps).tolist()
                names.append(element.Name.lower())
    shape = len(names), engine.circuit.NumNodes
    return Ratings(tuple(names), sparse.csr_array((entries, (rows, columns)), shape=shape, dtype=complex))
