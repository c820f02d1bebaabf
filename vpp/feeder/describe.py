"""How a feeder's file is read, in figures that can be compared with OpenDSS's own."""

from pathlib import Path
from typing import Any

import numpy as np
from dss import ControlModes

from groundwork.errors import InputError
from groundwork.text import read_text
from vpp.feeder.engine import Engine
from vpp.feeder.script import looks_like_a_script
from vpp.feeder.wiring import read_nodes

_NO_VOLTAGE_PU = 0.001


def describe_feeder(path: Path) -> dict[str, Any] | None:
    """One snapshot of the model as it stands. None if the file is no OpenDSS model or radial case.

    `min_voltage_pu` and `max_voltage_pu` are to ground at every node that has a voltage, as OpenDSS reports
    them. The `judged` ones are those that limits apply to.
    """
    if not _is_feeder(path):
        return None
    engine = Engine(path)
    circuit = engine.circuit
    engine.factorise()
    nodes = read_nodes(engine)
    engine.build()
    engine.still_other_controls()
    if circuit.Solution.ControlMode != ControlModes.Off:
        circuit.Solution.ControlMode = ControlModes.Static
    engine.solve("the power flow")
    volts, losses_kw = engine.volts.copy(), circuit.Losses[0] / 1000
    import_kw = -sum(source.Powers[::2].sum() for source in engine.each("vsource"))
    to_ground_pu = np.abs(volts) / nodes.base_volts
    to_ground_pu = to_ground_pu[(to_ground_pu > _NO_VOLTAGE_PU) & ~nodes.is_dead]
    judged_pu = np.abs(nodes.to_judged_pu @ volts)
    return {
        "kind": "feeder",
        "buses": circuit.NumBuses,
        "nodes": circuit.NumNodes,
        "loads": sum(1 for _ in engine.each("load")),
        "losses_kw": float(losses_kw),
        "import_kw": float(import_kw),
        "min_voltage_pu": float(to_ground_pu.min()),
        "max_voltage_pu": float(to_ground_pu.max()),
        "judged_min_voltage_pu": float(judged_pu.min()),
        "judged_max_voltage_pu": float(judged_pu.max()),
        "devices": sum(1 for kind in ("pvsystem", "storage") for _ in engine.each(kind)),
    }


def _is_feeder(path: Path) -> bool:
    if path.suffix.lower() == ".dss":
        return True
    # These bring in pandas, which an OpenDSS model can do without.
    from groundwork.matpower import is_case, read_case
    from vpp.feeder.radial_case import is_radial

    try:
        text = read_text(path)
    except InputError:
        return False
    return is_radial(read_case(path)) if is_case(text) else looks_like_a_script(text)
