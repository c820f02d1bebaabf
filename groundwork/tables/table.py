"""A header and the rows under it, read a column at a time."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self, TypeVar

from groundwork.errors import InputError
from groundwork.tables.numbers import could_be_thousands, decimal_marks, parse_number
from groundwork.tables.sheet import HeaderTest, Line, Sheet, key
from groundwork.tables.times import DateOrderError, parse_time, proves_day_first

Value = TypeVar("Value")


@dataclass(frozen=True)
class Table:
    """Rows of text, each as wide as the header. A column is named by its key, and a row by its index."""

    source: str
    titles: Sequence[Line]
    """The lines above the header."""
    headings: tuple[str, ...]
    """As they were typed."""
    columns: tuple[str, ...]
    """The headings as keys. That of a column with no heading is empty."""
    rows: Sequence[Line]
    separator: str | None

    def column(self, *names: str) -> str | None:
        """The column that has one of these names, if there is one. Two of them are an error."""
        found = [column for column in self.columns if column in names]
        if len(found) > 1:
            raise InputError(f"{self.source} has columns {' and '.join(map(repr, found))}; keep only one.")
        return found[0] if found else None

    def heading(self, column: str) -> str:
        """A column's name as it was typed."""
        return self.headings[self.columns.index(column)]

    def texts(self, column: str) -> list[str]:
        """The cells of a column."""
        if self.column(column) is None:
            raise InputError(f"{self.source} has no column {column!r}.")
        place = self.columns.index(column)
        return [row.cells[place] for row in self.rows]

    def where(self, keep: Iterable[object]) -> Self:
        """The table with only the rows for which `keep` is true."""
        return replace(self, rows=[row for row, kept in zip(self.rows, keep, strict=True) if kept])

    def error(self, index: int, column: str, problem: str) -> InputError:
        """An error that points at one cell: "FILE, line 7: kW is 'ten', PROBLEM." """
        number, cells = self.rows[index]
        cell = cells[self.columns.index(column)][:80]
        heading = self.heading(column) or "the cell"
        return InputError(f"{self.source}, line {number}: {heading} is {cell!r}, {problem}.")

    def parsed(self, column: str, parse: Callable[[str], Value]) -> list[Value]:
        """Each cell of a column through `parse`, whose ValueError becomes the problem of `error`."""
        texts = self.texts(column)
        values = {}
        for text in dict.fromkeys(texts):
            try:
                values[text] = parse(text)
            except ValueError as problem:
                raise self.error(texts.index(text), column, str(problem)) from None
        return [values[text] for text in texts]

    def decimal_mark(self, *columns: str) -> str | None:
        """The decimal mark that these columns prove, or None if they prove neither or both."""
        marks = decimal_marks(text for column in columns for text in self.texts(column))
        return marks.pop() if len(marks) == 1 else None

    def numbers(
        self, column: str, *, missing: Collection[str] = ("",), alongside: Sequence[str] = ()
    ) -> list[float | None]:
        """A column of finite numbers, with None for a cell that is, in lower case, one of `missing`.

        What 1,234 or 1.234 means is settled by the column's other cells, or else by the numeric columns
        `alongside`. Failing both, a point is a decimal point unless semicolons separate the cells.
        """
        texts = self.texts(column)
        mark = None
        if doubtful := next(filter(could_be_thousands, texts), None):
            marks = decimal_marks(texts) or decimal_marks(
                text for other in alongside for text in self.texts(other)
            )
            if len(marks) == 1:
                mark = marks.pop()
            elif not marks and "." in doubtful and self.separator != ";":
                mark = "."
        return self.parsed(column, lambda text: None if text.lower() in missing else parse_number(text, mark))

    def times(
        self, column: str, *, day_first: bool | None = None, fix: str = "write dates as 2025-07-15"
    ) -> list[datetime]:
        """A column of dates or times, naive unless they state an offset.

        Unless `day_first` is given, the column must show the order of day and month. `fix` is the advice
        where it does not.
        """
        order = proves_day_first(self.texts(column)) if day_first is None else day_first

        def parse(text: str) -> datetime:
            try:
                return parse_time(text, order)
            except DateOrderError as doubt:
                raise ValueError(f"{doubt}; {fix}") from None

        return self.parsed(column, parse)


def find_table(sheet: Sheet, is_header: HeaderTest) -> Table | None:
    """The table under a sheet's first header, without comments, repeats of the header or a last total."""
    index = sheet.header_index(is_header)
    if index is None:
        return None
    headings = sheet.lines[index].cells
    width = max(place for place, heading in enumerate(headings, start=1) if heading)
    headings = headings[:width]
    rows = [_fitted(line, width, sheet) for line in sheet.lines[index + 1 :] if not is_comment(line)]
    rows = [row for row in rows if row.cells != headings]
    if rows and _is_total(rows[-1]):
        rows.pop()
    columns = tuple(map(key, headings))
    return Table(sheet.source, sheet.lines[:index], tuple(headings), columns, rows, sheet.separator)


def _fitted(line: Line, width: int, sheet: Sheet) -> Line:
    if len(line.cells) == width:
        return line
    # In a workbook a note beside the table shifts nothing.
    if sheet.separator and any(line.cells[width:]):
        raise InputError(
            f"{sheet.source}, line {line.number}: there are {len(line.cells)} cells under {width} headings. "
            f"Put quotes around a cell that holds {sheet.separator!r}."
        )
    return Line(line.number, line.cells[:width] + [""] * (width - len(line.cells)))


def is_comment(line: Line) -> bool:
    """A remark, or the fence around a table that was copied from Markdown."""
    return line.cells[0].startswith(("# ", "```")) and not any(line.cells[1:])


def _is_total(line: Line) -> bool:
    words = [key(cell) for cell in line.cells if any(map(str.isalpha, cell))]
    return words in (["total"], ["totals"])
