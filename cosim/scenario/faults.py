"""Pydantic's findings, reworded to name the file, the line, the key, the value and what would be right."""

import re
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cosim.scenario.yaml_text import Section

_MOST_FAULTS = 8
_LONGEST_VALUE = 60
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]+(, ?[\d.]+)+")
_ADVICE = {
    "missing": "it is missing, and has no default",
    "float_parsing": "it should be a number, such as 12.5",
    "float_type": "it should be a number, such as 12.5",
    "int_parsing": "it should be a whole number",
    "int_type": "it should be a whole number",
    "bool_parsing": "it should be true or false",
    "tuple_type": "it should be a list, such as [1, 2]",
    "model_type": "it should be a mapping of keys to values",
    "string_type": "it should be text",
    "path_type": "it should be a file's path",
}


def describe(error: ValidationError, content: Any, source: str) -> str:
    """One line for each fault."""
    # A default that follows from a faulty key is no fault of its own.
    faults = [fault for fault in error.errors() if fault["type"] != "default_factory_not_called"]
    lines = [_line(fault, content, source) for fault in faults[:_MOST_FAULTS]]
    if len(faults) > _MOST_FAULTS:
        lines.append(f"and {len(faults) - _MOST_FAULTS} more")
    return "\n".join(lines)


def _line(fault: ErrorDetails, content: Any, source: str) -> str:
    path, advice = list(fault["loc"]), _ADVICE.get(fault["type"], fault["msg"])
    if fault["type"] == "wrong_key":
        path.append(fault["ctx"]["key"])
        if fault["ctx"]["key"].isdecimal():
            advice = "there is no such key. If it is the end of a number, write that with a decimal point."
    elif fault["type"] == "too_long":
        advice = f"it should have {fault['ctx']['max_length']} values"
    elif fault["type"] == "missing" and isinstance(path[-1], int):
        advice = f"it should have {int(path.pop()) + 1} values"
    advice = advice.removeprefix("Value error, ").replace("Input should", "it should")

    key, where, value = "", source, content
    for part in path:
        if isinstance(value, Section) and (part in value or value is not content):
            where = value.place(str(part), source) or source
        if isinstance(value, list) and isinstance(part, int):
            value = value[part]
            key += f"[{value['name']!r}]" if isinstance(value, dict) and value.get("name") else f"[{part}]"
            where = (value.place(None, source) or where) if isinstance(value, Section) else where
        elif isinstance(value, dict):
            key, value = f"{key}.{part}".lstrip("."), value.get(part)
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value) and fault["type"] == "float_parsing":
        advice = "write a number with a decimal point and no comma, or a list in brackets such as [1, 2]"
    shown = "" if value is None or isinstance(value, dict) else f" = {_shown(value)}"
    return f"{where}: {key}{shown}: {advice}" if key else f"{where}{shown}: {advice}"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        text = f"[{', '.join(item if isinstance(item, str) else '...' for item in value[:_LONGEST_VALUE])}]"
    else:
        text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
