"""The manual's examples run, its links lead somewhere, and its schema is the code's."""

import json
import re
import shlex
from pathlib import Path

import jsonschema
import pytest
import yaml

from cosim import Device, load
from cosim.scenario.files import find_scenario, scenario_text
from scripts.make_schema import SCHEMA, scenario_schema
from tests.fleets import CASES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", ["tutorial", "strategies", "python"])
def test_the_examples_run(page, cosim, tmp_path, monkeypatch):
    """A block is a file if its first line names one. Otherwise it is run, or is some of the last output."""
    monkeypatch.setattr(Device, "kinds", dict(Device.kinds))
    printed, blocks = "", BLOCK.findall((ROOT / "docs" / f"{page}.md").read_text())
    assert blocks
    for language, text in blocks:
        if named := re.match(r"# (\w+\.\w+)\n", text):
            (tmp_path / named[1]).write_text(text[named.end() :])
        elif language == "python":
            exec(text, {"__name__": __name__})
        elif language == "sh":
            for line in text.splitlines():
                done = cosim(*shlex.split(line, comments=True)[1:])
                assert done.status == int(line.endswith("# exits 1")), done.err
                printed = done.out
        else:
            assert [line for line in text.splitlines() if line not in printed] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / file if file else page
        headings = (
            re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor and target.exists() else []
        )
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_schema_names_the_codes_keys():
    def keys(schema):
        return {
            name: list(part.get("properties", ())) for name, part in {"": schema, **schema["$defs"]}.items()
        }

    assert keys(json.loads(SCHEMA.read_text())) == keys(scenario_schema())


@pytest.mark.parametrize(
    "path", [find_scenario("demo"), CASES / "mixed-three-hours.yaml"], ids=lambda path: path.name
)
def test_the_schema_accepts_real_scenarios_and_refuses_a_wrong_key(path):
    validator = jsonschema.Draft202012Validator(json.loads(SCHEMA.read_text()))
    for text in (path.read_text(), scenario_text(load(path))):
        content = json.loads(json.dumps(yaml.safe_load(text), default=str))
        validator.validate(content)
        content["devices"][0]["kwatts"] = 1
        assert not validator.is_valid(content)
