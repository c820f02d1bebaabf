"""`cosim compare`."""

import json

import pandas as pd
import pytest

from cosim.studies import jobs
from tests.fleets import at_100_usd, battery, content, random_content, saved, with_prices
from tests.folders import OWN_POLICY, tree

ROOF = {"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}
ONE_PAIR = ("--strategy", "flat", "--adversary", "adversarial")


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """No process is started, unless a test asks for more cores."""
    monkeypatch.setattr(jobs, "cpu_count", lambda: 1)


def test_one_battery_by_hand(cosim, tmp_path):
    # It sells 50 kWh a day at 100 $/MWh and pays 40 for them, for two days. Then it is empty.
    path = saved(at_100_usd(content([battery()])), tmp_path)
    done = cosim("compare", path, *ONE_PAIR, "--days", 3, "--json")
    (row,) = json.loads(done.out)["rows"]
    expected = {"strategy": "box", "curve": "flat", "profit_usd": 6, "profit_without_make_whole_usd": 6}
    expected |= {"payments_usd": 4, "worst_day_usd": 0, "surplus_share": 1, "profit_usd_low": None}
    assert {key: row[key] for key in expected} == expected
    folder = tmp_path / "runs/scenario-compare"
    assert list(pd.read_csv(folder / "compare.csv")) == list(row)
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["version"], manifest["kind"], len(manifest["runs"])) == (1, "comparison", 1)
    cosim("run", folder / manifest["runs"][0]["folder"], "--out", "alone")
    cosim("report", folder / "runs/1")
    assert tree(tmp_path / "alone") == tree(folder / "runs/1")


def test_the_defaults_show_the_contrasts(cosim, tmp_path):
    done = cosim(
        "compare", saved(with_prices(random_content(0, steps=6), tmp_path), tmp_path), "--out", "out"
    )
    table = pd.read_csv("out/compare.csv")
    unsafe = (table.strategy == "naive") | (table.curve == "fitted")
    assert table.guarantee_held[~unsafe].all()
    assert table.undelivered_kwh[table.strategy == "naive"].min() > 1
    assert table.uncovered_hours[table.curve == "fitted"].max() > 0
    paid = table.query("award == 'interior' and curve == 'linear'").set_index("disaggregation").payments_usd
    assert paid["adversarial"] > paid["proportional"] > paid["least-cost"]
    assert paid["adversarial"] - paid["least-cost"] > 1
    assert (done.out.count("BROKEN"), "least-cost+interior" in done.out) == (
        (~table.guarantee_held).sum(),
        True,
    )


def test_intervals_over_seeds_do_not_depend_on_the_cores(cosim, tmp_path, monkeypatch):
    path = saved(at_100_usd(content([ROOF])), tmp_path)
    command = (
        "compare",
        path,
        "--strategy",
        "flat",
        "--adversary",
        "interior",
        "--seed=1",
        "--seed=2",
        "--seed=3",
    )
    assert "±" in cosim(*command, "--out", "one").out
    profits, (row,) = pd.read_csv("one/runs.csv").profit_usd, pd.read_csv("one/compare.csv").itertuples()
    half = 4.3027 * profits.sem()  # Student's t for 95% and two degrees of freedom, from a table.
    assert half > 0.1
    assert (row.profit_usd_low, row.profit_usd_high) == pytest.approx(
        (profits.mean() - half, profits.mean() + half), abs=1e-4
    )
    monkeypatch.setattr(jobs, "cpu_count", lambda: 2)
    cosim(*command, "--out", "two")
    assert tree(tmp_path / "one") == tree(tmp_path / "two")


def test_a_users_class_that_raises_is_a_row_and_its_name_stays_text(cosim, tmp_path):
    (tmp_path / "=a+b.py").write_text(OWN_POLICY.format(first="print('hello'); raise ValueError('\\x1b[2J')"))
    path = saved(at_100_usd(content([ROOF])), tmp_path)
    command = ("compare", path, "--out", "out", "--strategy", "box", "--adversary", "=a+b.py:Own+interior")
    done = cosim(*command, "--adversary", "random")
    table = pd.read_csv("out/compare.csv")
    assert (done.status, table.disaggregation.tolist()) == (0, ["'=a+b.py:Own", "random"])
    assert ("line 6" in table.error[0], table.profit_usd.isna().tolist()) == (True, [True, False])
    assert ("ValueError: \\x1b[2J" in done.out, "hello" in done.out) == (True, False)
    before = tree(tmp_path / "out")
    assert (cosim(*command).status, tree(tmp_path / "out")) == (2, before)


def test_of_several_aggregators_one_is_compared(cosim, tmp_path):
    rivals = [
        {"name": name, "devices": [{**ROOF, "available_kw": kw}]} for name, kw in (("a", 100), ("b", 50))
    ]
    path = saved(at_100_usd(content(None, aggregators=rivals)), tmp_path)
    assert "--aggregator" in cosim("compare", path).err
    done = cosim("compare", path, *ONE_PAIR, "--aggregator", "b", "--out", "out", "--json")
    assert json.loads(done.out)["rows"][0]["profit_usd"] == 50 * (100 - 40) / 1000
    assert (tmp_path / "out/runs/1/scenario.yaml").read_text().count("curve: flat") == 1


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--strategy=boxx", "'self-schedule'"),
        ("--strategy=box+flatt", "'piecewise'"),
        ("--adversary=random+inside", "'interior'"),
        ("--strategy=gone.py:Mine", "gone.py"),
        ("--seed=-1", "0 or more"),
    ],
)
def test_a_mistyped_choice(cosim, tmp_path, option, words):
    done = cosim("compare", saved(at_100_usd(content([ROOF])), tmp_path), option, "--out", "out")
    assert (done.status, words in done.err, (tmp_path / "out").exists()) == (2, True, False)


def test_other_folders_are_left_alone(cosim, tmp_path):
    command = ("compare", saved(at_100_usd(content([ROOF])), tmp_path), *ONE_PAIR, "--out", "out")
    cosim(*command)
    assert cosim("run", command[1], "--out", "out").status == 2
    (tmp_path / "out/runs/1/notes.txt").write_text("mine")
    assert "runs/1/notes.txt" in cosim(*command).err
