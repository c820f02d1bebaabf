import numpy as np
import pytest

from groundwork.errors import InputError, SolverError
from tests.shared_data import shared_file
from tests.vpp.feeder.reference import FLEET, MODELS, RATING_KW, VILLAGE, Reference
from vpp.feeder import Connection, Feeder, linear


@pytest.fixture(scope="module")
def village():
    return Feeder(VILLAGE, FLEET)


@pytest.fixture(scope="module")
def two_bus():
    return Feeder(MODELS / "two_bus.dss", [Connection("roof", "end", False, 0)])


def test_two_buses_by_hand(two_bus):
    # v (1 - v) = P / 1000 kW gives v = 0.9 at 90 kW, and an import of 1000 (1 - v).
    point = two_bus.settle(1)
    assert two_bus.nodes == ("end.1",)
    assert point.voltage_pu == pytest.approx([0.9], abs=1e-7)
    assert point.export_kw == pytest.approx(-100, abs=1e-3)
    # dv/dp = 1 / (1000 (2v - 1))
    assert point.voltage_change(np.ones(1)) == pytest.approx([1 / 800], rel=1e-6)
    assert point.export_per_kw == pytest.approx([1.25], rel=1e-6)


@pytest.mark.parametrize(("power_kw", "voltage_pu"), [(90, 1), (330, 1.2), (-120, 0.7)])
def test_a_device_keeps_its_power_at_any_voltage(two_bus, power_kw, voltage_pu):
    flow = two_bus.replay(two_bus.settle(1), np.array([float(power_kw)]))
    assert flow.voltage_pu == pytest.approx([voltage_pu], abs=1e-7)
    assert flow.export_kw == pytest.approx(1000 * (voltage_pu - 1), abs=1e-3)


def test_more_than_the_line_can_carry_is_an_error(two_bus):
    # No voltage delivers more than 250 kW.
    with pytest.raises(SolverError, match="did not converge"):
        two_bus.settle(3)
    point = two_bus.settle(1)
    with pytest.raises(SolverError, match="did not converge"):
        two_bus.replay(point, np.array([-200.0]))
    assert two_bus.replay(point, np.zeros(1)).voltage_pu == pytest.approx([0.9], abs=1e-7)


def test_source_neutral_and_dead_nodes_are_not_judged(village):
    three_phase = [f"{bus}.{n}" for bus in ("head", "mill", "green", "church") for n in (1, 2, 3)]
    to_neutral = ["shop.1.4", "shop.2.4", "shop.3.4"]
    assert sorted(village.nodes) == sorted([*three_phase, *to_neutral, "farm.2", "house.1", "house.2"])


def test_controls_respond_to_load(village):
    light, heavy = village.settle(0.3).setting.positions, village.settle(1).setting.positions
    assert (light.capacitor_steps, heavy.capacitor_steps) == (((0,),), ((1,),))
    assert light.taps != heavy.taps


@pytest.mark.parametrize("load_scale", [0.3, 1])
def test_replay_is_opendss(village, load_scale):
    reference, point = Reference(load_scale, village.nodes), village.settle(load_scale)
    village.settle(1.3 - load_scale + 0.01)
    for power_kw in RATING_KW * np.random.default_rng(1).uniform(-1, 1, (4, len(FLEET))):
        voltage_pu, export_kw = reference.solve(power_kw)
        flow = village.replay(point, power_kw)
        assert flow.voltage_pu == pytest.approx(voltage_pu, abs=1e-7)
        assert flow.export_kw == pytest.approx(export_kw, abs=1e-3)


@pytest.mark.parametrize("dense_entries", [0, 10**6], ids=["factorised", "dense"])
@pytest.mark.parametrize("load_scale", [0.3, 1])
def test_slopes_are_central_differences(monkeypatch, load_scale, dense_entries):
    monkeypatch.setattr(linear, "_MOST_DENSE_ENTRIES", dense_entries)
    monkeypatch.setattr(linear, "_BLOCK", 4)
    feeder = Feeder(VILLAGE, FLEET)
    reference, point = Reference(load_scale, feeder.nodes), feeder.settle(load_scale)
    forward = point.voltage_change(np.eye(len(FLEET)))
    adjoint = point.voltage_slopes(np.arange(len(feeder.nodes)))
    for device, unit in enumerate(np.eye(len(FLEET))):
        (up_pu, up_kw), (down_pu, down_kw) = reference.solve(unit / 4), reference.solve(-unit / 4)
        slopes = 2 * (up_pu - down_pu)
        for found in (forward[:, device], adjoint[:, device], point.voltage_change(unit)):
            assert found == pytest.approx(slopes, abs=1e-5 * np.abs(slopes).max())
        assert point.export_per_kw[device] == pytest.approx(2 * (up_kw - down_kw), rel=1e-5)


def test_slopes_at_a_dispatch_follow_the_true_ones(village):
    reference, point = Reference(0.3, village.nodes), village.settle(0.3)
    node, power_kw = village.nodes.index("church.1"), RATING_KW * np.resize([-0.2, 0.2], len(FLEET))
    steps = np.eye(len(FLEET)) / 2
    true = np.array([reference.solve(power_kw + h)[0] - reference.solve(power_kw - h)[0] for h in steps])
    idle_error = np.linalg.norm(point.voltage_slopes(np.array([node]))[0] - true[:, node])
    assert np.linalg.norm(point.model.slopes_at(node, power_kw) - true[:, node]) < idle_error / 5


def test_results_do_not_depend_on_what_was_solved_before():
    def fingerprint(feeder, point):
        flow = feeder.replay(point, RATING_KW / 3)
        parts = point.voltage_pu, point.export_per_kw, point.voltage_change(RATING_KW), flow.voltage_pu
        return np.concatenate([*parts, [point.export_kw, flow.export_kw]]).tobytes()

    scales = [1.0, 0.3, 0.8, 0.1]
    used = Feeder(VILLAGE, FLEET)
    points = [used.settle(scale) for scale in scales]
    with pytest.raises(SolverError):
        used.replay(points[1], -100 * RATING_KW)
    for scale, point in zip(scales, points, strict=True):
        fresh = Feeder(VILLAGE, FLEET)
        assert fingerprint(used, point) == fingerprint(fresh, fresh.settle(scale))


def test_a_day_of_points_is_cached_but_not_a_year(two_bus):
    day = [two_bus.settle(hour / 100) for hour in range(24)]
    assert all(two_bus.settle(hour / 100) is point for hour, point in enumerate(day))
    for hour in range(24, 80):
        two_bus.settle(hour / 100)
    assert two_bus.settle(0) is not day[0]


@pytest.mark.parametrize(
    ("bus", "delta", "message"),
    [
        ("chruch.1", False, "is not in the feeder. Did you mean 'church'"),
        ("farm.1", False, "has no phase '1'. Bus 'farm' has phase 2."),
        ("mill.a", False, "has no phase 'a'. Bus 'mill' has phases 1, 2, 3."),
        ("shop.4", False, "has no phase '4'"),
        ("mill.1.1", True, "names a phase twice"),
        ("farm", True, "cannot take a delta connection"),
        ("mill.2", True, "cannot take a delta connection"),
        ("ruin", False, "is not energised"),
    ],
)
def test_a_wrong_connection_is_named(bus, delta, message):
    with pytest.raises(InputError) as error:
        Feeder(VILLAGE, [Connection("roof", bus, delta, 0)])
    assert str(error.value).startswith(f"device 'roof': bus '{bus}' {message}")


@pytest.mark.parametrize(
    ("file", "bus", "import_kw", "lowest_pu", "highest_pu"),
    [
        ("ieee13/IEEE13Nodeckt.dss", "675", 3567.02, 0.9608, 1.0560),
        ("ieee123/IEEE123Master.dss", "65", 3615.24, 0.9792, 1.0500),
        ("ieee8500/Master.dss", "SX2673305B", 11983.67, 0.9256, 1.0503),
    ],
)
def test_ieee_feeders_match_opendss(file, bus, import_kw, lowest_pu, highest_pu):
    # The figures are OpenDSS's at its default tolerance, 1e-4.
    feeder = Feeder(shared_file(f"data/feeders/{file}"), [Connection("roof", bus, True, 0.3)])
    point = feeder.settle(1)
    assert point.export_kw == pytest.approx(-import_kw, rel=1e-4)
    assert (point.voltage_pu.min(), point.voltage_pu.max()) == pytest.approx(
        (lowest_pu, highest_pu), abs=1e-4
    )
    up, down = feeder.replay(point, np.array([0.5])), feeder.replay(point, np.array([-0.5]))
    slopes = up.voltage_pu - down.voltage_pu
    assert point.voltage_change(np.ones(1)) == pytest.approx(slopes, abs=1e-4 * np.abs(slopes).max())
    assert point.export_per_kw == pytest.approx([up.export_kw - down.export_kw], rel=1e-4)


def test_ieee123_baseline_at_half_load():
    feeder = Feeder(shared_file("data/feeders/ieee123/IEEE123Master.dss"), [])
    assert feeder.settle(0.5).export_kw == pytest.approx(-1774.3, abs=0.05)
