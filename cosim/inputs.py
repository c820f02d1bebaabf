"""Which kind of input a file is, and how a run would read it."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

from pydantic import ValidationError

from groundwork.errors import InputError
from groundwork.settings import built_in_folder
from market.prices.reader import NotPricesError, read_prices
from market.prices.series import PriceSeries
from market.prices.settings import PriceFileSettings
from market.systems.describe import describe_system

Description = dict[str, Any]

_UTC = "%Y-%m-%dT%H:%M:%SZ"
_SCENARIO_KEY = re.compile(rb'^[{ ]*"?(tariff|devices)"? *:', re.MULTILINE)


def describe_input(path: Path, options: Mapping[str, Any]) -> tuple[Description, PriceSeries | None]:
    """A file's `kind` and main figures, and its prices if it has any.

    `options` are the keys of `market.prices`; `timezone` serves weather and load too.
    """
    if _is_scenario(path):
        return _scenario(path), None
    settings = _price_settings(path, options)
    if description := _system(path):
        return description, None
    # A script is not tried as a table, whose faults it would seem to have.
    if path.suffix.lower() in (".dss", ".m"):
        if description := _feeder(path, None):
            return description, None
        raise InputError(f"{path} is not an OpenDSS model or a MATPOWER case.")
    try:
        prices = read_prices(settings)
    except NotPricesError as not_prices:
        for reader in (_devices, _weather, _load, _feeder) if path.is_file() else ():
            if description := reader(path, settings.timezone):
                return description, None
        raise InputError(
            f"{not_prices} Nor is it weather, load, devices, a feeder, a system or a scenario."
        ) from None
    prices.require_no_gaps()
    return _prices(prices), prices


def prices_csv(prices: PriceSeries) -> str:
    """The hourly prices as a table that is read back the same. A bare column has no starts."""
    rows = (f"{start.strftime(_UTC) * prices.dated},{price!r}\n" for start, price in prices.per_mwh.items())
    return "start_utc,price\n" + "".join(rows)


def _price_settings(path: Path, options: Mapping[str, Any]) -> PriceFileSettings:
    try:
        return PriceFileSettings.model_validate({"file": path, **options})
    except ValidationError as error:
        fault = error.errors()[0]
        name, problem = str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ")
        flag = "" if name == "file" else f"--{name.replace('_', '-')} {fault['input']}: "
        raise InputError(flag + problem) from None


def _prices(prices: PriceSeries) -> Description:
    starts, values = list(prices.per_mwh), prices.per_mwh.values()
    return {
        "kind": "prices",
        "layout": prices.layout,
        "location": prices.location,
        "hours": len(starts),
        "first_start_utc": starts[0].strftime(_UTC) if prices.dated else None,
        "last_start_utc": starts[-1].strftime(_UTC) if prices.dated else None,
        "currency": prices.currency,
        "mean": fmean(values),
        "min": min(values),
        "max": max(values),
    }


def _is_scenario(path: Path) -> bool:
    if not path.exists():
        return str(path) in (file.stem for file in built_in_folder().glob("*.yaml"))
    if not path.is_file():
        return (path / "scenario.yaml").is_file()
    with path.open("rb") as file:
        return path.suffix.lower() in (".yaml", ".yml") or bool(_SCENARIO_KEY.search(file.read(2**20)))


# Each reader below imports only when it is tried, so that prices need neither pandas nor OpenDSS.


def _scenario(name: Path) -> Description:
    from cosim.scenario.files import find_scenario, load_scenario

    path = find_scenario(str(name))
    scenario = load_scenario(path)
    days = scenario.traded_days()

    from cosim.scenario.site import open_site
    from market.exchange import open_exchange
    from vpp.uncertainty.outturn import Outturn

    fleets = scenario.by_aggregator().values()
    devices = [device for own in fleets for device in own.devices]
    try:
        for own in fleets:
            Outturn(open_site(own, days), own.uncertainty, own.seed, own.calendar.zone).check(days)
        exchange = scenario.market and open_exchange(scenario.market, scenario.calendar, days)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {
        "kind": "scenario",
        "start": scenario.start.isoformat(),
        "days": len(days),
        "hours": sum(map(len, days)),
        "timezone": scenario.timezone,
        "devices": len(devices),
        "kinds": dict(Counter(device.kind for device in devices)),
        "currency": exchange and exchange.currency,
    }


def _system(path: Path) -> Description | None:
    """A radial case is a feeder, unless it has a market in it: costs, and more than one generator."""
    try:
        system = describe_system(path)
    except InputError:
        if feeder := _feeder(path, None):
            return feeder
        raise
    if system and system["branches"] and system["generators"] <= 1:
        return _feeder(path, None) or system
    return system


def _devices(path: Path, _: str | None) -> Description | None:
    from cosim.scenario.device_table import describe_devices

    return describe_devices(path)


def _weather(path: Path, timezone: str | None) -> Description | None:
    from vpp.weather import describe_weather

    return describe_weather(path, timezone)


def _load(path: Path, timezone: str | None) -> Description | None:
    from vpp.loads import describe_load

    return describe_load(path, timezone)


def _feeder(path: Path, _: str | None) -> Description | None:
    from vpp.feeder import describe_feeder

    return describe_feeder(path)
