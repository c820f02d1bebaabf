"""A model that is rewound for each load, against one that is built afresh."""

import numpy as np
import pytest

from groundwork.errors import SolverError
from tests.shared_data import shared_file
from tests.vpp.feeder.reference import FLEET, MODELS, VILLAGE
from vpp.feeder import Connection, Feeder
from vpp.feeder.controls import Controls
from vpp.feeder.engine import Engine

WITHOUT_MEMORY = "Disable CapControl.bank\nDisable Generator.wheel\n"
SHAPED = "New LoadShape.s npts=3 interval=1 mult=[1 0.4 0.7]\nEdit Load.power daily=s\n"


def village_with(extra, folder):
    (file := folder / "model.dss").write_text(VILLAGE.read_text() + extra)
    return file


def assert_as_if_rebuilt(monkeypatch, file, fleet, shaped=False):
    assert not Controls(Engine(file)).have_memory()
    rewound = Feeder(file, fleet, shaped=shaped)
    monkeypatch.setattr(Controls, "have_memory", lambda _: True)
    rebuilt, power_kw = Feeder(file, fleet, shaped=shaped), np.full(len(fleet), 10.0)
    for hour, load_scale in enumerate([1, 0.2, 0.77, 0, 1.2, 0.5]):
        found, expected = rewound.settle(load_scale, hour), rebuilt.settle(load_scale, hour)
        assert found.setting == expected.setting
        assert np.array_equal(found.volts, expected.volts)
        assert np.array_equal(found.export_per_kw, expected.export_per_kw)
        assert rewound.replay(found, power_kw).export_kw == rebuilt.replay(expected, power_kw).export_kw


@pytest.mark.parametrize("extra", ["", "Solve", SHAPED], ids=["unsolved", "solved", "shaped"])
def test_a_rewound_model_is_a_new_one(monkeypatch, tmp_path, extra):
    assert_as_if_rebuilt(monkeypatch, village_with(WITHOUT_MEMORY + extra, tmp_path), FLEET, extra == SHAPED)


@pytest.mark.parametrize(
    ("file", "bus"),
    [("ieee13/IEEE13Nodeckt.dss", "675"), ("ieee37/ieee37.dss", "741"), ("ieee123/IEEE123Master.dss", "65")],
)
def test_ieee_feeders_are_rewound(monkeypatch, file, bus):
    assert_as_if_rebuilt(monkeypatch, shared_file(f"data/feeders/{file}"), [Connection("roof", bus, True, 0)])


@pytest.mark.parametrize(
    ("extra", "load_scale", "reason"),
    [
        ("Edit Load.power vminpu=0 vlowpu=0", 40, "unable to carry"),
        ("New RegControl.rival like=ra band=5 r=0 x=0", 2, "Control Iterations"),
    ],
    ids=["overloaded", "hunting"],
)
def test_a_failed_solution_leaves_nothing_behind(tmp_path, extra, load_scale, reason):
    file = village_with(WITHOUT_MEMORY + extra, tmp_path)
    used = Feeder(file, FLEET)
    with pytest.raises(SolverError, match=reason):
        used.settle(load_scale)
    assert np.array_equal(used.settle(0.6).volts, Feeder(file, FLEET).settle(0.6).volts)


@pytest.mark.parametrize(
    "extra",
    [
        "Enable CapControl.bank",
        "Enable Generator.wheel",
        "Edit RegControl.rb reversible=yes",
        "New PVSystem.roof bus1=mill kv=4.16 pmpp=10",
    ],
)
def test_elements_with_memory_are_noticed(tmp_path, extra):
    assert Controls(Engine(village_with(WITHOUT_MEMORY + extra, tmp_path))).have_memory()


def test_a_capacitor_that_the_model_opens_stays_open(tmp_path):
    # Without the capacitor, v (1 - v) = 0.09 gives 0.9.
    extra = "New Capacitor.spare bus1=end.1 phases=1 kv=1 kvar=200\nOpen Capacitor.spare 1"
    (tmp_path / "open.dss").write_text((MODELS / "two_bus.dss").read_text() + extra)
    assert Feeder(tmp_path / "open.dss", []).settle(1).voltage_pu == pytest.approx([0.9], abs=1e-7)
