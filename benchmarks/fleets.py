"""Larger fleets made from a scenario's own."""

import numpy as np

from cosim.scenario.schema import Scenario
from vpp.devices import Device

_POWERS = ("kw", "charge_kw", "available_kw")


def multiplied(scenario: Scenario, times: int) -> Scenario:
    """Each device as so many unlike smaller ones, on the fleet's buses at random, of the same size in all."""
    rng = np.random.default_rng(0)
    devices: list[Device] = []
    for device in scenario.devices * times:
        keys, place = (
            device.model_dump(exclude_none=True),
            scenario.devices[rng.integers(len(scenario.devices))],
        )
        size, shape = rng.uniform(0.5, 1.5) / times, rng.uniform(0.9, 1.2)
        keys |= {key: (size * np.array(keys[key])).tolist() for key in _POWERS if key in keys}
        if "kwh" in keys:
            keys |= {"kwh": keys["kwh"] * size * shape, "retention": keys["retention"] ** shape}
        if "alpha" in keys:
            keys |= {"beta_c_per_kwh": keys["beta_c_per_kwh"] / size, "alpha": keys["alpha"] * shape / 1.2}
        keys |= {"name": f"{device.name}-{len(devices)}", "bus": place.bus, "connection": place.connection}
        devices.append(Device.kinds[device.kind].model_validate(keys))
    return scenario.model_copy(update={"devices": tuple(devices)})
