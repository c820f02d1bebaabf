"""Lines of cells, before any of them is known to be a header."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_CELLS = 30_000_000
MAX_TITLE_LINES = 100
"""How far down a header is looked for."""

HeaderTest = Callable[[Sequence[str]], bool]

_SYMBOLS = str.maketrans({"$": " usd ", "€": " eur ", "£": " gbp "})


class Line(NamedTuple):
    """A line that is not empty, numbered as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """A CSV file, or one sheet of a workbook. Cells have no space around them."""

    source: str
    lines: Sequence[Line]
    separator: str | None = None

    def header_index(self, is_header: HeaderTest) -> int | None:
        """Where in `lines` the first header is."""
        for index, line in enumerate(self.lines[:MAX_TITLE_LINES]):
            if is_header([key(cell) for cell in line.cells]):
                return index
        return None


def key(heading: str) -> str:
    """A heading in lower case with underscores: 'LBMP ($/MWHr)' becomes 'lbmp_usd_mwhr'."""
    plain = unicodedata.normalize("NFKC", heading).translate(_SYMBOLS)
    return "_".join(re.findall(r"[^\W_]+", plain.casefold()))
