"""What editors and Windows put into a typed scenario, turned into the YAML that was meant."""

import re

_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ") | dict.fromkeys("\u200b\ufeff"))
_VALUE_START = r"(^[ \t]*|[:\-][ \t]+|[\[{,][ \t]*)"
_VALUE_END = r"(?=[ \t]*(?:$|[,\]}:#]))"
_DOUBLE, _SINGLE = "\u201c\u201d\u201e", "\u2018\u2019\u201a"
_CURLY_DOUBLE = re.compile(rf'{_VALUE_START}[{_DOUBLE}]([^"\n]{{0,999}}?)[{_DOUBLE}"]{_VALUE_END}', re.M)
_CURLY_SINGLE = re.compile(rf"{_VALUE_START}[{_SINGLE}]([^'\n]{{0,999}}?)[{_SINGLE}']{_VALUE_END}", re.M)
_LONG_DASH = re.compile(r"(?<![^\s\[,])[\u2212\u2013](?=\.?\d)|^( *)[\u2013\u2014](?= )", re.M)
_QUOTED_PATH = re.compile(r'(\b(?:file|devices|load_shape)"?[ \t]*:[ \t]*")([^"\n]*)')
_MEANT_ESCAPE = re.compile(r"\\(?:[\\/]|x[89A-F][0-9A-F]|u[0-9a-fA-F]{4}|U000[0-9A-F]{5})")


def straighten(text: str) -> str:
    """The same lines with plain spaces, quotes and dashes, and with Windows paths kept as typed."""
    # A scenario that was copied from a page may still be fenced.
    text = re.sub(r"(?m)^```[a-z]*$", "", text)
    if not text.isascii():
        text = _LONG_DASH.sub(r"\1-", text.translate(_SPACES))
        text = _CURLY_SINGLE.sub(r"\1'\2'", _CURLY_DOUBLE.sub(r'\1"\2"', text))
    return _QUOTED_PATH.sub(_path_as_typed, text) if "\\" in text else text


def _path_as_typed(match: re.Match[str]) -> str:
    # Between double quotes, YAML would find a new line and a tab in "data\new\table.csv".
    opening, path = match.groups()
    return opening + path.replace("\\", "/") if "\\" in _MEANT_ESCAPE.sub("", path) else match[0]


def decimal_comma(flow_list: str) -> str | None:
    """The first number that seems to have a decimal comma in a list such as `[0,5, 1,5]`, if any does.

    `[1,2,3]` and `[0,0,0, 5,9,5]` have none: commas without a space join more than two numbers there.
    """
    items = re.split(r"\s*,\s+", re.sub(r"#.*", "", flow_list).strip("[], \t\n"))
    if any(item.count(",") > 1 for item in items):
        padded = re.search(r"\d+,0\d+", flow_list)
        return padded[0] if padded else None
    pairs = [item for item in items if re.fullmatch(r"[-+]?\d+,\d+", item)]
    return pairs[0] if pairs and (len(items) > 1 or re.search(r",0\d", pairs[0])) else None
