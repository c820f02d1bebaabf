"""`import cosim`, as a notebook uses it."""

import numpy as np
import pytest

import cosim as api
from tests.fleets import CASES, at_100_usd, battery, content


class Idle(api.Strategy):
    def offer(self, outlook):
        return outlook.profile_offer(np.zeros(len(outlook.day)))


def test_the_public_names_are_these_and_all_exist():
    assert [name for name in dir(api) if name[0].islower()] == [
        "compare",
        "fit_curves",
        "load",
        "run",
        "verify",
    ]
    assert all(getattr(api, name).__doc__ for name in api.__all__)


def test_the_version_is_printed(cosim):
    assert cosim("--version").out == f"cosim {api.__version__}\n"


def test_a_scenario_is_built_from_python_values_and_changed_without_being_touched():
    roof = {"name": "roof", "kind": "pv", "kw": 9, "available_kw": np.array([1.0, 2])}
    first = api.load(content([roof], 2), {"aggregator.strategy": Idle})
    second = api.load(first, {"devices.roof.kw": 1.5})
    assert (first.devices[0].kw, second.devices[0].kw, second.devices[0].available_kw) == (9, 1.5, (1, 2))
    assert second.aggregator.strategy is Idle
    with pytest.raises(api.InputError, match="Did you mean 'days'"):
        api.load(first, {"dayz": 2})


@pytest.mark.parametrize("name", ["=A1", "NA", "007"])
def test_a_run_gives_tables_with_names_as_they_were_given(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = api.run(at_100_usd(content([battery(name)], timezone="Europe/Berlin")))
    assert (result.dispatch.device.tolist(), result.days.profit_usd.tolist()) == ([name], [3])
    assert result.hours.start[0].isoformat() == "2024-07-01T00:00:00+02:00"
    assert [axes.get_ylabel() for axes in result.figure().axes] == ["USD/MWh", "export (kW)", "USD"]
    assert (result.failures.empty, list(tmp_path.iterdir())) == (True, [])


def test_curves_are_fitted_saved_and_verified(tmp_path):
    path = CASES / "one-battery.yaml"
    curves = api.fit_curves(path, "piecewise")
    assert (curves.cost_usd([50]), curves.cost_usd([-50]), curves.table.max_kw[0]) == pytest.approx(
        (2, -4, 50)
    )
    curves.save(tmp_path / "curves.json")
    assert api.verify(path, tmp_path / "curves.json").covered is True
    failed = api.verify(path, {"curves": [{"hours": [0], "pieces": [{"y": [0.03], "z": 0}]}]})
    assert (failed.covered, failed.lower_bound_usd, failed.dispatch.battery[0]) == (
        False,
        pytest.approx(0.5),
        50,
    )
    with pytest.raises(api.InputError, match="Did you mean 'quadratic'"):
        api.fit_curves(path, "quadratik")


def test_a_class_is_compared_with_a_built_in():
    table = api.compare(at_100_usd(content([battery()])), ["box", Idle], ["adversarial"])
    assert table[["strategy", "profit_usd"]].values.tolist() == [["box", 3], ["Idle", 0]]


def test_curves_and_their_proof_allow_for_the_band():
    roof = {"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}
    banded = content([roof], uncertainty={"band": {"sun": 0.25}})
    assert api.fit_curves(banded).table.max_kw.tolist() == pytest.approx([125])
    # $4 covers the forecast's 100 kW at 40 $/MWh, and not the band's 125.
    fixed = {"curves": [{"hours": [0], "pieces": [{"y": [0], "z": 4}]}]}
    assert api.verify(content([roof]), fixed).covered
    assert api.verify(banded, fixed).covered is False


def test_a_failed_verification_is_false_and_curves_may_hold_arrays():
    def line(usd_per_kw):
        return {"curves": [{"hours": (0,), "pieces": [{"y": np.array([usd_per_kw]), "z": 0}]}]}

    # The tariff is 40 and 80 $/MWh, so only a slope between them covers.
    assert api.verify(content([battery()]), line(0.06))
    assert not api.verify(content([battery()]), line(0.03))


def test_whole_sums_are_floats_and_a_figure_shows_in_a_notebook():
    result = api.run(at_100_usd(content([battery()])))
    assert (result.days.profit_usd.dtype, result.customers.dropped_out_hours.dtype.kind) == (float, "i")
    assert result.figure()._repr_png_().startswith(b"\x89PNG")


def test_one_name_and_an_array_of_seeds_are_compared():
    table = api.compare(at_100_usd(content([battery()])), "box", "adversarial", seeds=np.arange(1))
    assert table[["strategy", "profit_usd"]].values.tolist() == [["box", 3]]


def test_a_tilde_is_the_home_folder(cosim, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    api.run(at_100_usd(content([battery()])), "~/first")
    assert api.load("~/first").days == 1
    assert cosim("run", "home/first", "--out=~/second").status == 0
    assert [path.parent.name for path in sorted(tmp_path.glob("home/*/report.html"))] == ["first", "second"]


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: api.load(None), "not a NoneType"),
        (lambda: api.load("paper", ["days=2"]), "a mapping of dotted keys"),
        (lambda: api.run("paper", {"days": 2}), "cosim.load changes keys"),
        (lambda: api.run("paper", resume=True), "needs `out`"),
        (lambda: api.compare("paper", seeds=3), "a list of whole numbers"),
        (lambda: api.fit_curves("paper", "piecewise", pieces=2.5), "a whole number"),
        (lambda: api.verify("paper", {}, time_limit_s=-1), "seconds above 0"),
    ],
)
def test_a_slip_is_an_input_error_with_advice(slip, advice):
    with pytest.raises(api.InputError, match=advice):
        slip()


def test_a_device_whose_limits_are_not_by_hour_is_named(monkeypatch):
    monkeypatch.setattr(api.Device, "kinds", dict(api.Device.kinds))

    class Pump(api.Device):
        kind: str = "pump"

        def limits(self, conditions):
            return api.DeviceLimits(min_kw=-5, max_kw=0)

    with pytest.raises(api.InputError, match=r"'well'.* each of the day's 2 hours"):
        api.fit_curves(content([{"name": "well", "kind": "pump"}], 2))


def test_a_system_trades_the_day_after_its_only_hour_was_skipped():
    clock = {"start": "2025-03-09", "days": 2, "hours": [2, 3], "timezone": "America/New_York"}
    assert api.run(at_100_usd(content([battery()], **clock))).summary["hours"] == 1


def test_an_uncovered_hour_is_in_the_prices_currency(tmp_path):
    (tmp_path / "prices.csv").write_text("time,price,currency\n2024-07-01T00:00:00+00:00,60,EUR\n")
    fleet = [battery("one"), battery("two", buy_usd_per_mwh=10, sell_usd_per_mwh=20)]
    aggregator = {"curve": "fitted", "award": "interior"}
    run = api.run(content(fleet, market={"prices": {"file": tmp_path / "prices.csv"}}, aggregator=aggregator))
    assert run.failures.unit.tolist() == ["EUR"]
