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
    assert [
        name for name in ("numpy", "pandas", "scipy", "cvxpy", "highspy", "mesa") if name in done.stderr
    ] == []


def test_an_hour_taken_alone_is_looser(cosim):
    # Its 25 kWh allow 25 kW either way; alone, the hour allows the rated 50.
    arguments = "curves", CASES / "quadratic-unbounded.yaml", "--form", "quadratic", "--json"
    usual, alone = (json.loads(cosim(*arguments, *flag).out) for flag in ([], ["--alone"]))
    assert (usual["max_kw"][0], alone["max_kw"][0]) == (25, 50)
    assert usual["curves"][0]["pieces"][0]["Q"] == [[pytest.approx(-0.0008)]]
    assert alone["curves"][0]["pieces"][0]["Q"] == [[pytest.approx(-0.0004)]]


@pytest.mark.parametrize("span", ["hourly", "horizon"])
def test_pieces_are_limited(cosim, span):
    path = CASES / "mixed-three-hours.yaml"
    done = cosim("curves", path, "--form", "piecewise", "--span", span, "--pieces", 1, "--json")
    assert {len(curve["pieces"]) for curve in json.loads(done.out)["curves"]} == {1}


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.html", b"worst payment")])
def test_the_plot_is_written(cosim, tmp_path, name, mark):
    assert cosim("curves", CASES / "one-battery.yaml", "--plot", name).status == 0
    assert mark in (tmp_path / name).read_bytes()


def test_without_gurobi_the_default_solver_is_named(cosim, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "vpp.solvers.gurobi", raising=False)
    done = cosim("curves", "--solver", "gurobi")
    assert (done.status, "not installed" in done.err, "highs" in done.err) == (2, True, True)


def test_a_model_too_large_for_the_pip_licence_names_the_default_solver(cosim, monkeypatch):
    gurobipy = pytest.importorskip("gurobipy")

    def refuse(_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED, "Model too large")

    # Raised by hand, since a developer may hold a full licence.
    monkeypatch.setattr(gurobipy, "Model", type("Limited", (gurobipy.Model,), {"optimize": refuse}))
    done = cosim("curves", CASES / "one-battery.yaml", "--solver", "gurobi")
    assert (done.status, "too large" in done.err, "highs" in done.err) == (2, True, True)
