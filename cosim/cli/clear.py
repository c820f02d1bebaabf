"""`cosim clear`."""

from __future__ import annotations

import logging
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli.options import AsJson, Overrides, blaming, read_scenario
from cosim.cli.terminal import say, say_json
from groundwork.errors import InputError

if TYPE_CHECKING:
    from market.clearing.outcome import Outcome
    from market.rules import RuleSettings
    from market.settings import SystemSettings

_MOST_BUSES_SHOWN = 30

_log = logging.getLogger(__name__)


def clear(
    name: Annotated[
        str,
        typer.Argument(
            metavar="SYSTEM", help="A MATPOWER case, a PGLib-UC file, or a scenario with a system."
        ),
    ],
    load_shape: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="For a file: a factor on its loads for each hour.")
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Stop this close to the best commitment. [default: 0.005]"),
    ] = None,
    nodes: Annotated[
        int | None, typer.Option(metavar="N", help="Or after N nodes of branch and bound. [default: 500]")
    ] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Clear a bulk system alone: all the hours of a file, or the first day of a scenario."""
    effort = {key: value for key, value in {"gap": gap, "nodes": nodes}.items() if value is not None}
    if _is_scenario(name):
        if load_shape is not None:
            raise InputError("--load-shape is for a file; in a scenario, set market.system.load_shape")
        typed = [f"market.system.{key}={value}" for key, value in effort.items()]
        outcome, rules = _clear_scenario(name, [*(overrides or ()), *typed])
    else:
        if overrides:
            raise InputError(f"--set changes a scenario; name {name} in one, as market.system.file")
        outcome, rules = _clear_file(Path(name), _factors(load_shape), _settings(name, effort))

    content = _content(outcome, rules)
    for key, what in (
        ("unserved_mw", "load is not served"),
        ("surplus_mw", "surplus is spilt"),
        ("reserve_shortfall_mw", "reserve is missing"),
    ):
        if any(content[key]):
            _log.warning("%s MWh of %s.", f"{sum(content[key]):,.3f}", what)
    if outcome.gap > outcome.auction.gap + 1e-6:
        _log.warning("The search ended at a gap of %.3f%%. More --nodes may close it.", 100 * outcome.gap)
    if as_json:
        say_json(content)
    else:
        say(_in_words(content))


def _is_scenario(name: str) -> bool:
    path = Path(name)
    return path.suffix.lower() in (".yaml", ".yml") or not (path.suffix or path.is_file())


def _factors(typed: str | None) -> list[float] | None:
    if typed is None:
        return None
    try:
        factors = [float(word) for word in typed.strip("[] ").split(",")]
    except ValueError:
        factors = [math.nan]
    if not all(0 <= factor < math.inf for factor in factors):
        raise InputError(f"--load-shape is {typed!r}; give factors of 0 or more, such as 0.8,1,0.9")
    return factors


def _settings(file: str, effort: dict[str, float]) -> SystemSettings:
    from pydantic import ValidationError

    from market.settings import SystemSettings

    try:
        return SystemSettings.model_validate({"file": file, **effort})
    except ValidationError as error:
        fault = error.errors()[0]
        key, advice = fault["loc"][0], fault["msg"].removeprefix("Value error, ").replace("Input", "it")
        raise InputError(advice if key == "file" else f"--{key} is {fault['input']}; {advice}") from None


def _clear_file(
    path: Path, load_shape: list[float] | None, settings: SystemSettings
) -> tuple[Outcome, RuleSettings]:
    import numpy as np

    from market.alone import clear_alone
    from market.rules import RuleSettings
    from market.systems.files import read_system

    system, rules = read_system(path.expanduser()), RuleSettings()
    if load_shape is not None:
        if system.hours > 1 and system.hours % len(load_shape):
            raise InputError(
                f"--load-shape has {len(load_shape)} factors, and {path} has {system.hours} hours"
            )
        system = system.shaped(np.array(load_shape))
    return clear_alone(system, settings, rules), rules


def _clear_scenario(name: str, overrides: list[str]) -> tuple[Outcome, RuleSettings]:
    path, scenario = read_scenario(name, overrides)
    if scenario.market is None or scenario.market.system is None:
        raise InputError(f"{path} has no market.system to clear")

    from market.exchange import open_exchange

    days = scenario.traded_days()
    with blaming(path):
        exchange = open_exchange(scenario.market, scenario.calendar, days)
    return exchange.clear(days[0], ()).outcome, exchange.rules


def _content(outcome: Outcome, rules: RuleSettings) -> dict[str, Any]:
    from market.money import count_money

    network, price, energy = outcome.auction.system.network, outcome.price_usd_per_mwh, outcome.price_at(None)
    buses = [str(bus) for bus in network.buses] if network else ["1"]
    return {
        "cost_usd": float(sum(schedule.cost_usd for schedule in outcome.schedules)),
        "gap": float(outcome.gap),
        "prices": dict(zip(buses, price.tolist(), strict=True)),
        "energy_usd_per_mwh": energy.tolist(),
        "congestion_usd_per_mwh": dict(zip(buses, (price - energy).round(9).tolist(), strict=True)),
        "reserve_usd_per_mwh": outcome.reserve_usd_per_mwh.tolist(),
        "output_mw": {each.unit.name: (each.output_mw.round(9) + 0.0).tolist() for each in outcome.schedules},
        "unserved_mw": outcome.unserved_mw.tolist(),
        "surplus_mw": outcome.spill_mw.sum(axis=0).tolist(),
        "reserve_shortfall_mw": outcome.reserve_shortfall_mw.tolist(),
        "money": asdict(count_money(outcome, make_whole=rules.make_whole == "daily")),
    }


def _in_words(content: dict[str, Any]) -> str:
    energy, prices, money = content["energy_usd_per_mwh"], content["prices"], content["money"]
    lines = [
        f"Generation costs {content['cost_usd']:z,.2f} USD over {len(energy)} h, "
        f"with a gap of {content['gap']:.3%}.",
        f"Loads pay {money['loads_usd']:z,.2f} USD. Generators get {money['generators_usd']:z,.2f} and "
        f"{money['generator_uplift_usd']:z,.2f} of uplift; "
        f"congestion rent is {money['congestion_usd']:z,.2f}.",
    ]
    if len(energy) == 1 and len(prices) <= _MOST_BUSES_SHOWN:
        heads = ("bus", "USD/MWh", "energy", "congestion")
        rows = [(bus, price, energy[0], price - energy[0]) for bus, (price,) in prices.items()]
    else:
        heads = ("hour", "energy USD/MWh", "lowest bus", "highest bus")
        by_hour = zip(*prices.values(), strict=True)
        rows = [(hour, energy[hour], min(each), max(each)) for hour, each in enumerate(by_hour)]
    lines.append(f"{heads[0]:>6}" + "".join(f"{head:>16}" for head in heads[1:]))
    lines += [f"{label:>6}" + "".join(f"{value:>z16.2f}" for value in values) for label, *values in rows]
    return "\n".join(lines)
