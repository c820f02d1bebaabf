"""One cell of a device table as the value of a key. Each ValueError ends a sentence about the cell."""

import re

from groundwork.tables import parse_number

_BETWEEN_ENDS = re.compile(r"(?<=\d)\s*(?:°C?\s*)?(?:-|\u2013|\u2014|to|\.{2,3}|/)\s*(?=[-\u2212]?\d)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")


def number(text: str, decimal_mark: str | None) -> str:
    """A number or a percentage, spelled as a scenario file would."""
    value = parse_number(text.removesuffix("%"), decimal_mark)
    return repr(value / 100 if text.endswith("%") else value).removesuffix(".0")


def band(text: str, decimal_mark: str | None) -> list[str]:
    """Two numbers, as a list or as a range such as 21-25."""
    ends = _items(_BETWEEN_ENDS.sub(";", text).removesuffix("°C"), decimal_mark)
    if len(ends) == 1:
        ends = ends[0].split(",")
    if len(ends) != 2:
        raise ValueError("which is not two numbers such as 21; 25")
    return _numbers(ends, decimal_mark)


def by_hour(text: str, decimal_mark: str | None) -> str | list[str]:
    """One number for all hours, or a list."""
    items = _items(text, decimal_mark)
    if len(items) > 1:
        return _numbers(items, decimal_mark)
    if "," in items[0] and "." not in items[0] and decimal_mark != ",":
        raise ValueError(
            f"which could be one number or two; write {items[0].replace(',', '.')} or "
            f"{items[0].replace(',', '; ')}, and thousands without a comma"
        )
    return number(items[0], decimal_mark)


def bus(text: str) -> str:
    """A bus's name, unless a spreadsheet has turned it into something else."""
    if _DATE.fullmatch(text):
        raise ValueError("which a spreadsheet has made a date; format the column as text and type it again")
    return text.replace(",", ".") if re.fullmatch(r"\d+,\d+", text) else text


def _items(text: str, decimal_mark: str | None) -> list[str]:
    """Split at the strongest separator. A comma with no space after it may be a decimal mark."""
    inner = text.strip("[](){} ").rstrip(",;")
    if re.search(r"[;|]", inner):
        return re.split(r"\s*[;|]\s*", inner)
    items = re.split(r"\s*,\s+|\s+", inner)
    bracketed = len(items) == 1 and text[0] in "[({" and decimal_mark != ","
    if bracketed or any(item.count(",") > 1 or re.search(r",.*\.", item) for item in items):
        return [part for item in items for part in item.split(",")]
    return items


def _numbers(items: list[str], decimal_mark: str | None) -> list[str]:
    numbers = []
    for item in items:
        try:
            numbers.append(number(item, decimal_mark))
        except ValueError as problem:
            raise ValueError(f"and holds {item!r}, {problem}") from None
    return numbers
