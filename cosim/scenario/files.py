"""Finding, reading and writing scenario files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from cosim.scenario.faults import describe
from cosim.scenario.overrides import override
from cosim.scenario.schema import Frame, Scenario
from cosim.scenario.yaml_text import parse_yaml
from groundwork.errors import InputError, suggest
from groundwork.settings import Context, built_in_folder


def find_scenario(name: str) -> Path:
    """A file, the `scenario.yaml` in a folder, or a built-in scenario."""
    built_in = {path.stem: path for path in sorted(built_in_folder().glob("*.yaml"))}
    path = Path(name)
    if path.is_file():
        return path
    if name in built_in:
        return built_in[name]
    if (path / "scenario.yaml").is_file():
        return path / "scenario.yaml"
    known = [*built_in, *map(str, sorted(path.parent.glob("*.y*ml")))]
    raise InputError(f"{name}: there is no such scenario file or built-in scenario. {suggest(name, known)}")


def load_scenario(path: Path, overrides: Iterable[str] = ()) -> Scenario:
    """Read and check a scenario, after applying `KEY=VALUE` overrides."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None
    content = parse_yaml(text, str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: a scenario is a YAML mapping with keys such as start, tariff and devices")
    for assignment in overrides:
        content = override(content, assignment, path.parent)
    return parse_scenario(content, path.parent, str(path))


def parse_scenario(content: dict[str, Any], folder: Path, source: str) -> Scenario:
    """Check a scenario's content. Its paths are relative to `folder`, and `source` names it in errors."""
    try:
        first, last = Frame.model_validate({key: content.get(key) for key in Frame.model_fields}).hours
        return Scenario.model_validate(content, context=Context(folder, last - first))
    except ValidationError as error:
        raise InputError(describe(error, content, source)) from None


def scenario_text(scenario: Scenario) -> str:
    """The scenario as YAML, with every default filled in, which reads back as the same scenario."""
    content = scenario.model_dump(mode="json", exclude_none=True)
    return yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)
