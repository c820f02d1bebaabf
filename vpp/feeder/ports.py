"""Where devices meet the network.

A port is a pair of nodes, or a node and ground, across which power is injected. A wye device has one for each
phase and a delta device one for each pair of phases. The incidence matrix is the H of Bernstein and
Dall'Anese, with the wye injections as further rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from groundwork.errors import InputError, suggest
from vpp.feeder.nodes import GROUND, Nodes, Pair, Phasors, incidence, ring, scaled_rows


@dataclass(frozen=True)
class Connection:
    """How one device is wired to the feeder."""

    name: str
    """The device's, for errors."""
    bus: str
    """OpenDSS's spelling, in any case. With no nodes, the power is shared evenly over the bus's phases."""
    delta: bool
    kvar_per_kw: float
    """Reactive injection for each kW injected, signed."""


class Ports:
    """The ports of a fleet. Devices across the same nodes share one."""

    def __init__(self, nodes: Nodes, connections: Sequence[Connection]) -> None:
        ports: dict[Pair, int] = {}
        rows, devices, shares = [], [], []
        for device, connection in enumerate(connections):
            pairs = _node_pairs(nodes, connection)
            for pair in pairs:
                rows.append(ports.setdefault(pair, len(ports)))
                devices.append(device)
                shares.append(1000 * complex(1, connection.kvar_per_kw) / len(pairs))
        self.va_per_kw = sparse.csr_array(
            (shares, (rows, devices)), shape=(len(ports), len(connections)), dtype=complex
        )
        """[ports, devices]: the complex power at each port for one kW of each device."""

        self.incidence = incidence(list(ports), len(nodes.names))
        """[ports, nodes]: takes node voltages to port voltages."""

        # These are kept because forming one costs more than using it.
        self.to_nodes = self.incidence.T.tocsr()
        self._conjugate_va_per_kw = self.va_per_kw.conj()
        self.to_devices = self.va_per_kw.T.tocsr()

    def amps(self, port_va: Phasors, volts: Phasors) -> Phasors:
        """The current into each node at constant power: Hᵀ conj(s / H v)."""
        return self.to_nodes @ np.conj(port_va / (self.incidence @ volts))

    def amps_per_kw(self, volts: Phasors) -> sparse.csr_array:
        """[nodes, devices]: the same, for one kW of each device."""
        return self.to_nodes @ scaled_rows(self._conjugate_va_per_kw, 1 / np.conj(self.incidence @ volts))


def _node_pairs(nodes: Nodes, connection: Connection) -> list[Pair]:
    """The node indices at the two ends of each of a device's ports."""
    where = f"device {connection.name!r}: bus {connection.bus!r}"
    bus, *typed = connection.bus.strip().lower().split(".")
    if bus not in nodes.by_bus:
        raise InputError(f"{where} is not in the feeder. {suggest(bus, nodes.by_bus)}")
    index = {str(number): node for number, node in sorted(nodes.by_bus[bus].items())}
    phases = [number for number, node in index.items() if nodes.is_phase[node]]
    if not phases:
        raise InputError(f"{where} is not energised.")
    has = f"Bus {bus!r} has phase{'s' * (len(phases) > 1)} {', '.join(phases)}."

    # As in OpenDSS, a wye device's last node may name its return, which is otherwise ground, if there is one.
    floating = nodes.is_floating[index[phases[0]]]
    neutral = nodes.neutral(bus) if floating else GROUND
    if len(typed) > 1 and not connection.delta and typed[-1] in {"0", *index}.difference(phases):
        neutral = index.get(typed.pop(), neutral)
    for number in typed:
        if number not in phases:
            raise InputError(f"{where} has no phase {number!r}. {has}")
    if len(set(typed)) < len(typed):
        raise InputError(f"{where} names a phase twice. {has}")

    ends = [index[number] for number in typed or phases]
    if nodes.is_three_wire(bus):
        # Current into ground would have no way back. A wye with a floating centre acts as a delta.
        if len(ends) == 1:
            raise InputError(f"{where} is three-wire, with no neutral. Name two or three phases. {has}")
    elif not connection.delta:
        return [(end, neutral) for end in ends]
    if len(ends) not in (2, 3):
        raise InputError(f"{where} cannot take a delta connection, which needs two or three phases. {has}")
    return ring(ends)
