"""YAML read as typed: every scalar stays text, and the field that receives it decides what it means."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

import yaml

from cosim.scenario.typing_slips import decimal_comma, straighten
from groundwork.errors import InputError

if TYPE_CHECKING or not yaml.__with_libyaml__:
    from yaml import SafeDumper, SafeLoader
else:
    # Several times faster, which a fleet of thousands of devices notices.
    from yaml import CSafeDumper as SafeDumper
    from yaml import CSafeLoader as SafeLoader

MOST_LEVELS = 32
MOST_COPIED_VALUES = 3_000_000
_TAB_WIDTHS = (8, 4, 2)
_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


class Section(dict[str, Any]):
    """A mapping that remembers the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}

    def place(self, key: str | None, source: str) -> str | None:
        """Where a key was typed, or with None the mapping itself. Nowhere, if an override set the key."""
        if key in self and key not in self.lines:
            return None
        line = self.lines.get(key or "", min(self.lines.values(), default=None))
        return None if line is None else f"{source}, line {line}"


class _RefusedError(yaml.MarkedYAMLError):
    """Valid YAML that is past a limit, or that has two meanings."""


class _Loader(SafeLoader):
    # YAML's own guesses would make 65.10 a number, 10:30 a count of minutes, and a device named "no" false.
    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag in _KEPT_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def _section(loader: _Loader, node: yaml.MappingNode) -> Section:
    seen = set()
    for key, _ in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise yaml.MarkedYAMLError(problem="a key must be a plain name", problem_mark=key.start_mark)
        if key.value in seen:
            problem = f"the key {key.value!r} is given twice; keep one"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        seen.add(key.value)
    loader.flatten_mapping(node)
    section = Section()
    for key, value in node.value:
        section[key.value] = loader.construct_object(value, deep=True)
        section.lines[key.value] = key.start_mark.line + 1
    return section


_Loader.add_constructor("tag:yaml.org,2002:map", _section)


def _check_events(text: str) -> None:
    """Refuse what would be misread, or would take too long to build, before anything is built."""
    opened: list[tuple[yaml.CollectionStartEvent, int]] = []
    sizes: dict[str | None, int] = {}
    values = copied = 0
    events: Iterable[Any] = yaml.parse(text, _Loader)
    for event in events:
        problem = None
        if isinstance(event, yaml.ScalarEvent):
            values += 1
        elif isinstance(event, yaml.AliasEvent):
            values, copied = values + sizes.get(event.anchor, 1), copied + sizes.get(event.anchor, 1)
            if copied > MOST_COPIED_VALUES:
                problem = f"its aliases stand for more than {MOST_COPIED_VALUES:,} values, which is the limit"
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event, values))
            values += 1
            if len(opened) > MOST_LEVELS:
                problem = f"it is nested more than {MOST_LEVELS} levels deep, which is the limit"
        elif isinstance(event, yaml.CollectionEndEvent):
            start, before = opened.pop()
            sizes[start.anchor] = values - before
            if isinstance(start, yaml.SequenceStartEvent) and start.flow_style:
                problem = _misread_list(text, start, event)
        if problem:
            raise _RefusedError(problem=problem, problem_mark=event.start_mark)


def _misread_list(text: str, start: Any, end: Any) -> str | None:
    typed = text[start.start_mark.index : end.end_mark.index]
    if "{" in typed or (number := decimal_comma(typed)) is None:
        return None
    return (
        f"{number} could be one number or two. Write {number.replace(',', '.')} for one, "
        f"or {number.replace(',', ', ')} for two."
    )


def _load(text: str) -> Any:
    _check_events(text)
    return yaml.load(text, _Loader)


def _load_despite_tabs(text: str) -> Any:
    """YAML forbids indenting with tabs. They are taken if every width that makes sense means the same."""
    try:
        return _load(text)
    except yaml.YAMLError as error:
        if "\t" not in text or isinstance(error, _RefusedError):
            raise
        readings, fault = [], error
    for width in _TAB_WIDTHS:
        try:
            readings.append(_load(text.expandtabs(width)))
        except yaml.YAMLError as error:
            fault = error
    if not readings:
        raise fault
    if any(reading != readings[0] for reading in readings):
        raise _RefusedError(problem="its meaning depends on how wide a tab is; indent with spaces alone")
    return readings[0]


def parse_yaml(text: str, source: str) -> Any:
    """Mappings, lists, text and None. `source` names the text in errors."""
    try:
        return _load_despite_tabs(straighten(text))
    except yaml.MarkedYAMLError as error:
        # libyaml finds a bracket that is never closed on a line after the last.
        mark, last_line = error.problem_mark, len(text.splitlines())
        line = f", line {min(mark.line + 1, last_line)}" if mark else ""
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        verdict = "" if isinstance(error, _RefusedError) else "this is not valid YAML: "
        raise InputError(f"{source}{line}: {verdict}{cause}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid YAML: {error}") from None


def yaml_text(content: dict[str, Any]) -> str:
    """Plain content as YAML, with the innermost lists and mappings each on a line."""
    return yaml.dump(
        content, Dumper=SafeDumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
    )
