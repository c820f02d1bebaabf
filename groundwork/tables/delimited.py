"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from groundwork.errors import InputError
from groundwork.tables.sheet import MAX_CELLS, MAX_TITLE_LINES, HeaderTest, Line, Sheet

MAX_LINES = 5_000_000

# The comma loses a tie, because it may be a decimal mark.
_SEPARATORS = "\t;|,"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 2**18


def read_delimited(text: str, source: str, is_header: HeaderTest) -> Sheet:
    """The lines of a text, split at the separator that gives the widest header, or else splits the most."""
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], text[hint.end() :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate, is_header))
    if text.count("\n") > MAX_LINES or text.count(separator) > MAX_CELLS:
        raise InputError(f"{source} is past the limit of {MAX_LINES:,} lines or {MAX_CELLS:,} cells.")
    return Sheet(source, list(_lines(text, source, separator)), separator)


def _fit(sample: str, separator: str, is_header: HeaderTest) -> tuple[int, int]:
    lines: list[Line] = []
    with suppress(InputError):
        lines.extend(islice(_lines(sample, "", separator), MAX_TITLE_LINES))
    header = Sheet("", lines).header_index(is_header)
    if header is None:
        return 0, sum(len(line.cells) > 1 for line in lines)
    return len(lines[header].cells), 0


def _lines(text: str, source: str, separator: str) -> Iterator[Line]:
    # A quote that is never closed takes in the rest of the file, and so this last line too.
    last = "\0"
    reader = csv.reader(io.StringIO(f"{text}\n{last}"), delimiter=separator, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [last]:
                return
            if cells and cells[-1].endswith(last):
                break
            if any(stripped := [cell.strip() for cell in cells]):
                yield Line(number, stripped)
            number = reader.line_num + 1
    raise InputError(f"{source}, line {number}: a cell has no end. Look for a quote that is not closed.")
