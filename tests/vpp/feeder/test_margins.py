import numpy as np
import pytest
import yaml
from scipy.optimize import linprog

from tests.shared_data import shared_file
from tests.vpp.feeder.reference import FLEET, MODELS, RATING_KW, VILLAGE, Reference
from vpp.feeder import Connection, Feeder, margins, voltage_margins
from vpp.feeder.ascent import ascend

LIMITS_PU = (0.95, 1.05)
TOLERANCE_PU = 0.0005


class Accepted:
    """The dispatches that the linear model accepts, as a plain linear program with every row."""

    def __init__(self, point, min_kw, max_kw, below=0, above=0, limits_pu=LIMITS_PU):
        self.slopes = point.voltage_slopes(np.arange(len(point.voltage_pu)))
        down = np.maximum(point.voltage_pu - limits_pu[0] - below, 0)
        up = np.maximum(limits_pu[1] - above - point.voltage_pu, 0)
        self.rows = 1000 * np.vstack([-self.slopes, self.slopes]), 1000 * np.concatenate([down, up])
        self.bounds = np.column_stack([min_kw, max_kw])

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
    below, above = voltage_margins(feeder, feeder.settle(0), np.array([-150.0]), np.array([0.0]), (0.9, 1.1))
    assert 0.0096 <= below[0] <= 0.02
    assert above[0] <= 0.002


@pytest.mark.parametrize("few_devices", [0, 100], ids=["many", "few"])
@pytest.mark.parametrize(("load_scale", "least_share"), [(0.3, -1), (0.7, -1), (1, -1), (0.3, 0)])
def test_no_accepted_dispatch_breaks_a_limit(monkeypatch, load_scale, least_share, few_devices):
    monkeypatch.setattr(margins, "_FEW_DEVICES", few_devices)
    feeder = Feeder(VILLAGE, FLEET)
    point, reference = feeder.settle(load_scale), Reference(load_scale, feeder.nodes)
    box = least_share * RATING_KW, RATING_KW
    below, above = voltage_margins(feeder, point, *box, LIMITS_PU)
    assert min(below.min(), above.min()) >= 0
    voltages_pu = [reference.solve(kw)[0] for kw in Accepted(point, *box, below, above).extremes(30)]
    assert worst_violation(point, voltages_pu) <= TOLERANCE_PU


@pytest.mark.parametrize("outside_pu", [0, 0.01], ids=["on", "outside"])
def test_other_nodes_protect_one_that_idles_at_its_limit(outside_pu, caplog):
    feeder = Feeder(VILLAGE, FLEET)
    point = feeder.settle(0.3)
    limits_pu = (point.voltage_pu.min() + outside_pu, 1.05)

    def violation(*margins_pu):
        dispatches = Accepted(point, -RATING_KW, RATING_KW, *margins_pu, limits_pu).extremes(30)
        return worst_violation(point, [feeder.replay(point, kw).voltage_pu for kw in dispatches], limits_pu)

    assert violation(0, 0) > TOLERANCE_PU
    assert violation(*voltage_margins(feeder, point, -RATING_KW, RATING_KW, limits_pu)) <= TOLERANCE_PU
    assert not caplog.records


def test_a_margin_that_cannot_be_found_is_reported(caplog):
    # Two devices trade real for reactive power. The model sees no change, but losses lower the voltage.
    pair = [Connection("a", "end", False, 1), Connection("b", "end", False, -1)]
    feeder = Feeder(MODELS / "two_bus.dss", pair)
    voltage_margins(feeder, feeder.settle(0), np.full(2, -40.0), np.full(2, 40.0), (1, 1.05))
    assert "end.1" in caplog.text


def test_a_fleet_that_could_collapse_the_feeder_is_held_back():
    # The model accepts -500 kW, twice what the line carries. 0.5 pu is truly reached at -250 kW.
    feeder = Feeder(MODELS / "two_bus.dss", [Connection("shed", "end", False, 0)])
    below, _ = voltage_margins(feeder, feeder.settle(0), np.array([-900.0]), np.zeros(1), (0.5, 1.1))
    assert 0.25 <= below[0] < 0.5


def test_a_fleet_that_cannot_move_needs_no_margin():
    feeder = Feeder(VILLAGE, FLEET)
    assert not np.any(voltage_margins(feeder, feeder.settle(1), 0 * RATING_KW, 0 * RATING_KW, LIMITS_PU))


def test_margins_depend_on_their_arguments_alone():
    def found(feeder, load_scale):
        point = feeder.settle(load_scale)
        return np.array(voltage_margins(feeder, point, -RATING_KW, RATING_KW, LIMITS_PU)).tobytes()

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
    plain = Accepted(point, min_kw, max_kw)
    safe = Accepted(point, min_kw, max_kw, *voltage_margins(feeder, point, min_kw, max_kw, LIMITS_PU))

    def range_kw(accepted):
        row = point.export_per_kw
        return row @ (accepted.furthest(row) - accepted.furthest(-row))

    assert range_kw(safe) > 0.92 * range_kw(plain)
    voltages_pu = [feeder.replay(point, kw).voltage_pu for kw in safe.extremes(25)]
    assert worst_violation(point, voltages_pu) <= TOLERANCE_PU
