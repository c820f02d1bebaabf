"""YAML read as typed: every scalar stays text, and the field that receives it decides what it means."""

from typing import Any, ClassVar

import yaml

from groundwork.errors import InputError

_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


class Section(dict[str, Any]):
    """A mapping that remembers the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class _Loader(yaml.SafeLoader):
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


def parse_yaml(text: str, source: str) -> Any:
    """Mappings, lists, text and None. `source` names the text in errors."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        raise InputError(f"{source}{line}: this is not valid YAML: {cause}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid YAML: {error}") from None
