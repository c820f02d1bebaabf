"""Files of bulk systems, recognised by their content."""

from pathlib import Path
from typing import Any

from groundwork.errors import InputError
from groundwork.matpower import is_case
from groundwork.text import read_text
from market.systems.matpower import read_matpower
from market.systems.pglib_uc import is_pglib_uc, read_pglib_uc
from market.systems.system import System


def read_system(path: Path) -> System:
    """The system in a MATPOWER case or a PGLib-UC file."""
    text = read_text(path)
    if is_pglib_uc(text):
        return read_pglib_uc(path)
    if is_case(text):
        return read_matpower(path)
    raise InputError(
        f"{path} is not a bulk system. Give a MATPOWER case of format version 2 (a .m file that sets "
        "mpc.bus), or a PGLib-UC file (JSON with thermal_generators)."
    )


def describe_system(path: Path) -> dict[str, Any] | None:
    """How a system is read, counting only what is in service. None if the file does not hold one."""
    try:
        text = read_text(path)
    except InputError:
        return None
    if not (is_pglib_uc(text) or is_case(text)):
        return None
    system = read_system(path)
    network = system.network
    return {
        "kind": "system",
        "format": "MATPOWER" if network else "PGLib-UC",
        "buses": len(system.load_mw),
        "branches": len(network.from_bus) if network else 0,
        "reference_bus": network.buses[network.reference] if network else None,
        "generators": len(system.units),
        "committable_generators": len(system.initial_state),
        "hours": system.hours,
        "load_mw": float(system.load_mw.sum(axis=0).max()),
        "capacity_mw": float(sum(unit.max_mw.max() for unit in system.units)),
    }
