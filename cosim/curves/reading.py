"""Reading a curves file, ours or one that a user typed. Only the hours and the pieces are believed."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from cosim.curves.writing import VERSION
from groundwork.arrays import Floats
from groundwork.errors import InputError, suggest
from groundwork.text import read_text
from vpp.curves.values import Curve, Piece

_LARGEST = 1e9
"""Beyond this a coefficient drowns the audit's tenth of a cent in rounding."""


def read_curves(path: Path, steps: int) -> list[Curve]:
    """The curves in a file, checked against a day of so many traded hours."""
    text = read_text(path)
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply to be a curves file") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return parse_curves(content, steps, str(path))


def parse_curves(content: Any, steps: int, source: str) -> list[Curve]:
    """The same from a file's content. `source` names it in errors."""
    try:
        return _curves(content, steps)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the key {key!r} is given twice in one object; keep one")
    return dict(pairs)


def _curves(content: Any, steps: int) -> list[Curve]:
    entries = _list_at(content, "curves", "the file")
    if content.get("version", VERSION) != VERSION:
        raise ValueError(f"version is {content['version']!r}, and this release reads version {VERSION}")
    for key in ("min_kw", "max_kw", "baseline_kw"):
        if content.get(key) is not None:
            _numbers(content[key], (steps,), key, "the scenario")
    curves = [_curve(entry, f"curves[{place}]", steps) for place, entry in enumerate(entries)]
    counts = Counter(step for curve in curves for step in curve.steps)
    if twice := sorted(step for step, count in counts.items() if count > 1):
        raise ValueError(
            f"the curves overlap: hours {twice} are given more than once; each belongs to one curve"
        )
    if missing := [step for step in range(steps) if step not in counts]:
        raise ValueError(f"the curves leave a gap: hours {missing} of the scenario's {steps} are in no curve")
    return curves


def _list_at(content: Any, key: str, where: str) -> list[Any]:
    if not isinstance(content, dict) or not isinstance(content.get(key), list) or not content[key]:
        raise ValueError(f"{where} should be an object whose {key!r} is a list with at least one item")
    return content[key]


def _curve(entry: Any, where: str, steps: int) -> Curve:
    hours = _list_at(entry, "hours", where)
    for hour in hours:
        if isinstance(hour, bool) or hour not in range(steps):
            raise ValueError(
                f"{where}.hours holds {hour!r}; the scenario's traded hours are counted from 0 to {steps - 1}"
            )
    for key in ("margin_usd", "mean_usd"):
        if entry.get(key) is not None:
            _numbers(entry[key], (), f"{where}.{key}")
    given = _list_at(entry, "pieces", where)
    pieces = [_piece(piece, f"{where}.pieces[{place}]", len(hours)) for place, piece in enumerate(given)]
    return Curve(tuple(map(int, hours)), tuple(pieces), math.nan)


def _piece(entry: Any, where: str, size: int) -> Piece:
    if isinstance(entry, dict):
        # A misspelt Q would otherwise be left out in silence, and another curve proved.
        for key in sorted(entry.keys() - {"Q", "y", "z"}):
            raise ValueError(f"{where} has the unknown key {key!r}. {suggest(key, ['Q', 'y', 'z'])}")
    if not isinstance(entry, dict) or not {"y", "z"} <= entry.keys():
        raise ValueError(f"{where} should be an object with 'y' and 'z', and perhaps 'Q'")
    y, z = _numbers(entry["y"], (size,), f"{where}.y"), float(_numbers(entry["z"], (), f"{where}.z"))
    if entry.get("Q") is None:
        return Piece(y, z)
    given = _numbers(entry["Q"], (size, size), f"{where}.Q")
    symmetric = (given + given.T) / 2
    return Piece(y, z, symmetric if symmetric.any() else None)


def _numbers(given: Any, shape: tuple[int, ...], where: str, sized_by: str = "its curve") -> Floats:
    if shape:
        if not isinstance(given, list) or len(given) != shape[0]:
            found = f"has {len(given)} items" if isinstance(given, list) else "is not a list"
            raise ValueError(
                f"{where} {found}; its size should be {shape[0]}, one for each hour of {sized_by}"
            )
        return np.array([_numbers(item, shape[1:], f"{where}[{place}]") for place, item in enumerate(given)])
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) <= _LARGEST:
        shown = json.dumps(given, default=repr)[:40]
        raise ValueError(f"{where} is {shown}; it should be a finite number within ±{_LARGEST:g}")
    return np.array(float(given))
