"""What a run keeps for its report, and `cosim report` on folders of every kind."""

import base64
import json
import re
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pytest

import cosim as api
from cosim.fleets import FeederFacts
from cosim.report.curves import hour_curves
from cosim.report.feeder import FeederHistory, positions
from cosim.simulation import Simulation
from cosim.studies import jobs
from tests.fleets import WEAK_FEEDER, at_100_usd, battery, content, parsed, saved
from tests.folders import tree

ROOF = {"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}


def unpacked(folder, name="view-0"):
    (data,) = re.findall(rf'id="{name}">([^<]*)<', (folder / "report.html").read_text(encoding="utf-8"))
    return json.loads(zlib.decompress(base64.b64decode(data)))


def first_screen(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return " ".join(re.sub("<[^>]*>", " ", page[page.index("<header") : page.index("</header>")]).split())


def details(folder):
    return [json.loads(line) for line in (folder / "details.jsonl").read_text().splitlines()]


def on_feeder(folder, more="", **keys):
    """A battery that can push the far end of the weak feeder to its upper limit."""
    (folder / "weak.dss").write_text(WEAK_FEEDER + more)
    feeder = {"file": str(folder / "weak.dss"), "voltage_pu": [0.95, 1.03], **keys}
    return at_100_usd(content([battery(bus="FAR.2", kw=500, kwh=2000)], feeder=feeder))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    Simulation(parsed(at_100_usd(content([battery(), ROOF], days=2)))).run(folder)
    return folder


@pytest.fixture
def copy(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def test_the_first_screen_by_hand(original):
    # Each day it sells 150 kWh at 100 $/MWh, and pays 40 for them. Its curve has the slope of the chord from
    # (−50 kW, −$4) to (150 kW, $6) and touches at zero, so it allows $7.50 for them.
    words = first_screen(original)
    assert "Payments stayed covered in all 2 hours" in words
    for figure in ("margin 1.50 USD", "profit 18.00 USD", "revenue 30.00 USD", "customers 12.00 USD"):
        assert figure in words
    assert "What went wrong Nothing." in words


def test_sums_are_in_the_currency_of_the_prices(simulate, tmp_path):
    (tmp_path / "prices.csv").write_text("time,price,currency\n2024-07-01T00:00:00+00:00,100,EUR\n")
    simulate(content([ROOF], market={"prices": {"file": "prices.csv"}}))
    words = first_screen(tmp_path / "out")
    assert ("profit 6.00 EUR" in words, "USD" in words) == (True, False)
    assert unpacked(tmp_path / "out")["currency"] == "EUR"


def test_the_worst_payment_and_the_devices_by_hand(original):
    # Charging 50 kW earns $4. The dearest kW is to stop charging, at 80 $/MWh; any other costs 40.
    first = details(original)[0]
    assert first["payment_bound"] == [{"kw": [-50, 0, 150], "usd": [-4, 0, 6]}]
    assert first["bound_is_exact"] is True
    view = unpacked(original)
    stored, sunlit = view["kinds"]
    assert (stored["kw"], sunlit["kw"], "unit" in sunlit) == ([50, 50], [100, 100], False)
    assert stored["singles"] == [{"name": "battery", "mean": [50, 0], "low": [0, 0], "high": [200, 200]}]
    assert stored["together"]["mean"] == [25, 0]
    assert (view["customers"]["name"], view["customers"]["payment_usd"]) == (["battery", "roof"], [4, 8])


def test_a_bound_is_not_called_exact_where_injecting_pays_more_than_drawing_costs(simulate, tmp_path):
    simulate(at_100_usd(content([battery()])), "tariff.buy_usd_per_mwh=90")
    assert details(tmp_path / "out")[0]["bound_is_exact"] is False


def test_a_name_stays_one_cell_and_comes_back_as_it_was_given(simulate, tmp_path):
    names = ["a\r=1+1", "=A1", "'=A1", "NA", "007", 'two\nlines, "quoted"']
    run = simulate(at_100_usd(content([battery(name) for name in names])))
    assert run.dispatch.device[:2].tolist() == ["a\r=1+1", "'=A1"]
    assert unpacked(tmp_path / "out")["customers"]["name"] == names


def test_a_line_of_details_is_a_curves_file(original):
    assert api.verify(original / "scenario.yaml", details(original)[0]).covered


def test_a_multi_step_curve_is_cut_along_one_hour():
    # f = −a² − 2b² + 2ab + 3a + 4b + 5. At b = 2 it is −a² + 7a + 5, and at a = 1 it is −2b² + 6b + 7.
    piece = {"Q": [[-1, 1], [1, -2]], "y": [3, 4], "z": 5}
    day = {"curves": [{"hours": [0, 1], "pieces": [piece]}], "min_kw": [0, 0], "max_kw": [3, 3]}
    day["payment_bound"] = [{"kw": [], "usd": []}] * 2
    hours = hour_curves(day, award_kw=np.array([1.0, 2]), payment_usd=np.array([10.0, 20]))
    assert [hour[2] for hour in hours] == [[[-1, 7, 5 - 20]], [[-2, 6, 7 - 10]]]


def test_a_broken_guarantee_is_told(simulate, tmp_path):
    # It is awarded 30 kW for two hours, and holds 30 kWh.
    simulate(at_100_usd(content([battery(kwh=60)], 2)), "aggregator.strategy=naive", status=1)
    words = first_screen(tmp_path / "out")
    assert "Payments stayed covered, but other checks failed" in words
    assert re.search(r"did not deliver its award in \d hours?, 50.00 kWh in all", words)


def test_the_feeder_is_kept_and_its_inputs_may_go(cosim, simulate, tmp_path):
    (tmp_path / "xy.csv").write_text("// bus, x, y\nSource, 0, 0\nnear 30 0\nfar,30,40\nelsewhere,9,9\n")
    run = simulate(on_feeder(tmp_path, "BusCoords file='XY.csv' ! a map\n"))
    assert run.out.split()[-1].replace("\\", "/") == "out/report.html"
    assert "xy.csv" in (tmp_path / "out/inputs.json").read_text()
    before = tree(tmp_path / "out")
    for name in ("weak.dss", "xy.csv", "scenario.yaml", "out/report.html"):
        (tmp_path / name).unlink()
    assert (cosim("report", "out").status, tree(tmp_path / "out")) == (0, before)

    feeder = unpacked(tmp_path / "out")["feeder"]
    assert (feeder["buses"], feeder["links"]) == (
        ["near", "far", "source"],
        [["line.first", 2, 0], ["line.second", 0, 1]],
    )
    assert (feeder["x"], feeder["y"], feeder["is_map"]) == ([0.75, 0.75, 0], [0, 1, 0], True)
    assert feeder["devices"] == [["battery", 1, 1, ["battery"]]]
    assert ["high", "far.2", [0]] in feeder["binding"]
    assert 1.025 < feeder["highest_pu"][0][1] == round(run.hours.max_voltage_pu[0], 4) <= 1.0305


def test_a_rating_that_binds_is_named_and_missing_coordinates_cost_only_the_map(simulate, tmp_path):
    simulate(on_feeder(tmp_path, "edit line.second normamps=6\nbuscoords gone.csv\n", thermal_limits=True))
    feeder = unpacked(tmp_path / "out")["feeder"]
    assert (feeder["binding"], feeder["is_map"]) == ([["rating", "line.second", [0]]], False)


def test_a_voltage_that_was_outside_its_limits_before_the_fleet_moved_is_explained(simulate, tmp_path):
    simulate(on_feeder(tmp_path, voltage_pu=[0.999, 1.03]))
    assert "In 1 hour a voltage was outside 0.999 to 1.03 pu, but no" in first_screen(tmp_path / "out")


def fork(xy):
    links = [("a", 3, 0), ("b", 0, 1), ("c", 0, 2)]
    return FeederFacts(voltage_pu=(0.9, 1.1), buses=list("abcs"), sources=1, links=links, xy=xy)


def test_buses_without_coordinates_form_a_tree_or_stand_with_a_neighbour():
    assert positions(fork([None] * 4))[0].tolist() == [[0.5, 0.5], [1, 0], [1, 1], [0, 0.5]]
    assert positions(fork([(2, 2), (6, 4), None, None]))[0].tolist() == [[0, 0], [1, 0.5], [0, 0], [0, 0]]


def test_a_long_run_keeps_the_extremes_of_several_days_together():
    history = FeederHistory(fork([None] * 4), days=3, points=12)
    for day, pu in enumerate([1.0, 0.98, 1.01]):
        history.add(day, day, {"min_voltage_pu": [pu] * 3, "max_voltage_pu": [pu] * 3, "binding": []})
    kept = history.content([])
    assert (kept["period_days"], kept["lowest_pu"][0][0], kept["highest_pu"][0][0]) == (2, 0.98, 1)
    assert kept["lowest_pu"][1][0] == 1.01


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("summary.json", None, None, "is partial: it lacks summary.json"),
        ("dispatch.csv", None, None, "is partial: it lacks dispatch.csv"),
        ("summary.json", '"version": 1', '"version": 2', "from a later format version, 2"),
        ("summary.json", "{", "", "summary.json is damaged"),
        ("summary.json", '"profit_usd"', '"gain"', "summary.json is damaged: it lacks 'profit_usd'"),
        ("fleets.json", '"devices"', '"things"', "fleets.json is damaged"),
        ("hours.csv", "award_kw", "awardkw", "hours.csv is damaged: it has"),
        ("days.csv", "accepted", "declined", "days.csv is damaged: it has changed"),
        ("details.jsonl", "[", "{", "details.jsonl is damaged"),
    ],
)
def test_a_folder_that_cannot_be_trusted_says_why_and_is_left_alone(cosim, copy, name, old, new, words):
    if old is None:
        (copy / name).unlink()
    else:
        (copy / name).write_text((copy / name).read_text().replace(old, new, 1))
    before, done = tree(copy), cosim("report", copy)
    assert (done.status, words in done.err, tree(copy) == before) == (2, True, True), done.err


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ((), "does not exist"),
        (("notes.txt",), "is foreign"),
        (("summary.json", "manifest.json"), "is foreign"),
        ((".unfinished/inputs.json",), "is partial: the command that writes it has not finished"),
    ],
)
def test_a_folder_without_results_says_what_it_is(cosim, tmp_path, files, words):
    for name in files:
        (tmp_path / "dir" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "dir" / name).write_text('{"version": 3, "name": "another program"}')
    done = cosim("report", "dir")
    assert (done.status, words in done.err, list(tmp_path.rglob("report.html"))) == (2, True, [])


def test_a_comparison_has_one_page_and_its_runs_get_theirs_when_asked(cosim, tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "cpu_count", lambda: 1)
    path, out = saved(at_100_usd(content([battery(kwh=60)], 2)), tmp_path), tmp_path / "out"
    command = ("compare", path, "--strategy=flat", "--strategy=naive", "--adversary=adversarial", "--out=out")
    cosim(*command, "--seed=1", "--seed=2")
    before, words = tree(out), first_screen(out)
    assert [name for name in before if name.endswith(".html")] == ["report.html"]
    assert "covered in all 2 pairings, but 1 of those failed other checks" in words
    assert "Best profit that passed 1.80 USD box+flat against adversarial" in words
    assert (json.loads(cosim("report", out, "--json").out), tree(out)) == (
        {"report": str(out / "report.html")},
        before,
    )
    assert cosim("report", out / "runs/1").status == 0
    assert "profit 1.80 USD" in first_screen(out / "runs/1")
    assert cosim(*command).status == 0

    manifest = (out / "manifest.json").read_text()
    for old, new, fault in [
        ('"runs/1"', '"../x"', "not a folder under runs"),
        (": 1,", ": 7,", "later format"),
    ]:
        (out / "manifest.json").write_text(manifest.replace(old, new, 1))
        assert fault in cosim("report", out).err


def test_help_loads_nothing_of_the_page():
    probe = "import sys, cosim.cli; assert not {'jinja2', 'plotly', 'pandas', 'numpy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
