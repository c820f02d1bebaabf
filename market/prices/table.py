"""A CSV file as text, with the line numbers that an error needs."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from groundwork.errors import InputError, suggest


@dataclass(frozen=True)
class Row:
    """One line of a table."""

    path: Path
    line: int
    cells: dict[str, str]

    def error(self, column: str, problem: str) -> InputError:
        """An error that points at one cell."""
        return InputError(f"{self.path}, line {self.line}: {column} is {self.cells[column]!r}, {problem}.")

    def number(self, column: str) -> float:
        """A cell that must hold a finite number."""
        try:
            value = float(self.cells[column])
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(column, "which is not a number such as 41.25")
        return value


@dataclass(frozen=True)
class Table:
    """A header and the lines under it."""

    path: Path
    columns: tuple[str, ...]
    """In lower case, with underscores for spaces."""
    lines: Sequence[tuple[int, list[str]]]

    def rows(self) -> Iterator[Row]:
        """Each line by column. One of another width is refused: a decimal comma would shift its cells."""
        for line, cells in self.lines:
            if len(cells) != len(self.columns):
                raise InputError(
                    f"{self.path}, line {line}: there are {len(cells)} cells under {len(self.columns)} "
                    "headings. Separate cells by commas, and write decimals with a point."
                )
            yield Row(self.path, line, dict(zip(self.columns, map(str.strip, cells), strict=True)))

    def column(self, names: Sequence[str]) -> str | None:
        """The column that has one of these names, if there is one."""
        found = [column for column in self.columns if column in names]
        if len(found) > 1:
            raise InputError(
                f"{self.path} has columns {' and '.join(map(repr, found))}; keep only one of them."
            )
        return found[0] if found else None

    def rows_at(self, location: str | None, column: str | None) -> list[Row]:
        """The rows of one location, which may go unnamed where the file has no other."""
        rows = list(self.rows())
        if column is None:
            if location is not None:
                raise InputError(
                    f"{self.path} names no locations; leave out market.prices.location {location!r}."
                )
            return rows

        names = sorted({row.cells[column] for row in rows})
        if location is None:
            if len(names) > 1:
                raise InputError(
                    f"{self.path} has several locations; set market.prices.location. {suggest('', names)}"
                )
            return rows

        chosen = [row for row in rows if row.cells[column].casefold() == location.casefold()]
        if rows and not chosen:
            raise InputError(
                f"market.prices.location {location!r} is not in {self.path}. {suggest(location, names)}"
            )
        return chosen


def read_table(path: Path) -> Table:
    """Read a comma-separated file in UTF-8, without its empty lines."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file, strict=True)
            lines = [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); give one CSV file of prices.") from error
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} is not comma-separated text in UTF-8; save it as 'CSV UTF-8'.") from error
    if not lines:
        raise InputError(f"{path} is empty; give a CSV file of prices.")
    (_, header), *body = lines
    return Table(path, tuple(re.sub(r"\s+", "_", name.strip().lower()) for name in header), body)
