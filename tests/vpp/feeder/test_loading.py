from pathlib import Path

import pytest

from groundwork.errors import InputError
from tests.shared_data import shared_file
from tests.vpp.feeder.reference import MODELS
from vpp.feeder import Feeder

TWO_BUS = (MODELS / "two_bus.dss").read_text()


def write(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)
    return folder / name


def test_loading_leaves_no_trace(tmp_path, monkeypatch):
    extras = [
        "New Generator.traced phases=1 bus1=end.1 kv=1 kw=0 debugtrace=yes",
        f'Set DataPath="{tmp_path}"',
        "Solve mode=yearly",
        "Export voltages",
        f'expo currents "{tmp_path}/currents.csv"',
        "Show voltages",
        "Plot profile",
        "Save circuit",
        "BusCoords missing.csv",
        f'DOScmd touch "{tmp_path}/ran"',
    ]
    master = write(tmp_path, "my model/master.dss", TWO_BUS + "\n".join(extras))
    monkeypatch.chdir(tmp_path)
    assert Feeder(master, []).settle(1).voltage_pu == pytest.approx([0.9], abs=1e-7)
    assert Path.cwd() == tmp_path
    assert sorted(tmp_path.rglob("*")) == [master.parent, master]


def test_paths_start_from_the_file_that_names_them(tmp_path):
    write(tmp_path, "my parts/shape.csv", "1\n2\n")
    write(tmp_path, "my parts/line.dss", TWO_BUS + "New LoadShape.s npts=2 mult=(file=shape.csv)")
    write(tmp_path, "edit.dss", "Load.only.kw=160 // v (1 - v) = 0.16\n/* old:\nLoad.only.kw=1\n*/")
    master = write(tmp_path, "master.dss", 'Redirect "my parts/line.dss" ! first\nredir edit.dss')
    assert Feeder(master, []).settle(1).voltage_pu == pytest.approx([0.8], abs=1e-7)


def test_load_scale_multiplies_the_models_own(tmp_path):
    master = write(tmp_path, "master.dss", TWO_BUS + "Set LoadMult=2")
    assert Feeder(master, []).settle(0.5).voltage_pu == pytest.approx([0.9], abs=1e-7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("! nothing", "defines no circuit"),
        ("Dear reader", "line 1: 'Dear' is not an OpenDSS command"),
        (TWO_BUS + "New Line.x bus1=end bus2=far linecode=nope", "line 8: .*nope"),
        ("Redirect gone.dss", "line 1: there is no file .*gone.dss"),
        ("Redirect master.dss", "redirects to itself"),
        (TWO_BUS + "Open Line.only 1", "no bus beyond the source is energised"),
        (
            TWO_BUS + "New Generator.g phases=1 bus1=end.1 kv=1 usermodel=mine.dll",
            "line 8: usermodel would run",
        ),
    ],
    ids=["empty", "prose", "element", "redirect", "cycle", "dead", "library"],
)
def test_a_wrong_model_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"master\.dss.*{message}"):
        Feeder(write(tmp_path, "master.dss", text), [])


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.dss cannot be read"):
        Feeder(tmp_path / "gone.dss", [])


def test_a_published_model_that_exports_writes_nothing():
    master = shared_file("data/feeders/ieee13_pv_storage/IEEE13_CDPSM.dss")
    before = sorted(master.parent.iterdir())
    feeder = Feeder(master, [])
    feeder.settle(1)
    assert len(feeder.nodes) == 57 - 3 - 1  # less the source bus and one neutral
    assert sorted(master.parent.iterdir()) == before
