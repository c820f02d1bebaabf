"""Which key of a device each column of a table gives."""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from functools import cache
from typing import Any, get_args, get_origin

from groundwork.errors import InputError, suggest
from groundwork.tables import Line, Sheet, Table, key
from vpp.devices import Device

_OTHER_NAMES = {"type": "kind", "tilt": "tilt_deg", "azimuth": "azimuth_deg", "comfort": "comfort_c"}
_REMARKS = re.compile(r"(notes?|comments?|remarks?|description|index|unnamed_\d+)?")
_ENDS = {"min": 0, "low": 0, "lower": 0, "from": 0, "max": 1, "high": 1, "upper": 1, "to": 1}
_NUMBERED = re.compile(r"(.+?)_?(?:h|hour_?)?(\d\d?)(?:_00)?")


class Shape(Enum):
    """What a key takes."""

    TEXT = auto()
    NUMBER = auto()
    BAND = auto()
    BY_HOUR = auto()


@cache
def shapes(kind: type[Device]) -> dict[str, Shape]:
    """The keys of a kind of device, told apart by their types, so that a new kind needs nothing here."""

    def parts(annotation: Any) -> Iterator[Any]:
        yield get_origin(annotation) or annotation
        for part in get_args(annotation):
            yield from parts(part)

    def shape(types: list[Any]) -> Shape:
        if tuple in types:
            return Shape.BY_HOUR if ... in types else Shape.BAND
        return Shape.NUMBER if float in types or int in types else Shape.TEXT

    return {name: shape(list(parts(field.annotation))) for name, field in kind.model_fields.items()}


def keys_that_take(*wanted: Shape) -> list[str]:
    """The keys of any kind of device that take one of these shapes."""
    every = (item for kind in Device.kinds.values() for item in shapes(kind).items())
    return list(dict.fromkeys(name for name, shape in every if shape in wanted))


def _squeezed(column: str) -> str:
    return column.replace("_per_", "_").replace("_", "")


def key_of(column: str) -> str | None:
    """The key that a column is named for, however it is spaced."""
    spellings = {_squeezed(name): name for name in keys_that_take(*Shape)} | _OTHER_NAMES
    return spellings.get(_squeezed(column))


def _part_of(column: str) -> tuple[str, int] | None:
    """The list that a column such as comfort_min_c or available_kw_13 belongs to, and its place in it."""
    words = column.split("_")
    if end := next((word for word in words if word in _ENDS), None):
        name = key_of("_".join(word for word in words if word != end))
        return (name, _ENDS[end]) if name and name in keys_that_take(Shape.BAND) else None
    if (numbered := _NUMBERED.fullmatch(column)) and (name := key_of(numbered[1])):
        return (name, int(numbered[2])) if name in keys_that_take(Shape.BAND, Shape.BY_HOUR) else None
    return None


def with_merged_headings(sheet: Sheet, header: int) -> Sheet:
    """The sheet with a list's heading repeated over the unheaded columns of numbers that follow it."""
    number, headings = sheet.lines[header]
    rows = sheet.lines[header + 1 :]
    # In a CSV, cells past the header's are more likely a comma that should have been quoted.
    width = len(headings) if sheet.separator else max(len(line.cells) for line in sheet.lines[header:])
    filled = headings + [""] * (width - len(headings))
    for place in range(1, width):
        if not filled[place] and key_of(key(filled[place - 1])) in keys_that_take(Shape.BAND, Shape.BY_HOUR):
            cells = (line.cells[place] for line in rows if place < len(line.cells))
            filled[place] = filled[place - 1] * any(cell[-1:].isdecimal() for cell in cells)
    return replace(sheet, lines=[*sheet.lines[:header], Line(number, filled), *rows])


def places_of_keys(table: Table) -> list[tuple[str, list[int]]]:
    """Each key with the places of its columns: one, or several in the order of a list's values."""
    whole: dict[str, list[int]] = {}
    spread: dict[str, list[tuple[int, int]]] = {}
    for place, (column, heading) in enumerate(zip(table.columns, table.headings, strict=True)):
        if heading.startswith("#") or _REMARKS.fullmatch(column):
            continue
        if name := key_of(column):
            whole.setdefault(name, []).append(place)
        elif part := _part_of(column):
            spread.setdefault(part[0], []).append((part[1], place))
        elif any(row.cells[place] for row in table.rows):
            raise InputError(
                f"{table.source}: the column {heading!r} is no key of a device. "
                f"{suggest(column, keys_that_take(*Shape), most=1)} "
                "To leave a column out, begin its heading with #."
            )
    for name, places in whole.items():
        beside = places == list(range(places[0], places[-1] + 1))
        if len(places) > 1 and not (beside and name in keys_that_take(Shape.BAND, Shape.BY_HOUR)):
            raise InputError(f"{table.source} has {len(places)} columns for {name}; keep only one.")
    for name, parts in spread.items():
        numbers = sorted(number for number, _ in parts)
        if len(numbers) < 2 or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
            raise InputError(
                f"{table.source}: the columns of {name} are numbered {numbers}; give one for each value."
            )
    return [
        *whole.items(),
        *((name, [place for _, place in sorted(parts)]) for name, parts in spread.items()),
    ]
