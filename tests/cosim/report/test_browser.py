"""The report in a real Chromium. Any console error, and any request but that of the page, fails a test."""

import os
import shutil

import pytest

import cosim.studies.sweep as sweeping
from cosim.studies.jobs import perform
from tests.fleets import WEAK_FEEDER, at_100_usd, battery, content, saved
from tests.folders import OWN_POLICY

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
ODD = "=<b>x</b><a href='#'>y</a>&amp;%{x}</script>"
ROOF = {"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}


@pytest.fixture(scope="module")
def browser():
    missing = pytest.fail if os.environ.get("COSIM_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("Playwright is not installed")
    if not (executable := next(filter(None, map(shutil.which, BROWSERS)), None)):
        missing(f"there is no browser on PATH; install one of {', '.join(BROWSERS)}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


class Report:
    def __init__(self, page):
        self.page = page

    def settled(self):
        self.page.wait_for_selector("body[aria-busy=false]")
        return self

    def choose(self, selector, value):
        self.page.select_option(selector, value)
        return self.settled()

    def click(self, selector):
        self.page.click(selector)
        return self.settled()

    def text(self, selector):
        return self.page.inner_text(selector)

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def traces(self, selector, axis="y"):
        return dict(self.page.eval_on_selector(selector, f"plot => plot.data.map(t => [t.name, t.{axis}])"))

    def hover(self, selector, trace):
        script = f"plot => Plotly.Fx.hover(plot, [{{curveNumber: {trace}, pointNumber: 0}}])"
        self.page.eval_on_selector(selector, script)
        return self.page.text_content(f"{selector} .hovertext")


@pytest.fixture
def opened(browser, tmp_path):
    """Open the report in `out`, on a screen so wide."""
    context, troubles, address = (
        browser.new_context(offline=True),
        [],
        (tmp_path / "out/report.html").as_uri(),
    )

    def open_report(width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda said: said.type in ("error", "warning") and troubles.append(said.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda request: request.url == address or troubles.append(request.url))
        page.goto(address)
        return Report(page).settled()

    yield open_report
    context.close()
    assert troubles == []


def test_a_run_on_a_feeder_across_a_change_of_clocks(simulate, opened, tmp_path):
    (tmp_path / "weak.dss").write_text(WEAK_FEEDER.replace("far", "<i>far"))
    devices = [battery(ODD, bus="<i>far.2", kw=500, kwh=2000), battery("small", bus="near", kw=1, kwh=200)]
    scenario = content(devices, 3, start="2024-11-02", days=2, timezone="America/New_York")
    simulate(at_100_usd({**scenario, "feeder": {"file": "weak.dss", "voltage_pu": [0.95, 1.03]}}))
    report = opened()
    assert report.traces("#price-chart")["Market price"] == [100] * 3
    assert report.click("#later").traces("#price-chart", "x")["Market price"] == [
        f"2024-11-03 {time}" for time in ("00:00", "01:00", "01:00 (again)", "02:00")
    ]
    report.page.fill("#hour", "2")
    assert report.settled().text("#hour-name") == "2024-11-03 01:00 (again)"
    assert "Worst payment (upper bound)" in report.traces("#curve-chart")
    assert len(report.choose("#span", "all").traces("#power-chart")["Award"]) == 7
    report.page.click("#price-chart .nsewdrag", position={"x": 200, "y": 40}, force=True)
    assert report.settled().text("#hour-name") == "2024-11-02 01:00"

    assert "<i>far.2\tVoltage at its upper limit" in report.text("#binding-table")
    assert report.hover("#feeder-chart", 3).startswith(f"Bus <i>far: {ODD[:39]}")
    colours = "plot => plot.data[1].marker.color"
    assert max(report.choose("#side", "highest").page.eval_on_selector("#feeder-chart", colours)) > 1.02
    assert max(report.choose("#side", "lowest").page.eval_on_selector("#feeder-chart", colours)) < 1
    assert report.choose("#states select", "0").traces("#states .chart")["Limits"] == [2000] * 7
    assert report.texts("#states .legendtext")[0] == f"{ODD[:29]}…"

    report.page.fill("#find", "<B>")
    assert report.settled().texts("#bills-table td.text") == [ODD]
    assert ODD in report.hover("#bills-chart", 0)
    assert report.page.locator("svg a, td b, td i").count() == 0
    titles = report.texts(".ytitle, .xtitle")
    assert {"Price (USD/MWh)", "Power sold (kW)", "Charge (kWh)", "Voltage (pu)"} <= set(titles)


def test_rivals_on_a_phone_with_failures_a_multi_step_curve_and_a_declined_day(simulate, opened):
    scenario = at_100_usd(content([], 2))
    del scenario["devices"]
    scenario["aggregators"] = [
        {"name": "whole day", "devices": [battery()], "curve": "quadratic", "span": "horizon"},
        {"name": ODD, "devices": [battery(kwh=60), ROOF], "curve": "fitted", "strategy": "naive"},
        {"name": "buyer", "devices": [battery(soc_end=1)], "commitment": "market"},
    ]
    assert "Of 6 aggregator-hours" in simulate(scenario, status=1).out
    report = opened(width=375)
    assert report.page.evaluate("document.documentElement.scrollWidth") == 375
    assert report.page.locator("#faults li").first.bounding_box()["y"] < 700
    assert report.texts("#view option") == [ODD, "whole day", "buyer"]
    assert report.page.is_visible("#no-feeder")
    assert "Not delivered" in report.traces("#power-chart")
    assert "Delivery" in report.traces("#checks-chart")
    assert "The award was missed" in report.click("#next-failure").text("#curve-words")

    # It sells 50 kW in both hours, and pays $2 for each.
    report.choose("#view", "1")
    assert "sell 50.0 kW at 100.00 USD/MWh. Customers were paid 2.00 USD. Covered" in report.text(
        "#curve-words"
    )
    assert "One curve covers 2 hours" in report.text("#curve-caption")
    assert report.traces("#curve-chart")["Worst payment"] == [-4, 0, 2]
    assert report.traces("#curve-chart")["Award, on the curve"][0] >= 2 - 0.001
    assert not report.page.is_visible("#checks-chart")
    assert "1 Jul, declined" in report.choose("#view", "2").text("#status-caption")

    report.page.set_viewport_size({"width": 800, "height": 375})
    report.page.wait_for_function("() => document.getElementById('power-chart').layout?.width > 700")
    assert report.settled().traces("#power-chart")["Delivered"] == [-50, -50]


def test_a_sweep_with_a_failed_run(cosim, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(sweeping, "on_dask", lambda jobs, **_: (perform(job) for job in jobs))
    fault = f"assert sharing.min_kw.min() > -45, {ODD!r}"
    (tmp_path / "own.py").write_text(OWN_POLICY.format(first=fault))
    path = saved(at_100_usd(content([battery()], aggregator={"disaggregation": "own.py:Own"})), tmp_path)
    varied = ("--vary", "devices.0.kw=10,20,50", "--vary", 'devices.0.customer="<b>%{x}"')
    assert cosim("sweep", path, *varied, "--out", "out").status == 0
    report = opened()
    assert report.text("h1").endswith("Payments stayed covered in all 2 runs that finished")
    assert ODD in report.text("#faults")
    assert report.texts("#study-chart .ytick")[0] == 'devices.0.kw = 10, devices.0.customer = "<b>%{x}"'

    # Each kW earns $0.10, and costs $0.04.
    assert report.traces("#study-chart", "x")["Guarantee held"] == [0.6, 1.2]
    assert report.choose("#figure", "2").traces("#study-chart", "x")["Guarantee held"] == [0.4, 0.8]
    assert list(report.choose("#against", "0").traces("#study-chart").values()) == [[0.4, 0.8, None]]
    assert report.click("#study-table a >> nth=1").traces("#power-chart")["Award"] == [20]
