"""Files stored in each released format still open. The folders beside this file are never written again."""

import json
import shutil
from pathlib import Path

import pytest

FORMATS = sorted(path for path in Path(__file__).parent.iterdir() if path.name.isdigit())


@pytest.fixture(params=FORMATS, ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


@pytest.mark.parametrize("scenario", ["scenario.yaml", "run/scenario.yaml"])
def test_a_scenario_runs(stored, simulate, scenario):
    # Two days of two hours each.
    assert simulate(stored / scenario).summary["hours"] == 4


def test_a_curves_file_is_proved(stored, cosim):
    done = cosim("verify", stored / "scenario.yaml", stored / "curves.json", "--json")
    assert json.loads(done.out)["covered"] is True


@pytest.mark.parametrize(("folder", "run"), [("run", "run"), ("comparison", "comparison/runs/1")])
def test_a_folder_gets_its_report(stored, cosim, folder, run):
    done = cosim("report", stored / folder)
    assert done.status == 0, done.err
    profit_usd = json.loads((stored / run / "summary.json").read_text())["profit_usd"]
    assert f"{profit_usd:,.2f}" in (stored / folder / "report.html").read_text(encoding="utf-8")
