"""A CSV or xlsx table of devices, as the list that a scenario would hold."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cosim.scenario import cells
from cosim.scenario.device_columns import (
    Shape,
    key_of,
    keys_that_take,
    places_of_keys,
    shapes,
    with_merged_headings,
)
from cosim.scenario.faults import describe
from cosim.scenario.schema import MOST_BYTES, MOST_DEVICES, DeviceList
from cosim.scenario.yaml_text import Section
from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Table, find_table, parse_sheets
from groundwork.tables.numbers import decimal_marks
from groundwork.tables.workbook import StoredNumber
from groundwork.text import read_bytes
from vpp.devices import Device

log = logging.getLogger(__name__)


class _Row(Section):
    """A device's keys, which errors place in the table and not in the scenario."""

    where: str
    headings: dict[str, str]

    def place(self, key: str | None, source: str) -> str | None:
        if key in self and key not in self.lines:
            return None
        return f"{self.where}, column {self.headings[key]!r}" if key in self.headings else self.where


def read_devices(path: Path) -> list[Section]:
    """The rows of every sheet that has devices, still to be checked."""
    if (rows := _read(read_bytes(path, MOST_BYTES), str(path))) is None:
        raise InputError(f"{path} is not a table of devices: no line has the headings name and kind.")
    return rows


def describe_devices(path: Path) -> dict[str, Any] | None:
    """How a file is read as a table of devices; None if it is not one."""
    if (rows := _read(read_bytes(path), str(path))) is None:
        return None
    try:
        devices = DeviceList.model_validate({"devices": rows}).devices
    except ValidationError as error:
        raise InputError(describe(error, {"devices": rows}, str(path))) from None
    return {
        "kind": "devices",
        "devices": len(devices),
        "kinds": dict(Counter(device.kind for device in devices)),
        "customers": len({device.owner for device in devices}),
        "buses": len({device.bus for device in devices if device.bus}),
    }


def _is_header(columns: Sequence[str]) -> bool:
    return "name" in columns and ("kind" in columns or ("type" in columns and "kw" in map(key_of, columns)))


def _read(data: bytes, source: str) -> list[Section] | None:
    tables = [
        table
        for sheet in parse_sheets(data, source, _is_header)
        if (header := sheet.header_index(_is_header)) is not None
        and (table := find_table(with_merged_headings(sheet, header), _is_header))
    ]
    if (count := sum(len(table.rows) for table in tables)) > MOST_DEVICES:
        raise InputError(f"{source} has {count:,} devices, and the limit is {MOST_DEVICES:,}.")
    rows = [row for table in tables for row in _rows(table)]
    named: dict[str, _Row] = {}
    for row in rows:
        if "name" in row and (first := named.setdefault(row["name"], row)) is not row:
            raise InputError(f"{row.where}: {row['name']!r} is the name at {first.where} too; change one.")
    return list(rows) if tables else None


def _rows(table: Table) -> list[_Row]:
    keys = places_of_keys(table)
    _warn_of_numeric_buses(table, dict(keys).get("bus", []))
    mark = _decimal_mark(table, keys)
    kind_place = dict(keys)["kind"][0]
    rows = []
    for line in table.rows:
        row = _Row()
        row.where, row.headings = f"{table.source}, row {line.number}", {}
        kind = Device.kinds.get(line.cells[kind_place].lower(), Device)
        for name, places in keys:
            row.headings.setdefault(name, table.headings[places[0]])
            if all(_is_empty(name, line.cells[place]) for place in places):
                continue
            if name in row:
                raise InputError(f"{row.where}: {name} is given twice, in one column and in several.")
            row[name] = _value(table, line, name, places, shapes(kind).get(name, Shape.TEXT), mark)
            row.lines[name], row.headings[name] = line.number, table.headings[places[0]]
        if row:
            rows.append(row)
    return rows


def _is_empty(name: str, cell: str) -> bool:
    return not cell or (name != "name" and cell.lower() in PLACEHOLDERS)


def _value(table: Table, line: Line, name: str, places: list[int], shape: Shape, mark: str | None) -> Any:
    if len(places) > 1 and not any(line.cells[place] for place in places[1:]):
        # Under a merged heading, the first cell alone may hold the whole value.
        merged = table.headings[places[0]] == table.headings[places[1]]
        places = places[:1] if merged else places
    values: list[Any] = []
    for place in places:
        cell = line.cells[place]
        try:
            if len(places) > 1 or shape is Shape.NUMBER:
                values.append(cells.number(cell, mark))
            elif shape is not Shape.TEXT:
                values.append((cells.band if shape is Shape.BAND else cells.by_hour)(cell, mark))
            else:
                text = cell.shortest if isinstance(cell, StoredNumber) else cell
                values.append(cells.bus(text) if name == "bus" else text)
        except ValueError as problem:
            where = f"{table.source}, row {line.number}, column {table.headings[place]!r}"
            raise InputError(f"{where}: the cell is {cell[:80]!r}, {problem}.") from None
    return values if len(places) > 1 else values[0]


def _decimal_mark(table: Table, keys: list[tuple[str, list[int]]]) -> str | None:
    """What the plain numbers show, which settles 1,250 and tells the number 3,4 from the list 3,4."""
    numeric = keys_that_take(Shape.NUMBER)
    places = [place for name, places in keys if name in numeric or len(places) > 1 for place in places]
    texts = {row.cells[place] for row in table.rows for place in places}
    marks = decimal_marks(texts)
    if not marks and table.separator != ";" and not any("," in text for text in texts):
        return "."
    return marks.pop() if len(marks) == 1 else None


def _warn_of_numeric_buses(table: Table, places: list[int]) -> None:
    for number, row in table.rows:
        for cell in (row[place] for place in places):
            if re.fullmatch(r"\d+,\d+", cell) or (isinstance(cell, StoredNumber) and "." in cell):
                read = cells.bus(cell.shortest if isinstance(cell, StoredNumber) else cell)
                log.warning(
                    f"{table.source}, row {number}: the spreadsheet holds this bus, and perhaps others, as a "
                    f"number, which is read as {read!r}. If {read}0 was typed, format the column as text "
                    "and type it again."
                )
                return
