"""Models as people leave them. Each must give the answer of its tidy form, known by hand."""

import numpy as np
import pytest

from groundwork.errors import InputError, SolverError
from tests.shared_data import shared_file
from tests.vpp.feeder.reference import MODELS
from vpp.feeder import Connection, Feeder, describe_feeder

TWO_BUS = (MODELS / "two_bus.dss").read_text()
NO_BASES = TWO_BUS.partition("Set VoltageBases")[0]
THREE_BUS = (MODELS / "three_bus.m").read_text()
SOURCE = "New Circuit.c basekv=12.47 bus1=grid r1=0 x1=1e-5 r0=0 x0=1e-5\n"
IDEAL = "xhl=1e-4 %loadloss=1e-4 kvas=[1000 1000]"
DELTA = (
    f"{SOURCE}New Transformer.t buses=[grid head] conns=[wye delta] kvs=[12.47 1] {IDEAL}\n"
    "New Line.l bus1=head bus2=end r1=0.5 r0=0.5 x1=0 x0=0 c1=0 c0=0\n"
    "New Load.ab phases=1 bus1=end.1.2 conn=delta kv=1 kw=90 kvar=0 vminpu=0\n"
)


@pytest.fixture
def model(tmp_path):
    def write(text, name="master.dss", encoding="utf-8"):
        path = tmp_path / "feeder (1)" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return write


def voltages_pu(feeder, *load):
    return dict(zip(feeder.nodes, feeder.settle(*load or [1]).voltage_pu, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        r"Redirect PARTS\Two_Bus.DSS",
        r"Compile (C:\Users\someone\My Models\parts\two_bus.dss)",
        'Set DataPath="D:\\gone\\"\nRedirect parts/two_bus',
        "Set DataPath=D:\\gone\\Parts\nRedirect two_bus.dss",
        "var @part=two_bus\nRedirect parts/@part.dss",
        TWO_BUS.replace("kw=90", "kw=5") + "New object=Load.ONLY\n~ kw=90 kvar=0",
        TWO_BUS + TWO_BUS.replace("Clear", ""),
        TWO_BUS + "New LoadShape.s npts=1 mult=[2]\nLoad.only.yearly=s\nSet mode=yearly number=8760\nSolve",
        TWO_BUS + "Set DefaultBaseFrequency=50",
        TWO_BUS + "Set Frequency=50\nSolve",
        TWO_BUS + "Vsource.source.frequency=50",
        TWO_BUS + "Set Frequency=300\nSolve mode=harmonics",
        TWO_BUS + "Set MaxIter=1 MaxControlIter=1\nSolve\n\x1a",
        NO_BASES,
        NO_BASES + "Set VoltageBases=[115]\nCalcV",
        TWO_BUS + "New Line.lost bus1=a bus2=b c1=0 c0=0\nNew Load.lost bus1=b conn=delta kw=5",
    ],
    ids=lambda text: text[-30:],
)
def test_a_habit_changes_nothing(model, text):
    model(TWO_BUS, "parts/two_bus.dss")
    master = model(text.replace("\n", "\r\n"), encoding="utf-16")
    assert voltages_pu(Feeder(master, [])) == pytest.approx({"end.1": 0.9}, abs=1e-7)
    assert describe_feeder(master)["min_voltage_pu"] == pytest.approx(0.9, abs=1e-4)


def test_a_late_frequency_applies_to_the_whole_model(model):
    # 1 H at 50 Hz is 100π ohms, in series with a load of 100π ohms.
    text = (
        "New Circuit.c phases=1 basekv=1 bus1=head.1 r1=0 x1=1e-7 r0=0 x0=1e-7\nSet DefaultBaseFrequency=50\n"
        "New Reactor.coil phases=1 bus1=head.1 bus2=end.1 lmh=1000\n"
        f"New Load.r phases=1 bus1=end.1 kv=1 kw={10 / np.pi} kvar=0 model=2"
    )
    assert voltages_pu(Feeder(model(text), [])) == pytest.approx({"end.1": 0.5**0.5}, abs=1e-6)


def test_a_three_wire_delta_is_judged_line_to_line(model):
    # The loop is 1 ohm at 1 kV, as in the two-bus model. Each end of the loaded leg moves in by 0.05.
    beside_pu = np.hypot(0.45, np.sqrt(3) / 2)
    head = dict.fromkeys(["head.1.2", "head.2.3", "head.3.1"], 1)
    expected = {**head, "end.1.2": 0.9, "end.2.3": beside_pu, "end.3.1": beside_pu}
    assert voltages_pu(Feeder(model(DELTA), [])) == pytest.approx(expected, abs=1e-5)


def test_a_wye_device_on_three_wires_goes_line_to_line(model):
    feeder = Feeder(model(DELTA), [Connection("roof", "end.1.2", False, 0)])
    assert feeder.replay(feeder.settle(1), np.array([90.0])).voltage_pu == pytest.approx(1, abs=1e-5)
    with pytest.raises(InputError, match="three-wire, with no neutral"):
        Feeder(model(DELTA), [Connection("roof", "end.1", False, 0)])


def test_a_phase_is_judged_to_its_neutral(model):
    # Half an ohm out and half an ohm back: to ground, the phase would seem to be at 0.95.
    four_wire = "phases=2 bus1=head.1.0 bus2=end.1.4 rmatrix=[0.5|0 0.5] xmatrix=[0|0 0] cmatrix=[0|0 0]"
    text = TWO_BUS.replace("phases=1 bus1=head.1 bus2=end.1 rmatrix=[1] xmatrix=[0] cmatrix=[0]", four_wire)
    master = model(text.replace("bus1=end.1 kv", "bus1=end.1.4 kv"))
    assert voltages_pu(Feeder(master, [])) == pytest.approx({"end.1.4": 0.9}, abs=1e-6)


@pytest.mark.parametrize("bases", ["12.47 0.208", "12.47 0.24", "12.47"])
def test_each_leg_of_a_split_phase_service_is_120_volts(model, bases):
    pole = "New Transformer.p phases=1 windings=3 buses=[grid.1 home.1.0 home.0.2] kvs=[7.2 0.12 0.12]\n"
    master = model(f"{SOURCE}{pole}Set VoltageBases=[{bases}]\nCalcVoltageBases")
    assert voltages_pu(Feeder(master, [])) == pytest.approx({"home.1": 1, "home.2": 1}, abs=1e-3)


def test_a_generator_regulates_until_the_fleet_moves(model):
    line = "New Line.l bus1=grid bus2=end r1=1 r0=1 x1=4 x0=4 c1=0 c0=0\nNew Load.l bus1=end kw=2000 pf=0.9\n"
    generator = "New Generator.g bus1=end kv=12.47 kw=500 model=3 vpu=1 maxkvar=2000 minkvar=-2000\n"
    master = model(f"{SOURCE}{line}{generator}Set VoltageBases=[12.47]\nCalcV")
    feeder = Feeder(master, [Connection("shed", "end", False, 0)])
    points = [feeder.settle(scale) for scale in (1, 0.3)]
    for point, net_mw in zip(points, (1.5, 0.1), strict=True):
        assert point.voltage_pu == pytest.approx(1, abs=1e-3)
        # The rise is (R + |Z|² P / V²) dP / V², where V² is 155.5 kV².
        rise_pu = feeder.replay(point, np.array([155.5])).voltage_pu - point.voltage_pu
        assert rise_pu == pytest.approx(0.001 * (1 + 17 * net_mw / 155.5), rel=0.03)


@pytest.mark.parametrize(("name", "voltage_pu"), [("roof", 1.0), ("PVSystem.Roof", 0.9)])
def test_a_device_named_after_the_models_pv_replaces_it(model, name, voltage_pu):
    master = model(TWO_BUS + "New PVSystem.roof phases=1 bus1=end.1 kv=1 pmpp=90 kva=100")
    feeder = Feeder(master, [Connection(name, "end", False, 0)])
    assert feeder.settle(1).voltage_pu == pytest.approx([voltage_pu], abs=1e-6)


SHAPED = {
    "daily": "New LoadShape.s npts=2 interval=1 mult=[1 0]\nLoad.only.daily=s",
    "half-hourly": r"New LoadShape.s npts=4 minterval=30 mult=(file=SHAPES\Load.csv)" "\nLoad.only.yearly=s",
    "mapped": "New LoadShape.s npts=4 minterval=30 MemoryMapping=Yes mult=(file=shapes/load.CSV)\n"
    "Load.only.yearly=s",
    "actual": "New LoadShape.s npts=2 interval=1 mult=[90 0] qmult=[0 0] useactual=yes\nLoad.only.yearly=s",
    "uneven": "New LoadShape.s npts=3 interval=0 hour=[0.25 1 2] mult=[2.5 0.5 0]\nLoad.only.daily=s",
}


@pytest.mark.parametrize("kind", SHAPED)
def test_the_models_shapes_are_averaged_and_repeat(model, kind):
    model("0.5\r\n1.5\r\n0\r\n0\r\n", "shapes/load.CSV", "utf-8-sig")
    feeder = Feeder(model(TWO_BUS + SHAPED[kind]), [], shaped=True)
    points = [feeder.settle(1, hour) for hour in (0, 1, 8758)]
    assert [point.voltage_pu[0] for point in points] == pytest.approx([0.9, 1, 0.9], abs=1e-7)
    assert feeder.replay(points[0], np.zeros(0)).voltage_pu == pytest.approx([0.9], abs=1e-7)
    assert points[2] is points[0]
    assert feeder.settle(16 / 9, 0).voltage_pu == pytest.approx([0.8], abs=1e-7)


def test_shapes_are_followed_only_on_request(model):
    assert Feeder(model(TWO_BUS + SHAPED["daily"]), []).settle(1, 1).voltage_pu == pytest.approx([0.9])
    with pytest.raises(InputError, match="gives no load a yearly or daily shape"):
        Feeder(model(TWO_BUS), [], shaped=True)


def test_shaped_results_do_not_depend_on_what_was_solved_before(model):
    extras = (
        "New LoadShape.s npts=3 interval=1 mult=[1 0 0.4]\nBatchedit Load..* daily=s\n"
        "New PVSystem.roof bus1=green kv=4.16 pmpp=90 kva=100 daily=s\nGenerator.wheel.daily=s"
    )
    master = model((MODELS / "village.dss").read_text() + extras)
    used, fresh = (Feeder(master, [Connection("shed", "mill", False, 0)], shaped=True) for _ in range(2))
    point, *_ = [used.settle(1, hour) for hour in (2, 0, 1)]
    flows = used.replay(point, np.ones(1)), fresh.replay(fresh.settle(1, 2), np.ones(1))
    assert flows[0].voltage_pu.tobytes() == flows[1].voltage_pu.tobytes()


@pytest.mark.parametrize(
    ("old", "new", "voltage_pu"),
    [
        # 10 ohms at 10 kV, so v (1 - v) = 0.09 as in the two-bus model.
        ("", "", 0.9),
        ("900\t0\t0\t0\t1\t1\t0\t10", "900\t0\t0\t0\t1\t1\t0\t0.4", 0.9),
        # 2.5 MW at 10 kV is 40 ohms.
        ("900\t0\t0", "0\t0\t2.5", 0.8),
        # Behind the tap the source is 1.25, and v (1.25 - v) = 0.09.
        ("2\t0\t0\t0\t0\t1", "2\t0\t0\t0.8\t0\t1", (1.25 + np.sqrt(1.25**2 - 0.36)) / 2),
        ("10\t0;", "10\t0;\n7 0.9 0 0 0 1 1 1 1 0", 1),
    ],
    ids=["lines", "transformer", "shunt", "tap", "generator"],
)
def test_a_radial_case_by_hand(model, old, new, voltage_pu):
    feeder = Feeder(model(THREE_BUS.replace(old, new), "case.m"), [])
    assert voltages_pu(feeder)["7.1"] == pytest.approx(voltage_pu, abs=1e-6)


def test_other_files_are_no_feeders(model):
    meshed = model(THREE_BUS.replace("0\t-360", "1\t-360"), "case.m")
    assert describe_feeder(meshed) is None
    assert describe_feeder(model("time,price\n0,1\n", "prices.csv")) is None
    assert describe_feeder(model(TWO_BUS, "model.txt"))["loads"] == 1
    with pytest.raises(InputError, match="is not radial"):
        Feeder(meshed, [])


def test_a_power_flow_that_fails_is_not_described(model):
    with pytest.raises(SolverError, match="did not converge"):
        describe_feeder(model(TWO_BUS.replace("kw=90", "kw=300")))


@pytest.mark.parametrize(
    ("file", "counts", "powers_kw", "voltages_pu"),
    [
        ("feeders/ieee13/IEEE13Nodeckt.dss", (16, 41, 15, 0), (3567.02, 112.39), (0.9608, 1.0560)),
        ("feeders/ieee37/ieee37.dss", (39, 117, 30, 0), (2588.32, 152.34), (0.8710, 1.0246)),
        ("feeders/ieee123/IEEE123Master.dss", (132, 278, 91, 0), (3615.24, 95.98), (0.9792, 1.0500)),
        ("feeders/ieee8500/Master.dss", (4876, 8531, 1177, 0), (11983.67, 1210.34), (0.9256, 1.0503)),
        ("feeders/ieee13_pv_storage/IEEE13_CDPSM.dss", (22, 57, 16, 5), (3235.86, 97.59), (0.0249, 1.0737)),
        # The well-known solution of Baran and Wu's feeder.
        ("systems/case33bw.m", (33, 99, 32, 0), (3917.68, 202.68), (0.9131, 1)),
    ],
)
def test_published_feeders_are_described(file, counts, powers_kw, voltages_pu):
    found = describe_feeder(shared_file(f"data/{file}"))
    assert tuple(found[key] for key in ("buses", "nodes", "loads", "devices")) == counts
    # OpenDSS stops within 1e-4 pu of the solution.
    assert (found["import_kw"], found["losses_kw"]) == pytest.approx(powers_kw, rel=1e-4)
    assert (found["min_voltage_pu"], found["max_voltage_pu"]) == pytest.approx(voltages_pu, abs=5e-5)


@pytest.mark.parametrize(
    ("control", "ohms"),
    [
        ("action=open", 1),
        ("normal=open", 1),
        ("\nOpen Line.tie 1", 1),
        ("state=open action=close", 0.5),
        ("action=open lock=yes", 0.5),
        ("action=open enabled=no", 0.5),
    ],
)
def test_a_switch_stands_where_its_control_would_put_it(model, control, ohms):
    tie = "New Line.tie phases=1 bus1=head.1 bus2=end.1 rmatrix=[1] xmatrix=[0] cmatrix=[0] length=1\n"
    file = model(f"{TWO_BUS}{tie}New SwtControl.tie switchedobj=Line.tie switchedterm=1 {control}")
    # v (1 − v) / R = 0.09, in kV and MW.
    expected = pytest.approx(0.5 + np.sqrt(0.25 - 0.09 * ohms), abs=1e-4)
    assert voltages_pu(Feeder(file, [])) == {"end.1": expected}
    assert describe_feeder(file)["min_voltage_pu"] == expected


def test_a_control_that_does_not_act_is_named(model, caplog):
    storage = "New Storage.s phases=1 bus1=end.1 kv=1\nNew StorageController.shaver element=Line.only"
    describe_feeder(model(TWO_BUS + storage))
    assert "StorageController.shaver, do not act" in caplog.text


@pytest.mark.parametrize("shape", ["npts=3 interval=1", "npts=3 interval=0 mult=[1 2 3]"])
def test_a_shape_that_lacks_its_values_or_times_is_not_followed(model, shape):
    with pytest.raises(InputError, match=r"LoadShape\.s needs a mult for each point"):
        Feeder(model(f"{TWO_BUS}New LoadShape.s {shape}\nLoad.only.daily=s"), [], shaped=True)
