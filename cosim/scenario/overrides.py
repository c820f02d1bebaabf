"""`--set KEY=VALUE`: changes to a scenario's content, made before it is checked."""

import re
from copy import copy
from glob import iglob
from pathlib import Path
from typing import Any

from cosim.scenario.yaml_text import Section, parse_yaml
from groundwork.errors import InputError, suggest

_FILE_KEYS = ("file", "devices", "load_shape")


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """The key and the value of `KEY=VALUE`."""
    key, equals, typed = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {assignment}: write KEY=VALUE, such as --set feeder.load_scale=0.5")
    return key.strip(), parse_yaml(typed, f"--set {key}")


def override(content: Any, key: str, value: Any, folder: Path) -> Any:
    """The content with one dotted key set. A list's item is chosen by its name, or its number from 0."""
    path = [part.strip() for part in key.split(".")]
    try:
        return _replaced(content, path, _with_files_found(path[-1], value, folder))
    except LookupError as error:
        raise InputError(f"{key} cannot be set: {error.args[0]}") from None


def _with_files_found(key: str, value: Any, folder: Path) -> Any:
    """A file that is not beside the scenario may be where the command was typed."""
    if isinstance(value, dict):
        return {inner: _with_files_found(inner, item, folder) for inner, item in value.items()}
    if isinstance(value, str) and (own := re.fullmatch(r"(.+\.py):(\w+)", value)):
        return f"{_with_files_found('file', own[1], folder)}:{own[2]}"
    if key in _FILE_KEYS and isinstance(value, str):
        typed = Path(value.replace("\\", "/"))
        if not _names_something(folder / typed) and _names_something(typed):
            return str(typed.resolve())
    return value


def _names_something(path: Path) -> bool:
    """Prices may be named by a pattern."""
    return path.exists() or next(iglob(str(path), recursive=True), None) is not None  # noqa: PTH207


def _replaced(content: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    part, *rest = path
    # A copy, because a YAML alias shares one object between several places.
    changed = {} if content is None else copy(content)
    if isinstance(changed, dict):
        changed[part] = _replaced(changed.get(part), rest, value)
        if isinstance(changed, Section) and not rest:
            changed.lines = {key: line for key, line in changed.lines.items() if key != part}
    elif isinstance(changed, list):
        index = _index(changed, part)
        changed[index] = _replaced(changed[index], rest, value)
    else:
        raise LookupError(f"{part!r} cannot be set inside the value {content!r}")
    return changed


def _index(items: list[Any], part: str) -> int:
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    if part in names:
        return names.index(part)
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    choices = [str(name or index) for index, name in enumerate(names)]
    raise LookupError(f"the list has no item {part!r}. {suggest(part, choices)}")
