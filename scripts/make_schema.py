"""`python -m scripts.make_schema`: writes the JSON Schema that gives editors completion in scenario files."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cosim.scenario.schema import Scenario
from vpp.devices import Device

SCHEMA = Path(__file__).parent.parent / "docs" / "scenario.schema.json"


class _AsTyped(GenerateJsonSchema):
    """A scenario is looser than its checked values: one number stands for a list by hour, and so on."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def tuple_schema(self, schema: Any) -> dict[str, Any]:
        listed = super().tuple_schema(schema)
        by_hour = "prefixItems" not in listed and listed["items"].get("type") == "number"
        return {"anyOf": [listed["items"], listed]} if by_hour else listed

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return (
            {"type": ["string", "number"]}
            if schema.get("coerce_numbers_to_str")
            else super().str_schema(schema)
        )

    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}


def scenario_schema() -> dict[str, Any]:
    """The schema, with a branch for each kind of device."""
    models: list[type[BaseModel]] = [Scenario, *Device.kinds.values()]
    definitions = models_json_schema([(model, "validation") for model in models], schema_generator=_AsTyped)[
        1
    ]["$defs"]
    for kind, model in Device.kinds.items():
        definitions[model.__name__]["properties"]["kind"] = {"const": kind}
        definitions[model.__name__]["required"].append("kind")
    definitions["Device"] = {
        "anyOf": [{"$ref": f"#/$defs/{model.__name__}"} for model in Device.kinds.values()]
    }
    for name in ("Scenario", "Rival"):
        listed = {"type": "array", "items": {"$ref": "#/$defs/Device"}}
        definitions[name]["properties"]["devices"] = {
            "anyOf": [listed, {"type": "string", "description": "A table."}]
        }
    scenario = definitions.pop("Scenario")
    return {"$schema": GenerateJsonSchema.schema_dialect, **scenario, "$defs": definitions}


if __name__ == "__main__":
    SCHEMA.write_text(json.dumps(scenario_schema(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
