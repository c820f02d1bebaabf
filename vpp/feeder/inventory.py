"""What stands on a feeder: its loads, and the PV and storage that could join a fleet."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vpp.feeder.engine import Engine
from vpp.feeder.nodes import GROUND, Nodes
from vpp.feeder.shapes import names_shapes
from vpp.feeder.wiring import read_nodes


@dataclass(frozen=True)
class Place:
    """Where an element is connected, in the terms of a device."""

    bus: str
    delta: bool


@dataclass(frozen=True)
class ModelDevice:
    """A PV system or a storage element of the model."""

    name: str
    """The element's full name. A device that bears it takes the element's place."""
    place: Place
    kind: str
    keys: dict[str, float]
    """Its ratings, as the keys of that kind of device."""


@dataclass(frozen=True)
class Inventory:
    """The energised elements of a model."""

    loads_kw: dict[Place, float]
    devices: tuple[ModelDevice, ...]
    has_shapes: bool


def take_inventory(file: Path) -> Inventory:
    """List a model's loads, PV and storage."""
    engine = Engine(file)
    engine.factorise()
    nodes = read_nodes(engine)
    loads_kw: dict[Place, float] = {}
    for element in engine.each("load"):
        if place := _place(element, nodes):
            loads_kw[place] = loads_kw.get(place, 0) + abs(_number(element, "kw"))
    devices = [
        ModelDevice(element.Name, place, kind, keys(element))
        for dss_kind, kind, keys in (("pvsystem", "pv", _pv_keys), ("storage", "battery", _battery_keys))
        for element in engine.each(dss_kind)
        if (place := _place(element, nodes))
    ]
    return Inventory(loads_kw, tuple(devices), names_shapes(engine))


def _place(element: Any, nodes: Nodes) -> Place | None:
    """None if the element is not fully energised."""
    bus = element.BusNames[0].partition(".")[0].lower()
    wired = list(dict.fromkeys(node for node in (element.NodeRef - 1).tolist() if node != GROUND))
    phases = [node for node in wired if nodes.is_phase[node]]
    if len(phases) < element.NumPhases or (len(phases) == 1 and nodes.is_three_wire(bus)):
        return None
    # A single-phase element across two phases is a delta, whatever it says.
    delta = len(phases) > element.NumPhases or (len(phases) > 1 and element.Properties("conn").Val == "delta")
    returns = [] if delta else [node for node in wired if nodes.is_neutral[node]][:1]
    return Place(".".join([bus, *(nodes.names[node].rpartition(".")[2] for node in phases + returns)]), delta)


def _number(element: Any, key: str) -> float:
    return float(element.Properties(key).Val)


def _pv_keys(element: Any) -> dict[str, float]:
    power_factor = _number(element, "pf") or 1.0
    kw = min(_number(element, "pmpp"), abs(power_factor) * _number(element, "kva"))
    return {"kw": kw, "power_factor": power_factor}


def _battery_keys(element: Any) -> dict[str, float]:
    kwh = _number(element, "kwhrated")
    soc = min(_number(element, "kwhstored") / kwh, 1) if kwh else 0
    return {
        "kw": _number(element, "kwrated"),
        "kwh": kwh,
        "soc": soc,
        "soc_min": min(_number(element, "%reserve") / 100, soc),
        "efficiency": math.prod(_number(element, key) / 100 for key in ("%effcharge", "%effdischarge")),
    }
