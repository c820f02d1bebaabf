"""The layouts of weather files: where each keeps its table, its place and its clock.

pvlib reads TMY3, EPW and NSRDB files as they are published. Here they are read as tables instead, so that
one that a spreadsheet has saved again reads the same, and a fault is named by its line.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Sheet, Table, find_table, key, parse_number, read_sheets
from vpp.stamps import Stamps, is_time_column, read_dates, read_stamps, usual_step, whole_numbers
from vpp.weather.quantities import DNI_W_PER_M2, GHI_W_PER_M2, TEMPERATURE_C

_EPW_FIELDS = {1: "month", 2: "day", 3: "hour", 4: "minute", 6: "dry bulb"}
_EPW_FIELDS |= {13: "GHI", 14: "DNI", 15: "DHI", 21: "wind speed"}
_NORTH = ("latitude", "lat", "latitude_dd", "latitude_deg", "lat_deg_n")
_EAST = ("longitude", "lon", "long", "longitude_dd", "longitude_deg", "long_deg_e")


@dataclass(frozen=True)
class Layout:
    """A weather file taken apart. Latitude is in degrees north, and longitude in degrees east."""

    name: str
    table: Table
    stamps: Stamps | None
    latitude: float | None
    longitude: float | None
    utc_offset_hours: float | None


def read_layout(path: Path) -> Layout | None:
    """A file's layout, known by its content; None if it holds no weather."""
    for sheet in read_sheets(path, lambda columns: _is_epw_site(columns) or _is_header(columns)):
        if (index := sheet.header_index(_is_epw_site)) is not None:
            return _epw(sheet, index)
        if (table := find_table(sheet, _is_header)) is not None:
            site = next((line for line in table.titles if _is_tmy3_site(line)), None)
            return _tmy3(table, site) if site and "date_mm_dd_yyyy" in table.columns else _labelled(table)
    return None


def _is_epw_site(columns: Sequence[str]) -> bool:
    return columns[0] == "location" and len(columns) >= 10 and columns[6][:1].isdecimal()


def _is_tmy3_site(line: Line) -> bool:
    return line.cells[0].isdecimal() and len(line.cells) > 5


def _is_header(columns: Sequence[str]) -> bool:
    has_weather = any(quantity.columns(columns) for quantity in (TEMPERATURE_C, GHI_W_PER_M2, DNI_W_PER_M2))
    return has_weather and (any(map(is_time_column, columns)) or "time_zone" not in columns)


def _site_number(source: str, line: Line, place: int, what: str, greatest: float) -> float:
    text = line.cells[place] if place < len(line.cells) else ""
    try:
        # No such number reaches a thousand, so any point or comma in it is a decimal mark.
        if abs(number := parse_number(text.replace(",", "."), ".")) <= greatest:
            return number
    except ValueError:
        pass
    raise InputError(
        f"{source}, line {line.number}: the {what} is {text!r}; it should be from -{greatest} to {greatest}."
    )


def _site(source: str, line: Line, *places: int) -> tuple[float, float, float]:
    north, east, offset = places
    return (
        _site_number(source, line, north, "latitude", 90),
        _site_number(source, line, east, "longitude", 180),
        _site_number(source, line, offset, "time zone", 14),
    )


def _tmy3(table: Table, site: Line) -> Layout:
    """One line for the site, and hours that end at their stamp."""
    stamps = read_stamps(replace(table, columns=tuple(c.replace("hh_mm", "ending") for c in table.columns)))
    typical = stamps and replace(stamps, typical=True)
    return Layout("TMY3", table, typical, *_site(table.source, site, 4, 5, 3))


def _epw(sheet: Sheet, index: int) -> Layout:
    """Fields are known by position. Hours are numbered from 1, and a minute is the end of its interval."""
    lines = [line for line in sheet.lines[index:] if line.cells[0].isdecimal()]
    if short := next((line for line in lines if len(line.cells) <= max(_EPW_FIELDS)), None):
        raise InputError(f"{sheet.source}, line {short.number}: the row is cut short; download it again.")
    if not lines:
        raise InputError(f"{sheet.source} has a header and no rows.")
    rows = [Line(number, [cells[place] for place in _EPW_FIELDS]) for number, cells in lines]
    headings = tuple(_EPW_FIELDS.values())
    table = Table(sheet.source, (), headings, tuple(map(key, headings)), rows, sheet.separator)
    minutes = whole_numbers(table, "minute")
    hourly = len(set(minutes)) == 1
    ends = [
        date + timedelta(hours=hour - 1, minutes=60 if hourly else minute or 60)
        for date, hour, minute in zip(read_dates(table), whole_numbers(table, "hour"), minutes, strict=True)
    ]
    step = usual_step(ends)
    stamps = Stamps([end - step for end in ends], step, typical=True)
    return Layout("EPW", table, stamps, *_site(sheet.source, sheet.lines[index], 6, 7, 8))


def _labels(table: Table) -> dict[str, tuple[Line, int]]:
    """Where the value of each label is: beside it above the table, under it there, or in a column."""
    beside = {key(line.cells[0]): (line, 1) for line in table.titles}
    under = {
        key(label): (values, place)
        for labels, values in pairwise(table.titles)
        if {"latitude", "lat"} & set(keys := list(map(key, labels.cells))) and set(_EAST) & set(keys)
        for place, label in enumerate(labels.cells)
    }
    in_column = {column: (table.rows[0], place) for place, column in enumerate(table.columns)}
    return {
        label: (line, place)
        for label, (line, place) in (in_column | beside | under).items()
        if place < len(line.cells) and line.cells[place].lower() not in PLACEHOLDERS
    }


def _labelled(table: Table) -> Layout:
    """NSRDB, PVWatts and plain tables, which label whatever they say of their site."""
    stamps = read_stamps(table)
    labels = _labels(table)

    def number(names: Sequence[str], what: str, greatest: float) -> float | None:
        found = next((labels[name] for name in names if name in labels), None)
        return _site_number(table.source, *found, what, greatest) if found else None

    latitude, longitude = number(_NORTH, "latitude", 90), number(_EAST, "longitude", 180)
    if (south := number(["lat_deg_s"], "latitude", 90)) is not None:
        latitude = -south
    if (west := number(["long_deg_w"], "longitude", 180)) is not None:
        longitude = -west
    if "beam_irradiance_w_m_2" in table.columns or "beam_irradiance_w_m2" in table.columns:
        return Layout("PVWatts", table, stamps, latitude, longitude, None)
    if "time_zone" in labels and "time_zone" not in table.columns and stamps is not None:
        # This is the zone of the stamps, which is 0 in a download in UTC; "Local Time Zone" is the site's.
        if "minute" in table.columns:
            stamps = replace(stamps, taken_after=stamps.taken_after or timedelta())
        return Layout("NSRDB", table, stamps, latitude, longitude, number(["time_zone"], "time zone", 14))
    seconds = number(["utc_offset_seconds"], "offset", 14 * 3600)
    return Layout("table", table, stamps, latitude, longitude, None if seconds is None else seconds / 3600)
