"""A plausible fleet for a feeder: its own PV and storage, and made-up devices where its loads are."""

from collections import Counter
from itertools import cycle
from typing import Any

import numpy as np

from vpp.feeder.inventory import Inventory, ModelDevice, Place

Keys = dict[str, Any]

_SHARE_OF_LOAD = {"pv": 0.2, "battery": 0.1, "hvac": 0.05}
"""Each kind's total rating, as a share of the feeder's load."""
_MOST_OF_OWN_LOAD = {"pv": 1.0, "battery": 0.5, "hvac": 0.5}
"""A service is built for its customer's load, so the devices there stay within these shares of it."""
_BATTERY_HOURS = 4
_COOLING_C_PER_HOUR = 2.0
"""At full power. A building gains 0.8 °C in the hottest hour of the starter's weather."""
_CLEAR_DAY = np.clip(np.sin(np.pi * (np.arange(24) + 0.5 - 6) / 14), 0, None) ** 2
"""PV's available share of its rating, with the sun up from 6:00 to 20:00."""


def starter_fleet(inventory: Inventory, count: int) -> list[Keys]:
    """So many devices, as a scenario's mappings. The same model always gets the same fleet."""
    own = [_adopted(device) for device in inventory.devices if _is_usable(device)][:count]
    loads_kw = {place: kw for place, kw in inventory.loads_kw.items() if kw > 0}
    places = list(loads_kw)
    shuffled = [places[index] for index in np.random.default_rng(0).permutation(len(places))]
    sites = list(zip(range(count - len(own)), cycle(_SHARE_OF_LOAD), cycle(shuffled)))

    hosting_kw = dict.fromkeys(_SHARE_OF_LOAD, 0.0)
    for _, kind, place in sites:
        hosting_kw[kind] += loads_kw[place]
    neighbours = Counter((kind, place) for _, kind, place in sites)
    total_kw = sum(loads_kw.values())
    made_up = []
    for index, kind, place in sites:
        share = _SHARE_OF_LOAD[kind] * total_kw / hosting_kw[kind]
        kw = loads_kw[place] * min(share, _MOST_OF_OWN_LOAD[kind] / neighbours[kind, place])
        name = f"{kind}{index // len(_SHARE_OF_LOAD) + 1}"
        made_up.append({"name": name, "kind": kind, **_wiring(place), **_ratings(kind, _tidy(kw))})
    return own + made_up


def _is_usable(device: ModelDevice) -> bool:
    return all(device.keys.get(key, 1) > 0 for key in ("kw", "kwh", "efficiency"))


def _adopted(device: ModelDevice) -> Keys:
    keys = {key: float(f"{value:.6g}") for key, value in device.keys.items()}
    usual = _ratings(device.kind, keys["kw"])
    if device.kind == "battery":
        usual["soc_end"] = keys["soc"]
    return {"name": device.name, "kind": device.kind, **_wiring(device.place), **usual, **keys}


def _wiring(place: Place) -> Keys:
    return {"bus": place.bus, "connection": "delta"} if place.delta else {"bus": place.bus}


def _ratings(kind: str, kw: float) -> Keys:
    if kind == "pv":
        return {"kw": kw, "available_kw": [_tidy(share * kw) for share in _CLEAR_DAY.round(2)]}
    if kind == "battery":
        return {"kw": kw, "kwh": _tidy(_BATTERY_HOURS * kw), "soc": 0.5, "soc_min": 0.1, "soc_end": 0.5}
    beta = _tidy(-_COOLING_C_PER_HOUR / kw)
    return {"kw": kw, "alpha": 0.1, "beta_c_per_kwh": beta, "indoor_c": 23, "comfort_c": [21, 25]}


def _tidy(value: float) -> float:
    """Three figures, and no decimal point where none is needed."""
    rounded = float(f"{value:.3g}")
    return int(rounded) if rounded.is_integer() else rounded
