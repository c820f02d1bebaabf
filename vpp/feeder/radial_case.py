"""A radial MATPOWER case as a balanced three-phase OpenDSS model. Buses keep their numbers as names."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from groundwork.errors import InputError
from groundwork.matpower import Case
from vpp.feeder.script import Command, Script

_VOLTAGE_HELD, _REFERENCE, _ISOLATED = 2, 3, 4
_LEAST_PU = 1e-7
"""The impedance of a source, and of a branch that has none."""
_ANY_KV = 10.0
"""For a case that states no base voltage. Results per unit do not depend on it."""
_CONSTANT_POWER = "vminpu=0 vmaxpu=9"


def is_radial(case: Case) -> bool:
    """Whether the branches in service form no loop. Parallel branches count as one."""
    graph = nx.Graph((branch["F_BUS"], branch["T_BUS"]) for branch in _branches(case))
    return len(graph) > 0 and bool(nx.is_forest(graph))


def case_script(file: Path, case: Case) -> Script:
    """The commands that build the case."""
    if not is_radial(case):
        raise InputError(f"{file} is not radial, so it is no feeder. Open its loops, with a status of 0.")
    if not (case.tables["bus"]["BUS_TYPE"] == _REFERENCE).any():
        raise InputError(f"{file} has no reference bus. Give the substation's bus type 3.")
    return Script(tuple(Command(text, str(file)) for text in _Writer(case).commands()))


def _rows(case: Case, table: str) -> list[dict[Any, float]]:
    return case.tables[table].to_dict("records")


def _branches(case: Case) -> list[dict[Any, float]]:
    isolated = {bus["BUS_I"] for bus in _rows(case, "bus") if bus["BUS_TYPE"] == _ISOLATED}
    return [
        branch
        for branch in _rows(case, "branch")
        if branch["BR_STATUS"] > 0 and not isolated & {branch["F_BUS"], branch["T_BUS"]}
    ]


class _Writer:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._buses = {bus["BUS_I"]: bus for bus in _rows(case, "bus") if bus["BUS_TYPE"] != _ISOLATED}
        self._kv = {number: bus["BASE_KV"] or _ANY_KV for number, bus in self._buses.items()}
        self._generators = [
            gen for gen in _rows(case, "gen") if gen["GEN_STATUS"] > 0 and gen["GEN_BUS"] in self._buses
        ]
        self._shunt_mva = {number: complex(bus["GS"], bus["BS"]) for number, bus in self._buses.items()}

    def commands(self) -> Iterator[str]:
        yield from self._sources()
        for index, branch in enumerate(_branches(self._case), start=1):
            yield self._branch(index, branch)
        for number, bus in self._buses.items():
            if bus["PD"] or bus["QD"]:
                power = f"kw={1000 * bus['PD']} kvar={1000 * bus['QD']}"
                yield f"new load.{number:.0f} {self._at(number)} {power} vlowpu=0 {_CONSTANT_POWER}"
            if self._shunt_mva[number]:
                ohms = self._kv[number] ** 2 / self._shunt_mva[number]
                yield f"new reactor.{number:.0f} bus1={number:.0f} z=[{ohms.real} {ohms.imag}]"
        for index, generator in enumerate(self._generators, start=1):
            if self._buses[generator["GEN_BUS"]]["BUS_TYPE"] != _REFERENCE:
                yield self._generator(index, generator)
        yield "set tolerance=1e-8"
        yield "makebuslist"
        for number, kv in self._kv.items():
            yield f"setkvbase bus={number:.0f} kvll={kv}"

    def _at(self, bus: float) -> str:
        return f"bus1={bus:.0f} kv={self._kv[bus]}"

    def _base_ohms(self, bus: float) -> float:
        return self._kv[bus] ** 2 / self._case.base_mva

    def _sources(self) -> Iterator[str]:
        held_pu = {generator["GEN_BUS"]: generator["VG"] for generator in self._generators}
        references = [number for number, bus in self._buses.items() if bus["BUS_TYPE"] == _REFERENCE]
        for number in references:
            name = "circuit.case" if number == references[0] else f"vsource.{number:.0f}"
            ohms = _LEAST_PU * self._base_ohms(number)
            yield (
                f"new {name} bus1={number:.0f} basekv={self._kv[number]} "
                f"pu={held_pu.get(number, self._buses[number]['VM'])} r1=0 x1={ohms} r0=0 x0={ohms}"
            )

    def _branch(self, index: int, branch: dict[Any, float]) -> str:
        """A phase shift is left out: without loops it moves no power."""
        start, end, tap = branch["F_BUS"], branch["T_BUS"], branch["TAP"] or 1.0
        charging_mva = 0.5j * branch["BR_B"] * self._case.base_mva
        self._shunt_mva[start] += charging_mva / tap**2
        self._shunt_mva[end] += charging_mva
        r_pu, x_pu = branch["BR_R"], branch["BR_X"] or _LEAST_PU
        amps = 1000 * branch["RATE_A"] / (math.sqrt(3) * self._kv[start])
        if tap == 1 and self._kv[start] == self._kv[end]:
            r, x = r_pu * self._base_ohms(start), x_pu * self._base_ohms(start)
            return (
                f"new line.{index} bus1={start:.0f} bus2={end:.0f} r1={r} x1={x} r0={r} x0={x} c1=0 c0=0 "
                f"normamps={amps}"
            )
        kva = 1000 * self._case.base_mva
        return (
            f"new transformer.{index} buses=[{start:.0f} {end:.0f}] kvs=[{self._kv[start]} {self._kv[end]}] "
            f"kvas=[{kva} {kva}] taps=[{tap} 1] %loadloss={100 * r_pu} xhl={100 * x_pu} ppm_antifloat=0 "
            f"normhkva={1000 * branch['RATE_A']}"
        )

    def _generator(self, index: int, generator: dict[Any, float]) -> str:
        bus = generator["GEN_BUS"]
        text = f"new generator.{index} {self._at(bus)} kw={1000 * generator['PG']} {_CONSTANT_POWER}"
        if self._buses[bus]["BUS_TYPE"] != _VOLTAGE_HELD:
            return f"{text} kvar={1000 * generator['QG']}"
        # Inf is a common limit, and the engine sizes its steps by the range.
        most_mvar = self._case.base_mva
        return (
            f"{text} model=3 vpu={generator['VG']} minkvar={1000 * max(generator['QMIN'], -most_mvar)} "
            f"maxkvar={1000 * min(generator['QMAX'], most_mvar)}"
        )
