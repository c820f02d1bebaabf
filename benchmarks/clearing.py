"""`python -m benchmarks.clearing CASE`: a day of a MATPOWER case, here and in PyPSA, both on HiGHS."""

import argparse
import importlib
import logging
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measure import measure
from groundwork.arrays import Floats
from groundwork.matpower import read_case

LOAD_SHAPE = 0.8 - 0.2 * np.cos(2 * np.pi * (np.arange(24) - 4.5) / 24)
_COST_SHARE, _PRICE_USD_PER_MWH = 1e-6, 0.005
"""How closely the two must agree."""


class Answer(NamedTuple):
    """A day's cost, and its prices [bus, hour] in the order of bus numbers."""

    cost_usd: float
    price_usd_per_mwh: Floats


def clear_here(path: Path) -> Answer:
    """From the file to prices, with the rules for ties and the balance of money."""
    from market.alone import clear_alone
    from market.money import count_money
    from market.rules import RuleSettings
    from market.settings import SystemSettings
    from market.systems.files import read_system

    outcome = clear_alone(read_system(path).shaped(LOAD_SHAPE), SystemSettings(file=path), RuleSettings())
    count_money(outcome, make_whole=True)
    return Answer(sum(schedule.cost_usd for schedule in outcome.schedules), outcome.price_usd_per_mwh)


def clear_in_pypsa(path: Path) -> Answer:
    """The same from the case's tables, with components added in bulk and no LP file written."""
    import pypsa

    logging.disable(logging.WARNING)
    pypsa.options.api.legacy_string_dtype = False
    case = read_case(path)
    bus, gen, branch, cost = (case.tables[name] for name in ("bus", "gen", "branch", "gencost"))
    if (cost["MODEL"] != 2).any() or (cost["NCOST"] != 3).any() or branch["SHIFT"].any():
        raise SystemExit("Give a case with three coefficients in each cost, and no phase shifter.")
    bus, gen = bus.sort_values("BUS_I"), gen[(gen["GEN_STATUS"] > 0) & (gen["PMAX"] > 0)]
    branch, idle_usd = branch[branch["BR_STATUS"] > 0], cost[6][case.tables["gen"]["GEN_STATUS"] > 0].sum()

    def names(numbers: "pd.Series[float]") -> list[str]:
        return [f"{number:.0f}" for number in numbers]

    network, buses = pypsa.Network(), names(bus["BUS_I"])
    network.set_snapshots(range(len(LOAD_SHAPE)))
    network.add("Bus", buses)
    load_mw = np.outer(LOAD_SHAPE, bus["PD"]) + bus["GS"].to_numpy()
    network.add("Load", buses, bus=buses, p_set=pd.DataFrame(load_mw, network.snapshots, buses))
    network.add(
        "Line",
        [f"line {row}" for row in branch.index],
        bus0=names(branch["F_BUS"]),
        bus1=names(branch["T_BUS"]),
        x=(branch["BR_X"] * branch["TAP"].replace(0, 1) / case.base_mva).to_numpy(),
        s_nom=branch["RATE_A"].replace(0, 1e6).to_numpy(),
    )
    network.add(
        "Generator",
        [f"gen {row}" for row in gen.index],
        bus=names(gen["GEN_BUS"]),
        p_nom=gen["PMAX"].to_numpy(),
        p_min_pu=(gen["PMIN"] / gen["PMAX"]).to_numpy(),
        marginal_cost_quadratic=cost[4][gen.index].to_numpy(),
        marginal_cost=cost[5][gen.index].to_numpy(),
    )
    _, condition = network.optimize(io_api="direct", include_objective_constant=False, output_flag=False)
    if condition != "optimal":
        raise SystemExit(f"PyPSA ended with {condition!r}.")
    prices = network.buses_t.marginal_price[buses].to_numpy().T
    return Answer(network.objective + idle_usd * len(LOAD_SHAPE), prices)


def _once(clear: Callable[[Path], Answer], library: str, path: Path) -> tuple[float, Answer]:
    """The CPU time without imports, and the answer."""
    importlib.import_module(library)
    started = time.process_time()
    answer = clear(path)
    return time.process_time() - started, answer


def main() -> None:
    """Print both sides' figures, and fail if their answers differ."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.clearing")
    parser.add_argument("case", type=Path, help="a MATPOWER case, such as pglib_opf_case118_ieee.m")
    path = parser.parse_args().case

    print(f"{'':<12}{'cost, USD':>16}{'CPU seconds':>14}{'peak MiB':>10}")
    sides = []
    for label, clear, library in (
        ("PyPSA", clear_in_pypsa, "pypsa"),
        ("vpp-cosim", clear_here, "market.alone"),
    ):
        run = measure(_once, clear, library, path)
        seconds, answer = run.result
        print(f"{label:<12}{answer.cost_usd:>16,.2f}{seconds:>14.2f}{run.peak_mib:>10.0f}", flush=True)
        sides.append((answer, seconds, run.peak_mib))
    (theirs, their_seconds, their_mib), (ours, seconds, mib) = sides
    apart = np.abs(ours.price_usd_per_mwh - theirs.price_usd_per_mwh).max()
    print(f"{seconds / their_seconds:.0%} of the time and {mib / their_mib:.0%} of the memory.")
    print(f"Prices differ by at most {apart:.1e} USD/MWh.")
    if abs(ours.cost_usd / theirs.cost_usd - 1) > _COST_SHARE or apart > _PRICE_USD_PER_MWH:
        raise SystemExit("The answers differ.")


if __name__ == "__main__":
    main()
