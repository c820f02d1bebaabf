import weakref

import numpy as np
import pytest
import yaml
from scipy.optimize import linprog

from tests.shared_data import shared_file
from tests.vpp.feeder.reference import FLEET, MODELS, RATING_KW, VILLAGE, Reference
from vpp.feeder import Connection, Feeder, Margins, effort
from vpp.feeder.ascent import ascend

LIMITS_PU = (0.95, 1.05)
TOLERANCE_PU = 0.0005


def safe_room(feeder, point, min_kw, max_kw, limits_pu=LIMITS_PU, margin_pu=None, necessary_kw=0):
    margins = Margins(feeder, point, np.array([min_kw, max_kw], dtype=float), limits_pu, margin_pu)
    return margins.room(necessary_kw + np.zeros(len(min_kw)))


class Accepted:
    """The dispatches that the linear model accepts, as a plain linear program with every row."""

    def __init__(self, point, room):
        self.slopes = point.voltage_slopes(np.arange(room.rows_pu.shape[1]))
        self.rows = 1000 * np.vstack([-self.slopes, self.slopes]), 1000 * room.rows_pu.ravel()
        self.bounds = room.devices_kw.T * [-1, 1]

    def furthest(self, direction):
        return linprog(-direction / np.abs(direction).max(), *self.rows, bounds=self.bounds).x

    def extremes(self, count):
        """Vertices that push a few nodes up or down, and points midway between them."""
        rng = np.random.default_rng(7)
        mixes = [rng.standard_normal(3) @ rng.choice(self.slopes, 3) for _ in range(count)]
        vertices = np.array([self.furthest(mix) for mix in mixes])
        return [*vertices, *(vertices[1:] + vertices[:-1]) / 2]


def worst_violation(point, voltages_pu, limits_pu=LIMITS_PU):
    lower, upper = np.minimum(limits_pu[0], point.voltage_pu), np.maximum(limits_pu[1], point.voltage_pu)
    return max((lower - voltages_pu).max(), (voltages_pu - upper).max())


def test_two_buses_by_hand():
    # Unloaded, the linear model is v = 1 + p / 1000, and truly v (1 - v) = -p / 1000. So 0.9 pu is reached at
    # -90 kW, where the model says 0.91, and 0.8995 at a model's 0.9096. Above, the model is the cautious one.
    feeder = Feeder(MODELS / "two_bus.dss", [Connection("shed", "end", False, 0)])
    down_pu, up_pu = safe_room(feeder, feeder.settle(0), [-150], [0], (0.9, 1.1)).rows_pu[:, 0]
    assert 0.0096 <= 0.1 - down_pu <= 0.02
    assert 0 <= 0.1 - up_pu <= 0.002


@pytest.mark.parametrize("few_devices", [0, 100], ids=["many", "few"])
@pytest.mark.parametrize(("load_scale", "least_share"), [(0.3, -1), (0.7, -1), (1, -1), (0.3, 0)])
def test_no_accepted_dispatch_breaks_a_limit(monkeypatch, load_scale, least_share, few_devices):
    monkeypatch.setattr(effort, "_FEW_DEVICES", few_devices)
    feeder = Feeder(VILLAGE, FLEET)
    point, reference = feeder.settle(load_scale), Reference(load_scale, feeder.nodes)
    room = safe_room(feeder, point, least_share * RATING_KW, RATING_KW)
    assert room.rows_pu.min() >= 0
    voltages_pu = [reference.solve(kw)[0] for kw in Accepted(point, room).extremes(30)]
    assert worst_violation(point, voltages_pu) <= TOLERANCE_PU


@pytest.mark.parametrize("outside_pu", [0, 0.01], ids=["on", "outside"])
def test_other_nodes_protect_one_that_idles_at_its_limit(outside_pu, caplog):
    feeder = Feeder(VILLAGE, FLEET)
    point = feeder.settle(0.3)
    limits_pu = (point.voltage_pu.min() + outside_pu, 1.05)

    def violation(margin_pu):
        dispatches = Accepted(
            point, safe_room(feeder, point, -RATING_KW, RATING_KW, limits_pu, margin_pu)
        ).extremes(30)
        return worst_violation(point, [feeder.replay(point, kw).voltage_pu for kw in dispatches], limits_pu)

    assert violation(0) > TOLERANCE_PU
    assert violation(None) <= TOLERANCE_PU
    assert not caplog.records


def test_devices_that_move_no_linear_voltage_are_held_back(caplog):
    # Two devices trade q kvar. The model sees nothing, but v² + (q / 1000 v)² = 1, so 0.9995 is 31.6 kvar.
    pair = [Connection("a", "end", False, 1), Connection("b", "end", False, -1)]
    feeder = Feeder(MODELS / "two_bus.dss", pair)
    room = safe_room(feeder, feeder.settle(0), [-40, -40], [40, 40], (1, 1.05))
    most_kvar = 2 * np.abs(
        [Accepted(feeder.settle(0), room).furthest(np.array(d)) for d in ([1, -1], [-1, 1])]
    ).min(1)
    assert (most_kvar > 10).all() and (most_kvar <= 31.6).all()
    assert not caplog.records


@pytest.mark.parametrize("few_devices", [0, 100], ids=["many", "few"])
def test_a_necessary_draw_past_the_limit_is_the_limit(monkeypatch, few_devices, caplog):
    monkeypatch.setattr(effort, "_FEW_DEVICES", few_devices)
    feeder = Feeder(VILLAGE, FLEET)
    point, reference, necessary_kw = feeder.settle(1), Reference(1, feeder.nodes), -0.2 * RATING_KW
    lower_pu = np.minimum(0.98, np.minimum(point.voltage_pu, reference.solve(necessary_kw)[0]))
    assert lower_pu.min() < 0.97
    room = safe_room(feeder, point, -RATING_KW, RATING_KW, (0.98, 1.05), necessary_kw=necessary_kw)
    assert (-point.voltage_change(necessary_kw) <= room.rows_pu[0]).all()
    assert (-necessary_kw <= room.devices_kw[0]).all()
    voltages_pu = [reference.solve(kw)[0] for kw in Accepted(point, room).extremes(30)]
    assert (lower_pu - voltages_pu).max() <= TOLERANCE_PU
    assert not caplog.records


def test_a_rating_holds_in_both_directions(tmp_path):
    (tmp_path / "rated.dss").write_text((MODELS / "two_bus.dss").read_text() + "Line.only.normamps=50")
    feeder = Feeder(tmp_path / "rated.dss", [Connection("shed", "end", False, 0)], rated=True)

    def extreme_amps(load_scale):
        # Through 1 ohm from 1 kV, the current is 1000 (1 - v) amperes.
        point = feeder.settle(load_scale)
        accepted = Accepted(point, safe_room(feeder, point, [-100], [250], (0.5, 1.5)))
        flows = [feeder.replay(point, accepted.furthest(np.array([sign]))) for sign in (-1.0, 1.0)]
        amps = [1000 * (1 - flow.voltage_pu[0]) for flow in flows]
        assert [50 * flow.loading[0] for flow in flows] == pytest.approx(np.abs(amps), rel=1e-6)
        return amps

    drawing, injecting = extreme_amps(0)
    assert 45 < drawing <= 50 and -50 <= injecting < -40
    # At full load the line idles at 100 A. The fleet may relieve it, and not add to it.
    drawing, injecting = extreme_amps(1)
    assert drawing == pytest.approx(100) and abs(injecting) < 50


def test_a_fleet_that_could_collapse_the_feeder_is_held_back():
    # The model accepts -500 kW, twice what the line carries. 0.5 pu is truly reached at -250 kW.
    feeder = Feeder(MODELS / "two_bus.dss", [Connection("shed", "end", False, 0)])
    point = feeder.settle(0)
    accepted = Accepted(point, safe_room(feeder, point, [-900], [0], (0.5, 1.1)))
    assert -250 <= accepted.furthest(-np.ones(1))[0] < 0


def test_a_fleet_that_cannot_move_needs_no_margin():
    feeder = Feeder(VILLAGE, FLEET)
    point = feeder.settle(1)
    room = safe_room(feeder, point, 0 * RATING_KW, 0 * RATING_KW, (0.9, 1.1))
    assert room.rows_pu == pytest.approx(np.array([point.voltage_pu - 0.9, 1.1 - point.voltage_pu]))


def test_margins_depend_on_their_arguments_alone():
    def found(feeder, load_scale):
        point = feeder.settle(load_scale)
        room = safe_room(feeder, point, -RATING_KW, RATING_KW)
        return room.rows_pu.tobytes(), room.devices_kw.tobytes()

    used = Feeder(VILLAGE, FLEET)
    found(used, 1)
    assert found(used, 0.3) == found(Feeder(VILLAGE, FLEET), 0.3)


def test_ascent_finds_a_maximum_between_vertices():
    # -(x - 0.3)² + y² on [-1, 1]² is greatest in the middle of an edge.
    def gradient(point):
        return np.array([-2 * (point[0] - 0.3), 2 * point[1]])

    found = ascend(gradient, np.sign, np.array([-1, 0.1]), steps=5, least_gain=1e-9)
    assert found == pytest.approx([0.3, 1])


def test_ieee123_is_safe_and_keeps_its_range():
    devices = yaml.safe_load(shared_file("cases/ieee123.yaml").read_text())["devices"]
    fleet = [
        Connection(d["name"], d["bus"], "connection" in d, np.tan(np.arccos(d.get("power_factor", 1))))
        for d in devices
    ]
    min_kw = np.array([0 if d["kind"] == "pv" else -d["kw"] for d in devices])
    max_kw = np.array([d["available_kw"][12] if d["kind"] == "pv" else d["kw"] for d in devices])
    max_kw[[d["kind"] == "hvac" for d in devices]] = 0
    feeder = Feeder(shared_file("data/feeders/ieee123/IEEE123Master.dss"), fleet)
    point = feeder.settle(0.5)
    plain = Accepted(point, safe_room(feeder, point, min_kw, max_kw, margin_pu=0))
    safe = Accepted(point, safe_room(feeder, point, min_kw, max_kw))

    def range_kw(accepted):
        row = point.export_per_kw
        return row @ (accepted.furthest(row) - accepted.furthest(-row))

    assert range_kw(safe) > 0.92 * range_kw(plain)
    voltages_pu = [feeder.replay(point, kw).voltage_pu for kw in safe.extremes(25)]
    assert worst_violation(point, voltages_pu) <= TOLERANCE_PU


def test_margins_are_freed_without_the_collector():
    feeder = Feeder(VILLAGE, FLEET)
    margins = Margins(feeder, feeder.settle(1), np.array([-RATING_KW, RATING_KW]), LIMITS_PU)
    margins.room(-0.2 * RATING_KW)
    alive = weakref.ref(margins)
    del margins
    assert alive() is None
