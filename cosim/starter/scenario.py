"""The text of a first scenario."""

import json
import math
import os
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
import yaml

from cosim.starter.fleet import Keys, starter_fleet
from groundwork.errors import InputError, SolverError
from groundwork.settings import BUILT_IN_PREFIX, built_in_folder
from vpp.feeder import Connection, Feeder
from vpp.feeder.inventory import take_inventory

_BUILT_IN_FEEDER = "synthetic126.dss"
_USUAL_BAND_PU = (0.95, 1.05)
_HEADROOM_PU = 0.005
_LOAD_SCALES = (1.0, 0.5, 0.25, 0.1)
"""Tried in turn, until the feeder can carry one."""
_SYSTEM_LOAD = (
    *(0.53, 0.50, 0.48, 0.47, 0.48, 0.52, 0.59, 0.66, 0.68, 0.69, 0.70, 0.71),
    *(0.72, 0.75, 0.76, 0.77, 0.82, 0.93, 1.00, 0.98, 0.89, 0.75, 0.66, 0.58),
)
_PLANTS = (("base", 0.55, 20), ("mid", 0.18, 45), ("upper", 0.12, 75), ("peaker", 0.30, 140))
"""Name, capacity as a share of the system's peak, and price in $/MWh."""
_SYSTEM_PER_FLEET = 50


def starter_scenario(folder: Path, feeder: Path | None, device_count: int) -> tuple[str, list[str]]:
    """The scenario to be saved in `folder`, and what its user should know about it."""
    file = feeder or built_in_folder() / _BUILT_IN_FEEDER
    inventory = take_inventory(file)
    if not (devices := starter_fleet(inventory, device_count)):
        raise InputError(f"{file} has no load, PV or storage that is energised, to size a fleet by.")
    load_scale, (lowest_pu, highest_pu) = _base_case(file, devices)
    band_pu = [
        min(_USUAL_BAND_PU[0], math.floor(100 * (lowest_pu - _HEADROOM_PU)) / 100),
        max(_USUAL_BAND_PU[1], math.ceil(100 * (highest_pu + _HEADROOM_PU)) / 100),
    ]

    own = len({device.name for device in inventory.devices} & {device["name"] for device in devices})
    remarks = [f"The fleet has {len(devices) - own:,} made-up devices, and {own:,} from the model."]
    voltages = f"With the fleet idle or only cooling, voltages are {lowest_pu:.3f} to {highest_pu:.3f} pu."
    if tuple(band_pu) != _USUAL_BAND_PU:
        remarks.append(
            f"{voltages} To leave the fleet room, feeder.voltage_pu is {band_pu}: wider than the usual "
            f"{list(_USUAL_BAND_PU)}."
        )
    if load_scale != 1:
        remarks.append(
            f"The power flow does not converge at full load, so feeder.load_scale is {load_scale}."
        )
    if inventory.has_shapes:
        remarks.append("The model has load shapes. To follow them, set feeder.load_shape to model.")

    peak_mw = float(f"{_SYSTEM_PER_FLEET * sum(device['kw'] for device in devices) / 1000:.1g}")
    plants = [
        {"name": name, "mw": round(share * peak_mw, 6), "usd_per_mwh": usd} for name, share, usd in _PLANTS
    ]
    text = Template((files(__package__) / "template.yaml").read_text(encoding="utf-8")).substitute(
        file=json.dumps(_spell(feeder, folder), ensure_ascii=False),
        load_scale=f"{load_scale:g}",
        voltages=voltages,
        voltage_pu=band_pu,
        load_mw=np.round(peak_mw * np.array(_SYSTEM_LOAD), 6).tolist(),
        generators=_lines(plants, indent=4),
        devices=_lines(devices, indent=0),
    )
    return text, remarks


def _base_case(file: Path, devices: list[Keys]) -> tuple[float, tuple[float, float]]:
    """The greatest load scale that the feeder carries, and its voltages from idle to full cooling."""
    # Every device is connected, so that the model's own PV and storage are as idle as the rest.
    connections = [Connection(device["name"], device["bus"], "connection" in device, 0) for device in devices]
    cooling_kw = np.array([-device["kw"] if device["kind"] == "hvac" else 0.0 for device in devices])
    feeder, failures = Feeder(file, connections), []
    for load_scale in _LOAD_SCALES:
        try:
            point = feeder.settle(load_scale)
            cooled = feeder.replay(point, cooling_kw)
        except SolverError as error:
            failures.append(error)
        else:
            voltage_pu = np.array([point.voltage_pu, cooled.voltage_pu])
            return load_scale, (voltage_pu.min(), voltage_pu.max())
    raise failures[0]


def _spell(feeder: Path | None, folder: Path) -> str:
    """A model near the scenario is named from there, so that the two can be moved together."""
    if feeder is None:
        return BUILT_IN_PREFIX + _BUILT_IN_FEEDER
    feeder, folder = feeder.resolve(), folder.resolve()
    near = feeder.is_relative_to(folder.parent)
    return (Path(os.path.relpath(feeder, folder)) if near else feeder).as_posix()


def _lines(mappings: list[Keys], indent: int) -> str:
    """A YAML list, with one item on each line."""
    items = (
        yaml.safe_dump(keys, default_flow_style=True, sort_keys=False, width=math.inf, allow_unicode=True)
        for keys in mappings
    )
    return "".join(f"{' ' * indent}- {item}" for item in items).rstrip()
