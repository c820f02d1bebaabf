"""The sheets of an xlsx workbook, with each cell as the text that a CSV would hold."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any

from groundwork.errors import InputError
from groundwork.tables.archive import is_zip, open_zip
from groundwork.tables.numbers import could_be_thousands
from groundwork.tables.sheet import MAX_CELLS, Line, Sheet

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 2**20


class StoredNumber(str):
    """The text of a cell that holds a fraction, and so has lost any zeros that were typed at its end."""

    @property
    def shortest(self) -> str:
        return f"{float(self):.15g}"


def is_workbook(data: bytes, source: str) -> bool:
    """Whether content is an xlsx workbook, whatever its name."""
    if data.startswith(_COMPOUND_FILE):
        raise InputError(f"{source} is an old .xls workbook or has a password; save it as .xlsx or CSV.")
    if not is_zip(data):
        return False
    with open_zip(data, source) as archive:
        return "xl/workbook.xml" in archive.namelist()


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    """Every visible sheet. A formula gives the value that was saved with it."""
    # openpyxl is slow to import. It refuses XML entities, because defusedxml is installed.
    from openpyxl import load_workbook

    try:
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book,
        ):
            return [
                Sheet(f"{source}, sheet {sheet.title!r}", list(_lines(sheet, source)))
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:
        # openpyxl has no error of its own for a damaged file: whatever its parsing hits comes through.
        raise InputError(f"{source} is a damaged workbook; open it and save it again.") from error


def _lines(sheet: Any, source: str) -> Iterator[Line]:
    # Some programs state a wrong size, and openpyxl would stop there.
    sheet.reset_dimensions()
    cells_read = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells_read += len(values)
        if cells_read > MAX_CELLS or number > _EXCEL_ROWS:
            raise InputError(f"{source} has a sheet of over {MAX_CELLS:,} cells or {_EXCEL_ROWS:,} rows.")
        if any(cells := [_text(value) for value in values]):
            yield Line(number, cells)


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case str():
            return value.strip()
        case float():
            # One more zero keeps the number 1.234 from being taken for a thousand and more.
            text = f"{value:.15g}"
            return StoredNumber(f"{text}0" if could_be_thousands(text) else text)
        case datetime():
            # A time is stored as a fraction of a day, and a column filled by adding 1/24 drifts.
            return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
        case time():
            return _text(timedelta(hours=value.hour, minutes=value.minute, seconds=value.second))
        case timedelta():
            return "{:02}:{:02}".format(*divmod(round(value / timedelta(minutes=1)), 60))
        case _:
            return str(value)
