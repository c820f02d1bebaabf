"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

PLACEHOLDERS = frozenset(
    {"", "-", "--", "\u2013", "\u2014", "n/a", "n/e", "na", "#n/a", "nan", "null", "none"}
)
"""What publishers write, in lower case, for a value that they do not have."""

_DECORATION = str.maketrans({"−": "-", "\u2019": " ", "'": " ", "$": None, "€": None, "£": None})
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group} ]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, group in (".,", ",.")
}


def could_be_thousands(text: str) -> bool:
    """Whether the one point or comma in a number may be a decimal mark or may group thousands."""
    return _EITHER.fullmatch(_plain(text)) is not None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 12,5 and 1.234,5 prove a comma, and 1,234 nothing."""
    marks = set()
    for text in map(_plain, set(texts)):
        fitting = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number. `decimal_mark` settles 1,234 and 1.234. A ValueError ends a sentence on the cell."""
    plain = _plain(text)
    if either := _EITHER.fullmatch(plain):
        if decimal_mark is None:
            raise ValueError(
                f"which could be a decimal or thousands; write {plain}0 or {plain.replace(either[1], '')}"
            )
        return _value(plain, decimal_mark)
    for mark, pattern in _WRITTEN_WITH.items():
        if pattern.fullmatch(plain) and re.match(r"[-+]?[.,]?\d", plain):
            if math.isfinite(value := _value(plain, mark)):
                return value
            break
    raise ValueError("which is not a number such as 41.25")


def _value(plain: str, decimal_mark: str) -> float:
    group = "," if decimal_mark == "." else "."
    return float(plain.replace(group, "").replace(" ", "").replace(",", "."))


def _plain(text: str) -> str:
    """Without a currency sign, and with an accountant's minus put in front."""
    text = unicodedata.normalize("NFKC", text).translate(_DECORATION).strip()
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1].strip()}"
    return f"-{text[:-1]}" if text.endswith("-") else text
