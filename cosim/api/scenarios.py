"""Loading and building scenarios."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cosim.home import at_home
from cosim.scenario.files import changed_scenario, find_scenario, scenario_content
from cosim.scenario.schema import Scenario
from groundwork.errors import InputError

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load(source: Source = "demo", changes: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario, from a file, a built-in's name, a mapping with a file's keys, or another scenario.

    `changes` sets dotted keys, as `--set` does: `{"days": 3, "aggregator.strategy": MyStrategy}`. A value of
    None removes a key. Paths in a mapping are relative to the working folder. Raises `InputError`.
    """
    if not isinstance(changes, Mapping | None):
        raise InputError(f"changes = {changes!r}: give a mapping of dotted keys, such as {{'days': 2}}")
    settings = [(str(key), plain(value)) for key, value in (changes or {}).items()]
    if isinstance(source, Scenario):
        return changed_scenario(source.content(), settings, Path(), "the scenario") if settings else source
    if isinstance(source, Mapping):
        return changed_scenario(plain(source), settings, Path(), "the scenario")
    path = find_scenario(str(as_path(source, "a scenario, its keys, a file or a built-in's name")))
    return changed_scenario(scenario_content(path), settings, path.parent, str(path))


def as_path(given: object, wanted: str) -> Path:
    """A path from a caller, with `~` as the home folder. `wanted` says all that the argument may be."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"give {wanted}, not a {type(given).__name__}")
    return at_home(Path(given))


def plain(value: Any) -> Any:
    """Arrays, series and tuples as lists, and paths as text, which is what a file would hold."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "__array__") and not isinstance(value, type):
        return np.asarray(value).tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
