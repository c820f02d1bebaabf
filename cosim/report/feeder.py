"""A feeder for the page: where to draw each bus, its voltages over time, and the limits that bind."""

from collections import Counter
from math import ceil
from typing import Any

import networkx as nx
import numpy as np

from cosim.fleets import DeviceFacts, FeederFacts
from groundwork.arrays import Floats

_PLACED_SHARE = 1 / 3
"""Models often place their primary buses alone. With fewer than this, the map would mislead."""
_MOST_NAMED = 4


class FeederHistory:
    """Gathers the days. If they would pass `points` voltages, each few days are kept as one period."""

    def __init__(self, feeder: FeederFacts, days: int, points: int) -> None:
        self._feeder, judged = feeder, len(feeder.buses) - feeder.sources
        self._period_days = min(ceil(2 * judged * days / points), days)
        self._ranges_pu = np.full((2, ceil(days / self._period_days), judged), np.nan)
        self._binding: dict[tuple[str, str], list[int]] = {}

    def add(self, day: int, first_hour: int, details: dict[str, Any]) -> None:
        """One line of `details.jsonl`."""
        if "min_voltage_pu" in details:
            lowest_pu, highest_pu = self._ranges_pu[:, day // self._period_days]
            np.fmin(lowest_pu, details["min_voltage_pu"], out=lowest_pu)
            np.fmax(highest_pu, details["max_voltage_pu"], out=highest_pu)
        for step, limit, subject in details["binding"]:
            self._binding.setdefault((str(limit), str(subject)), []).append(first_hour + step)

    def content(self, devices: list[DeviceFacts]) -> dict[str, Any]:
        """For the page."""
        feeder, (xy, is_map) = self._feeder, positions(self._feeder)
        places, hosted = {bus: place for place, bus in enumerate(feeder.buses)}, Counter[tuple[str, int]]()
        names: dict[tuple[str, int], list[str]] = {}
        for device in devices:
            hosted[key := (device.kind, places[device.bus or ""])] += 1
            if hosted[key] <= _MOST_NAMED:
                names.setdefault(key, []).append(device.name)
        return {
            **feeder.model_dump(exclude={"xy"}),
            "x": xy[:, 0],
            "y": xy[:, 1],
            "is_map": is_map,
            "period_days": self._period_days,
            "lowest_pu": list(self._ranges_pu[0]),
            "highest_pu": list(self._ranges_pu[1]),
            "devices": [[*key, count, names[key]] for key, count in hosted.items()],
            "binding": [[*key, hours] for key, hours in self._binding.items()],
        }


def positions(feeder: FeederFacts) -> tuple[Floats, bool]:
    """[bus, x and y] within a unit square, and whether they are the model's own coordinates."""
    count = len(feeder.buses)
    graph = nx.Graph([(start, end) for _, start, end in feeder.links])
    graph.add_nodes_from(range(count))
    # Sources come last, and are the roots. Each bus comes after its parent.
    parents: dict[int, int | None] = {}
    for root in reversed(range(count)):
        if root not in parents:
            edges = nx.dfs_edges(nx.bfs_tree(graph, root), root)
            parents |= {root: None, **{bus: parent for parent, bus in edges}}
    known = [point for point in feeder.xy if point]
    is_map = len(known) >= _PLACED_SHARE * count and len(set(known)) > 1
    xy = _mapped(feeder, parents) if is_map else _branching(parents)
    xy -= xy.min(axis=0)
    return xy / np.maximum(xy.max() if is_map else xy.max(axis=0), 1e-12), is_map


def _mapped(feeder: FeederFacts, parents: dict[int, int | None]) -> Floats:
    """A bus without coordinates stands at its nearest neighbour towards the source, or else away from it."""
    xy = np.array([point or (np.nan, np.nan) for point in feeder.xy])
    links = [(bus, parent) for bus, parent in parents.items() if parent is not None]
    for bus, other in [*links, *((parent, bus) for bus, parent in reversed(links)), *links]:
        if np.isnan(xy[bus, 0]):
            xy[bus] = xy[other]
    return np.where(np.isnan(xy), np.nanmin(xy, axis=0), xy)


def _branching(parents: dict[int, int | None]) -> Floats:
    """Depth across. Each end of the tree has a row, and any other bus is midway between its branches."""
    xy, branches = np.zeros((len(parents), 2)), dict[int, list[int]]()
    for bus, parent in parents.items():
        if parent is not None:
            xy[bus, 0] = xy[parent, 0] + 1
            branches.setdefault(parent, []).append(bus)
    ends = [bus for bus in parents if bus not in branches]
    xy[ends, 1] = np.arange(len(ends))
    for bus in reversed(parents):
        if bus in branches:
            xy[bus, 1] = (xy[branches[bus][0], 1] + xy[branches[bus][-1], 1]) / 2
    return xy
