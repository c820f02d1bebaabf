"""The one way in which tables are read: CSV and xlsx, as people and spreadsheets save them.

    for table in read_tables(path, lambda keys: "time" in keys):
        starts, power_kw = table.times("time"), table.numbers("load_kw")

A reader says which line it takes for a header, and gets a `Table` for each sheet that has one. Cells stay
text until a whole column is asked for as numbers or times, because only the column can tell what 1,234 or
01/02/2025 means. Nothing here imports NumPy or pandas.
"""

from pathlib import Path

from groundwork.tables.delimited import read_delimited
from groundwork.tables.numbers import PLACEHOLDERS, parse_number
from groundwork.tables.sheet import HeaderTest, Line, Sheet, key
from groundwork.tables.table import Table, find_table
from groundwork.tables.workbook import is_workbook, read_workbook
from groundwork.text import decode, read_bytes

__all__ = [
    "PLACEHOLDERS",
    "Line",
    "Sheet",
    "Table",
    "find_table",
    "key",
    "parse_number",
    "parse_sheets",
    "read_sheets",
    "read_tables",
]


def read_tables(path: Path, is_header: HeaderTest) -> list[Table]:
    """A table for each sheet that has a header near its top; none if the file is of another kind.

    `is_header` is given the cells of a line as keys: 'Power Factor' as 'power_factor'.
    """
    tables = (find_table(sheet, is_header) for sheet in read_sheets(path, is_header))
    return [table for table in tables if table is not None]


def read_sheets(path: Path, is_header: HeaderTest) -> list[Sheet]:
    """Every line of a file, with or without a header. `is_header` only helps to find a CSV's separator."""
    return parse_sheets(read_bytes(path), str(path), is_header)


def parse_sheets(data: bytes, source: str, is_header: HeaderTest) -> list[Sheet]:
    """As `read_sheets`, for content that errors should call `source`."""
    if is_workbook(data, source):
        return read_workbook(data, source)
    return [read_delimited(decode(data, source), source, is_header)]
