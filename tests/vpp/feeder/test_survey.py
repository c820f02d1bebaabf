"""Margins that are carried from a survey, against OpenDSS and against a search at the point itself."""

import numpy as np
import pytest

from cosim.scenario.files import load_scenario
from cosim.scenario.site import open_site
from tests.fleets import battery, content, saved
from tests.vpp.feeder.reference import FLEET, MODELS, RATING_KW, VILLAGE, Reference
from tests.vpp.feeder.test_margins import TOLERANCE_PU, Accepted, safe_room, worst_violation
from vpp.feeder import Connection, Feeder, Margins, Surveys
from vpp.feeder.search import Search

BAND_PU = (0.92, 1.07)
RANGE_KW = np.array([-RATING_KW, RATING_KW])


@pytest.fixture(scope="module")
def village():
    feeder = Feeder(VILLAGE, FLEET)
    return feeder, Surveys(feeder, 1, BAND_PU)


@pytest.fixture
def searches(monkeypatch):
    """Every search that is run."""
    run, safe_room = [], Search.safe_room
    monkeypatch.setattr(Search, "safe_room", lambda search: run.append(search) or safe_room(search))
    return run


@pytest.mark.parametrize("load_scale", [0.26, 0.41, 0.49, 0.77, 0.99])
def test_carried_room_is_safe_and_nearly_that_of_a_search(village, load_scale):
    feeder, surveys = village
    point, reference = feeder.settle(load_scale), Reference(load_scale, feeder.nodes)
    carried = Accepted(point, surveys.room_at(point, RANGE_KW).usual)
    voltages_pu = [reference.solve(kw)[0] for kw in carried.extremes(20)]
    assert worst_violation(point, voltages_pu, BAND_PU) <= TOLERANCE_PU

    def width_kw(accepted):
        row = point.export_per_kw
        return row @ (accepted.furthest(row) - accepted.furthest(-row))

    assert width_kw(carried) > 0.95 * width_kw(Accepted(point, safe_room(feeder, point, *RANGE_KW, BAND_PU)))


def test_room_does_not_depend_on_the_points_that_came_before(village):
    def found(feeder, surveys, load_scale):
        return surveys.room_at(feeder.settle(load_scale), RANGE_KW).usual.rows_pu.tobytes()

    found(*village, 0.3)
    fresh = Feeder(VILLAGE, FLEET)
    assert found(*village, 0.45) == found(fresh, Surveys(fresh, 1, BAND_PU), 0.45)


def test_a_point_near_its_limit_is_not_vouched_for(village, searches):
    feeder, _ = village
    point = feeder.settle(0.3)
    assert Surveys(feeder, 1, (point.voltage_pu.min(), 1.07)).room_at(point, RANGE_KW) is None
    assert not searches


def test_a_span_that_the_feeder_cannot_carry_is_not_surveyed():
    # The line carries 250 kW, which is a load_scale of 2.78. This point's span runs from 2 to 3.
    feeder = Feeder(MODELS / "two_bus.dss", [Connection("shed", "end", False, 0)])
    assert Surveys(feeder, 4, (0.5, 1.1)).room_at(feeder.settle(2.1), np.array([[-5.0], [5.0]])) is None


@pytest.mark.parametrize("drawn_share", [0.2, 0.5, 0.9])
def test_a_necessary_draw_is_admitted_safely(village, drawn_share):
    feeder, surveys = village
    point, reference = feeder.settle(0.9), Reference(0.9, feeder.nodes)
    necessary_kw = -drawn_share * RATING_KW
    margins = Margins(feeder, point, RANGE_KW, BAND_PU, surveyed=surveys.room_at(point, RANGE_KW))
    room = margins.room(necessary_kw)
    assert (-point.voltage_change(necessary_kw) <= room.rows_pu[0]).all()
    lower_pu = np.minimum(BAND_PU[0], reference.solve(necessary_kw)[0])
    voltages_pu = [reference.solve(kw)[0] for kw in Accepted(point, room).extremes(15)]
    assert (lower_pu - voltages_pu).max() <= TOLERANCE_PU


def test_one_search_serves_every_hour_of_a_span(tmp_path, searches):
    shape = [0.8, 0.85, 0.9, 1]
    feeder = {"file": str(MODELS / "two_bus.dss"), "voltage_pu": [0.85, 1.1], "load_shape": shape}
    scenario = load_scenario(saved(content([battery(bus="end")], steps=4, feeder=feeder), tmp_path))
    days = scenario.traded_days()[:1]
    site = open_site(scenario, days)
    network = site.feasible_set(days[0], site.initial_states).network
    assert len(searches) == 1
    for load_scale, limits in zip(shape, network, strict=True):
        # v (1 - v) is the load in MW, so the battery truly reaches 0.8495 when the two draw 127.85 kW.
        drawn_kw = limits.lower_pu[0] / limits.change_pu(-np.ones(1))[0]
        assert 115 < 90 * load_scale + drawn_kw <= 127.85
