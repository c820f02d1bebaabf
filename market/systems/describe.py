"""How a file of a bulk system is read. Other files are turned away before anything heavy is imported."""

from pathlib import Path
from typing import Any

from groundwork.errors import InputError
from groundwork.text import read_text

_MARKS = ("mpc.bus", '"thermal_generators"')


def describe_system(path: Path) -> dict[str, Any] | None:
    """A system's main figures, counting only what is in service. None if the file does not hold one."""
    try:
        text = read_text(path)
    except InputError:
        return None
    if not any(mark in text for mark in _MARKS):
        return None

    from market.systems.files import read_system

    system = read_system(path)
    network = system.network
    return {
        "kind": "system",
        "layout": "MATPOWER" if network else "PGLib-UC",
        "buses": len(system.load_mw),
        "branches": len(network.from_bus) if network else 0,
        "reference_bus": network.buses[network.reference] if network else None,
        "generators": len(system.units),
        "committable_generators": len(system.initial_state),
        "hours": system.hours,
        "load_mw": float(system.load_mw.sum(axis=0).max()),
        "capacity_mw": float(sum(unit.max_mw.max() for unit in system.units)),
    }
