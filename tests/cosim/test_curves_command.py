import json
import subprocess
import sys

import pytest

from tests.fleets import CASES


def test_the_file_and_the_json_are_the_same_curves(cosim, tmp_path):
    done = cosim(
        "curves", CASES / "pv-and-battery.yaml", "--form", "linear", "--out", "new/curves.json", "--json"
    )
    content = json.loads(done.out)
    assert content == json.loads((tmp_path / "new/curves.json").read_text())
    assert [content[key] for key in ("version", "min_kw", "max_kw", "baseline_kw")] == [1, [-50], [150], [0]]
    (curve,) = content["curves"]
    assert (curve["hours"], curve["mean_usd"]) == ([0], pytest.approx(2))
    assert curve["pieces"] == [{"y": [pytest.approx(0.04)], "z": pytest.approx(0)}]


def test_an_unbounded_program_is_explained(cosim):
    assert "no least value" in cosim("curves", CASES / "linear-unbounded.yaml", "--span", "horizon").out


def test_the_scenario_is_never_overwritten(cosim, tmp_path):
    text = (CASES / "one-battery.yaml").read_text()
    (tmp_path / "mine.yaml").write_text(text)
    assert cosim("curves", "mine.yaml", "--out", "mine.yaml").status == 2
    assert (tmp_path / "mine.yaml").read_text() == text


def test_a_mistyped_key_is_refused_without_loading_a_solver():
    command = [sys.executable, "-X", "importtime", "-m", "cosim", "curves", "--set", "dayz=1"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "Did you mean 'days'" in done.stderr) == (2, True)
    assert [name for name in ("pandas", "scipy", "cvxpy", "highspy", "mesa") if name in done.stderr] == []
