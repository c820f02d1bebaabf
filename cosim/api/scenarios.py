"""Loading and building scenarios."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cosim.scenario.files import changed_scenario, find_scenario, scenario_content
from cosim.scenario.schema import Scenario

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load(source: Source = "demo", changes: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario, from a file, a built-in's name, a mapping with a file's keys, or another scenario.

    `changes` sets dotted keys, as `--set` does: `{"days": 3, "aggregator.strategy": MyStrategy}`. A value of
    None removes a key. Paths in a mapping are relative to the working folder. Raises `InputError`.
    """
    settings = [(key, _plain(value)) for key, value in (changes or {}).items()]
    if isinstance(source, Scenario):
        return changed_scenario(source.content(), settings, Path(), "the scenario") if settings else source
    if isinstance(source, Mapping):
        return changed_scenario(_plain(source), settings, Path(), "the scenario")
    path = find_scenario(os.fspath(source))
    return changed_scenario(scenario_content(path), settings, path.parent, str(path))


def _plain(value: Any) -> Any:
    """Arrays, series and tuples as lists, and paths as text, which is what a file would hold."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "__array__") and not isinstance(value, type):
        return np.asarray(value).tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
