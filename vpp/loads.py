"""A load shape from a table: by time stamp, or a bare day or year of values."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from itertools import chain
from pathlib import Path
from typing import Any
from unicodedata import normalize
from zoneinfo import ZoneInfo

import numpy as np

from groundwork.arrays import Floats, Ints
from groundwork.days import Day
from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Sheet, Table, find_table, key, read_sheets
from groundwork.tables.sheet import MAX_TITLE_LINES, HeaderTest
from vpp.stamps import is_time_column, read_stamps
from vpp.timeline import RepeatedDay, Timeline, place_rows

_LOAD_WORDS = {"load", "loadshape", "demand", "shape", "multiplier", "mult", "scale", "factor", "pu"}
_POWER_UNITS = {"w", "kw", "mw", "gw", "kwh", "mwh", "kva", "mva"}
_GREATEST_MULTIPLIER = 5
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)? ?%?")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LoadShape:
    """A multiplier of the feeder's loads for each row of a table; NaN where its cell is empty."""

    table: Table
    column: str
    times: Timeline | RepeatedDay
    multipliers: Floats

    def on(self, day: Day) -> Floats:
        """The mean multiplier in each step."""
        return self.at(self.times.rows_on(day)).mean(axis=1)

    def at(self, rows: Ints) -> Floats:
        """The multipliers of these rows, which must all have one."""
        if (empty := np.isnan(self.multipliers[rows])).any():
            raise self.table.error(int(rows[empty][0]), self.column, "which leaves a gap; give a number")
        return self.multipliers[rows]


def open_load_shape(shape: Sequence[float] | Path | None, zone: tzinfo) -> Callable[[Day], Floats]:
    """Each day's multipliers, from a scenario's list by hour or from the file that it names."""
    if isinstance(shape, Path):
        return read_load_shape(shape, zone).on
    return lambda day: day.spread(shape or 1.0)


def read_load_shape(path: Path, zone: tzinfo) -> LoadShape:
    """The shape in a file. `zone` is the clock of times that state no offset."""
    table = _find(path, lambda columns: _names_load(columns) or _has_one_series(columns))
    if table is None:
        raise InputError(
            f"{path} is not a load shape: it should have a column named load, with or without a column of "
            "times, or nothing but numbers."
        )
    return _shape(table, zone)


def describe_load(path: Path, timezone: str | None = None) -> dict[str, Any] | None:
    """How a file is read as a load shape; None if it is not one."""
    if (table := _find(path, _names_load)) is None:
        return None
    shape = _shape(table, ZoneInfo(timezone) if timezone else UTC)
    shape.times.require_whole()
    multipliers = shape.at(np.arange(len(table.rows)))
    return {
        "kind": "load",
        "column": table.heading(shape.column),
        "hours": shape.times.hours,
        "mean": float(multipliers.mean()),
        "min": float(multipliers.min()),
        "max": float(multipliers.max()),
    }


def _series(columns: Sequence[str]) -> list[str]:
    return [column for column in columns if column and not is_time_column(column)]


def _load_columns(columns: Sequence[str]) -> list[str]:
    series = _series(columns)
    words = _LOAD_WORDS | _POWER_UNITS if len(series) == 1 else _LOAD_WORDS
    return [column for column in series if words & set(column.split("_")) and column != "power_factor"]


def _names_load(columns: Sequence[str]) -> bool:
    return bool(_load_columns(columns))


def _has_one_series(columns: Sequence[str]) -> bool:
    return len(_series(columns)) == 1


def _find(path: Path, is_header: HeaderTest) -> Table | None:
    for sheet in read_sheets(path, lambda columns: is_header(columns) and len(columns) > 1):
        lines = [line for line in sheet.lines if not line.cells[0].startswith(("#", "```"))]
        if (index := _header_index(lines[:MAX_TITLE_LINES], is_header)) is not None:
            headed = replace(sheet, lines=lines[index:])
            return find_table(headed if len(lines[index].cells) > 1 else _rejoined(headed), is_header)
        if lines and all(map(_is_figures, lines[:MAX_TITLE_LINES])):
            return _bare(replace(sheet, lines=lines))
    return None


def _header_index(lines: Sequence[Line], is_header: HeaderTest) -> int | None:
    """A title may speak of load too, so a header must name a time, or else stand just above a figure."""
    worded = {
        index: columns
        for index, line in enumerate(lines)
        if not any(cell[:1].isdecimal() for cell in line.cells)
        and is_header(columns := [*map(key, line.cells)])
    }
    timed = (index for index, columns in worded.items() if any(map(is_time_column, columns)))
    above = (index for index in worded if any(map(_is_figures, lines[index + 1 : index + 2])))
    return next(chain(timed, above), None)


def _is_figures(line: Line) -> bool:
    *times, last = filter(None, line.cells)
    return _NUMBER.fullmatch(normalize("NFKC", last)) is not None and all(
        cell[0].isdecimal() for cell in times
    )


def _rejoined(sheet: Sheet) -> Sheet:
    """A single column, whose decimal commas were taken for separators."""
    if sheet.separator != ",":
        return sheet
    return replace(
        sheet, lines=[Line(number, [",".join(filter(None, cells))]) for number, cells in sheet.lines]
    )


def _bare(sheet: Sheet) -> Table | None:
    """A table without a header: values in a column or a line, perhaps each after its time or hour."""
    lines = [Line(number, [cell for cell in cells if cell]) for number, cells in sheet.lines]
    if len(lines) == 1:
        lines = [Line(lines[0].number, [cell]) for cell in lines[0].cells]
    elif _has_decimal_commas(lines):
        lines = list(_rejoined(replace(sheet, lines=lines)).lines)
    if {len(line.cells) for line in lines} not in ({1}, {2}):
        return None
    headings = ("time", "load")[-len(lines[0].cells) :]
    return Table(sheet.source, (), headings, headings, lines, sheet.separator)


def _has_decimal_commas(lines: Sequence[Line]) -> bool:
    """Whole numbers in pairs are hours and loads only if the first of each counts upwards."""
    digits = all(len(cells) <= 2 and "".join(cells).isdecimal() for _, cells in lines)
    return digits and [int(line.cells[0]) for line in lines[:3]] not in ([0, 1, 2], [1, 2, 3])


def _shape(table: Table, zone: tzinfo) -> LoadShape:
    column, *others = _load_columns(table.columns) or _series(table.columns)
    if others:
        headings = " and ".join(repr(table.heading(name)) for name in (column, *others))
        raise InputError(f"{table.source} has {headings}, and either could be the load; keep one.")
    times = place_rows(table, read_stamps(table), zone)
    bare = [Line(number, [cell.removesuffix("%") for cell in cells]) for number, cells in table.rows]
    values = np.array(replace(table, rows=bare).numbers(column, missing=PLACEHOLDERS), dtype=float)
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), column, "which is negative; a load is 0 or more")
    percent = np.array(["%" in text + table.heading(column) for text in table.texts(column)])
    values = np.where(percent, values / 100, values)
    peak = np.nan_to_num(values).max()
    if peak > (0 if _POWER_UNITS & set(column.split("_")) else _GREATEST_MULTIPLIER):
        log.warning(
            f"{table.source} holds loads and not multipliers, so they are divided by their peak of {peak:g}."
        )
        values /= peak
    return LoadShape(table, column, times, values)
