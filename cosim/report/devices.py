"""`dispatch.csv`, summed up a day at a time: power by kind, and states beside their limits."""

import warnings
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cosim.fleets import DeviceFacts
from cosim.report.saved import reading
from groundwork.arrays import Floats, Ints

_COLUMNS = ["kw", "state", "state_min", "state_max"]
_FEWEST_SINGLES, _MOST_SINGLES = 2, 60


class _Kind:
    """The devices of one kind and unit of state."""

    def __init__(self, devices: Sequence[DeviceFacts], places: list[int], singles: int) -> None:
        self._places, self._first = np.array(places), devices[places[0]]
        self._singles: Ints = np.unique(np.linspace(0, len(places) - 1, singles).round().astype(int))
        self._names = [devices[places[single]].name for single in self._singles]
        self._kw: list[Floats] = []
        self._together: list[Floats] = []
        self._apart: list[Floats] = []

    def add(self, day: Floats) -> None:
        """`day` is [column, hour, device] for the whole fleet."""
        own = day[:, :, self._places]
        self._kw.append(own[0].sum(axis=1))
        if self._first.state_unit is None:
            return
        states = own[1:]
        self._apart.append(states[:, :, self._singles])
        if self._is_share:
            states = 100 * states / np.where(states[2] > 0, states[2], np.nan).max(axis=0)
        state, low, high = states
        with warnings.catch_warnings():
            # A state may have no limit on one side.
            warnings.simplefilter("ignore", RuntimeWarning)
            spread = np.nanmin(state, 1), np.nanmean(state, 1), np.nanmax(state, 1)
            self._together.append(np.array([*spread, np.nanmin(low, 1), np.nanmax(high, 1)]))

    @property
    def _is_share(self) -> bool:
        """Batteries differ in size, so together they are shown as shares of it."""
        return self._first.kind == "battery"

    def content(self) -> dict[str, Any]:
        """For the page."""
        content = {"kind": self._first.kind, "count": len(self._places), "kw": np.hstack(self._kw).round(1)}
        if (unit := self._first.state_unit) is None:
            return content
        together = np.hstack(self._together).round(2)
        apart = np.concatenate(self._apart, axis=1).round(2).transpose(2, 0, 1)
        return content | {
            "unit": unit,
            "together": {
                "unit": "% of capacity" if self._is_share else unit,
                **dict(zip(("least", "mean", "most", "low", "high"), together, strict=True)),
            },
            "singles": [
                {"name": name, "mean": state, "low": low, "high": high}
                for name, (state, low, high) in zip(self._names, apart, strict=True)
            ],
        }


def _kinds(devices: Sequence[DeviceFacts], hours: int, points: int) -> list[_Kind]:
    places: dict[tuple[str, str | None], list[int]] = {}
    for place, device in enumerate(devices):
        places.setdefault((device.kind, device.state_unit), []).append(place)
    stateful = sum(unit is not None for _, unit in places) or 1
    singles = min(max(points // (hours * stateful), _FEWEST_SINGLES), _MOST_SINGLES)
    return [_Kind(devices, own, singles) for own in places.values()]


def read_dispatch(
    folder: Path, fleets: Sequence[Sequence[DeviceFacts]], hours_by_day: Sequence[int], points: int
) -> list[list[dict[str, Any]]]:
    """For each aggregator, each kind. Single devices are kept, evenly chosen, up to so many device-hours."""
    kinds = [_kinds(devices, sum(hours_by_day), points) for devices in fleets]
    with (
        reading(folder / "dispatch.csv") as path,
        pd.read_csv(path, usecols=_COLUMNS, dtype=float, iterator=True) as reader,
    ):
        for hours, (devices, own) in product(hours_by_day, zip(fleets, kinds, strict=True)):
            try:
                rows = reader.get_chunk(hours * len(devices))
            except StopIteration:
                raise ValueError("it has fewer rows than there are devices and hours") from None
            day = np.array([rows[key].to_numpy() for key in _COLUMNS]).reshape(-1, hours, len(devices))
            for kind in own:
                kind.add(day)
        if next(reader, None) is not None:
            raise ValueError("it has more rows than there are devices and hours")
    return [[kind.content() for kind in own] for own in kinds]
