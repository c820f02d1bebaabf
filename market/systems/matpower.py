"""A MATPOWER or PGLib-OPF case as a system, as MATPOWER's DC optimal power flow understands it."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from groundwork.arrays import Flags, Floats
from groundwork.errors import InputError
from groundwork.matpower import Case, read_case
from market.systems.network import Network
from market.systems.system import System
from market.systems.units import CostCurve, Unit

_REFERENCE, _ISOLATED = 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_ANGLE_LIMITS = [11, 12]
"""The branch table's optional columns ANGMIN and ANGMAX."""
_UNLIMITED_MW = 1e6
_ROUNDING_SHARE = 1e-4
"""Published points are rounded, and so lie this far above a convex curve."""
_OWN_PROBLEM = ("A", "N")
"""Tables with which a case adds constraints or costs to MATPOWER's own."""
_EXTENSIONS = ("dcline", "reserves.req", "if.map", "softlims")
_USED = {
    "bus": ["BUS_I", "BUS_TYPE", "PD", "GS"],
    "gen": ["GEN_STATUS"],
    "branch": ["BR_X", "TAP", "SHIFT", "BR_STATUS"],
}

_log = logging.getLogger(__name__)


def read_matpower(path: Path) -> System:
    """The parts that are in service. Every unit is always on, as in an optimal power flow."""
    case = read_case(path)
    try:
        _check_tables(case)
        system = _system(case)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for name, table in case.tables.items():
        if name.startswith(_EXTENSIONS) and len(table):
            _log.warning("%s: mpc.%s is left out, as MATPOWER leaves it out by default.", path, name)
    return system


def _check_tables(case: Case) -> None:
    for name in _OWN_PROBLEM:
        if len(case.tables.get(name, ())):
            raise InputError(f"mpc.{name} adds constraints or costs that are not followed here; remove it")
    costs, count = len(case.tables.get("gencost", ())), len(case.tables["gen"])
    if count and not costs:
        raise InputError("it has no cost table, mpc.gencost, and a market needs the generators' costs")
    # A second set of rows prices reactive power.
    if costs not in (count, 2 * count):
        raise InputError(f"mpc.gencost has {costs} rows for {count} generators; give one for each")
    for name, columns in _USED.items():
        rows, places = np.nonzero(~np.isfinite(case.tables[name][columns].to_numpy()))
        if len(rows):
            raise InputError(f"row {rows[0] + 1} of mpc.{name} has no finite {columns[places[0]]}")
    numbers = case.tables["bus"]["BUS_I"]
    if len(broken := numbers[numbers % 1 != 0]):
        raise InputError(f"the bus number {broken.iloc[0]:g} is not a whole number")


def _system(case: Case) -> System:
    bus, gen, branch = (case.tables[name] for name in ("bus", "gen", "branch"))
    bus = bus[bus["BUS_TYPE"] != _ISOLATED].sort_values("BUS_I")
    gen = gen[(gen["GEN_STATUS"] > 0) & gen["GEN_BUS"].isin(bus["BUS_I"])]
    branch = branch[branch["BR_STATUS"] != 0]
    if bus.empty:
        raise InputError("it has no bus in service")
    bus = bus[_main_island(_network(case.base_mva, bus, branch), bus, gen)]
    costs = case.tables["gencost"].to_numpy() if len(gen) else np.empty(0)
    limits = gen[["GEN_BUS", "PMIN", "PMAX"]].itertuples(name=None)
    return System(
        units=tuple(_unit(row + 1, int(at), least, most, costs[row]) for row, at, least, most in limits),
        load_mw=bus[["PD"]].to_numpy(),
        network=_network(case.base_mva, bus, branch),
        shunt_mw=bus[["GS"]].to_numpy(),
    )


def _network(base_mva: float, bus: pd.DataFrame, branch: pd.DataFrame) -> Network:
    numbers = bus["BUS_I"].to_numpy()
    branch = branch[branch["F_BUS"].isin(numbers) & branch["T_BUS"].isin(numbers)]
    reactance_pu = (branch["BR_X"] * branch["TAP"].replace(0, 1)).to_numpy()
    shift = np.radians(branch["SHIFT"].to_numpy()) * base_mva
    rating_mw = branch["RATE_A"].replace(0, np.inf).to_numpy()

    # A limit on the difference of angles is one more limit on the flow. Zero, or a full turn, is none.
    degrees = branch.reindex(columns=_ANGLE_LIMITS, fill_value=0).to_numpy(dtype=float)
    unlimited = (degrees == 0) | (np.abs(degrees) >= 360) | (reactance_pu == 0)[:, None]
    angles = np.where(unlimited, [-np.inf, np.inf], np.radians(degrees) * base_mva) - shift[:, None]
    least_mw, most_mw = np.sort(angles / np.where(reactance_pu, reactance_pu, 1)[:, None]).T
    least_mw, most_mw = np.maximum(least_mw, -rating_mw), np.minimum(most_mw, rating_mw)
    if len(closed := branch.index[~(least_mw <= most_mw)]):
        raise InputError(f"the rating and angle limits in row {closed[0] + 1} of mpc.branch allow no flow")
    return Network(
        buses=tuple(map(int, numbers)),
        reference=int(np.argmax(bus["BUS_TYPE"] == _REFERENCE)),
        from_bus=np.searchsorted(numbers, branch["F_BUS"]),
        to_bus=np.searchsorted(numbers, branch["T_BUS"]),
        reactance_pu=reactance_pu,
        shift=shift,
        min_flow_mw=least_mw,
        max_flow_mw=most_mw,
    )


def _main_island(network: Network, bus: pd.DataFrame, gen: pd.DataFrame) -> Flags:
    """Which buses are connected to the reference. Any others must have neither load nor generation."""
    count, island = connected_components(network.incidence.T @ network.incidence, directed=False)
    is_main = island == island[network.reference]
    in_use = (bus["PD"] != 0) | (bus["GS"] != 0) | bus["BUS_I"].isin(gen["GEN_BUS"])
    if (in_use & ~is_main).any():
        cut_off = [f"{number:.0f}" for number in bus["BUS_I"][~is_main]]
        named = ", ".join(cut_off[:10]) + (f" and {len(cut_off) - 10} more" if len(cut_off) > 10 else "")
        raise InputError(
            f"the network falls into {count} islands: no branch in service connects bus {named} to the "
            f"reference, bus {network.buses[network.reference]}. Connect them, or give them type {_ISOLATED}."
        )
    return is_main


def _unit(row: int, bus: int, min_mw: float, max_mw: float, cost: Floats) -> Unit:
    if not min_mw <= max_mw:
        raise InputError(f"row {row} of mpc.gen has PMIN {min_mw:g} and PMAX {max_mw:g}; PMIN must be less")
    try:
        curve = _cost_curve(cost[0], cost[3], cost[4:])
    except ValueError as error:
        raise InputError(f"row {row} of mpc.gencost {error}") from None
    limits_mw = np.clip([min_mw, max_mw], -_UNLIMITED_MW, _UNLIMITED_MW)
    return Unit(f"gen {row}", limits_mw[:1], limits_mw[1:], curve, bus)


def _cost_curve(model: float, count: float, values: Floats) -> CostCurve:
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise ValueError(f"has model {model:g}; give {_PIECEWISE} (piecewise) or {_POLYNOMIAL} (polynomial)")
    needed = count * (2 if model == _PIECEWISE else 1)
    if count % 1 or not 0 <= needed <= len(values):
        raise ValueError(f"has NCOST {count:g}, which does not fit the {len(values)} values after it")
    values = values[: int(needed)]
    if not np.isfinite(values).all():
        raise ValueError("has a number that is not finite")
    if model == _POLYNOMIAL:
        constant, linear, quadratic = map(float, np.append(values[::-1], [0, 0, 0])[:3])
        if values[:-3].any():
            raise ValueError("has a term above the square; give a linear, quadratic or piecewise cost")
        if quadratic < 0:
            raise ValueError("is not convex: its quadratic coefficient is negative")
        return CostCurve((linear,), constant, usd_per_mw2h=quadratic)
    mw, usd = values[0::2], values[1::2]
    if not len(mw) or (np.diff(mw) < 0).any():
        raise ValueError("needs points in the order of rising output")
    curve = CostCurve.under(list(zip(mw.tolist(), usd.tolist(), strict=True)))
    if (usd - curve.usd(mw)).max() > _ROUNDING_SHARE * np.abs(usd).max():
        raise ValueError("is not convex: its price falls as its output rises")
    return curve
