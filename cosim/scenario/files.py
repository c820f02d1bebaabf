"""Finding, reading and writing scenario files."""

from collections.abc import Iterable
from copy import copy
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cosim.scenario.device_table import read_devices
from cosim.scenario.faults import describe
from cosim.scenario.overrides import override, parse_assignment
from cosim.scenario.schema import MOST_BYTES, Frame, Scenario
from cosim.scenario.yaml_text import parse_yaml, yaml_text
from groundwork.errors import InputError, suggest
from groundwork.settings import Context, ExistingPath, Settings, built_in_folder
from groundwork.text import read_text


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
    return changed_scenario(scenario_content(path), map(parse_assignment, overrides), path.parent, str(path))


def scenario_content(path: Path) -> dict[str, Any]:
    """A file's keys and values, unchecked."""
    content = parse_yaml(read_text(path, MOST_BYTES), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: a scenario is a YAML mapping with keys such as start, tariff and devices")
    return content


def changed_scenario(
    content: dict[str, Any], changes: Iterable[tuple[str, Any]], folder: Path, source: str
) -> Scenario:
    """Check a scenario's content, after setting some dotted keys."""
    for key, value in changes:
        if key.startswith(("devices.", "aggregators.")):
            content = _with_devices_read(content, folder, source)
        content = override(content, key, value, folder)
    return parse_scenario(content, folder, source)


def parse_scenario(content: dict[str, Any], folder: Path, source: str) -> Scenario:
    """Check a scenario's content. Its paths are relative to `folder`, and `source` names it in errors."""
    content = _with_devices_read(content, folder, source)
    try:
        first, last = Frame.model_validate({key: content.get(key) for key in Frame.model_fields}).hours
        return Scenario.model_validate(content, context=Context(folder, last - first))
    except ValidationError as error:
        raise InputError(describe(error, content, source)) from None


class _TableName(Settings):
    devices: ExistingPath


def _with_devices_read(content: dict[str, Any], folder: Path, source: str) -> dict[str, Any]:
    """The content with the name of a table of devices replaced by its rows."""
    if isinstance(rivals := content.get("aggregators"), list):
        content = copy(content)
        content["aggregators"] = [
            _with_devices_read(own, folder, source) if isinstance(own, dict) else own for own in rivals
        ]
    if not isinstance(name := content.get("devices"), str):
        return content
    try:
        table = _TableName.model_validate({"devices": name}, context=Context(folder, traded_hours=24))
    except ValidationError as error:
        raise InputError(describe(error, content, source)) from None
    content = copy(content)
    content["devices"] = read_devices(table.devices)
    return content


def scenario_text(scenario: Scenario) -> str:
    """The scenario as YAML, with every default filled in, which reads back as the same scenario."""
    return yaml_text(scenario.content("json"))
