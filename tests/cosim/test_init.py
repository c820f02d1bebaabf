import json
from pathlib import Path

import pytest
import yaml

from tests.fleets import at_100_usd, battery, content, saved
from tests.shared_data import shared_file

MODELS = Path(__file__).parents[1] / "vpp/feeder/models"
SHORT = "--days", 1, "--strict", "--json"


def written(folder="first"):
    return yaml.safe_load(Path(folder, "scenario.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("model", [None, "village.dss", "three_bus.m"])
def test_the_scenario_runs_at_once(cosim, model):
    assert (
        cosim("init", "first", "--devices", 9, *(["--feeder", MODELS / model] if model else [])).status == 0
    )
    assert len(written()["devices"]) == 9
    outcome = cosim("run", "first", *SHORT)
    assert outcome.status == 0
    assert json.loads(outcome.out)["hours"] == 24


@pytest.mark.parametrize("model", ["ieee37/ieee37.dss", "ieee13_pv_storage/IEEE13_CDPSM.dss"])
def test_published_feeders_run_within_the_usual_limits(cosim, model):
    cosim("init", "first", "--devices", 9, "--feeder", shared_file(f"data/feeders/{model}"))
    assert cosim("run", "first", *SHORT, "--set", "feeder.voltage_pu=[0.95, 1.05]").status == 0


def test_nothing_is_overwritten_or_left_behind(cosim):
    Path("scenario.yaml").write_text("mine")
    assert "never overwritten" in cosim("init", ".").err
    assert Path("scenario.yaml").read_text() == "mine"
    assert cosim("init", "first", "--feeder", "gone.dss").status == 2
    assert not Path("first").exists()


def test_the_models_own_devices_come_first(cosim):
    own = (
        "New PVSystem.roof phases=1 bus1=end.1 kv=1 pmpp=12 kva=10\n"
        "New Storage.shed phases=1 bus1=end.1 kv=1 kwrated=5 kwhrated=20 %stored=40 %reserve=10"
    )
    Path("a #1.dss").write_text((MODELS / "two_bus.dss").read_text() + own)
    outcome = cosim("init", "first", "--feeder", "a #1.dss", "--devices", 3)
    roof, shed, made_up = written()["devices"]
    assert (roof["name"], roof["bus"], roof["kw"]) == ("PVSystem.roof", "end.1", 10)
    # OpenDSS's storage keeps 90% each way.
    assert [shed[key] for key in ("kw", "kwh", "soc", "soc_min", "efficiency")] == [5, 20, 0.4, 0.1, 0.81]
    assert (made_up["kind"], made_up["kw"]) == ("pv", 0.2 * 90)
    assert written()["feeder"]["file"] == "../a #1.dss"
    # Without its PV and storage the model idles at 0.9 pu.
    assert written()["feeder"]["voltage_pu"] == [0.89, 1.05]
    assert "0.900 to 0.900 pu" in outcome.out


def test_a_load_that_the_feeder_cannot_carry_is_scaled(cosim):
    Path("heavy.dss").write_text((MODELS / "two_bus.dss").read_text() + "Load.only.kw=300")
    assert "load_scale is 0.5" in cosim("init", "first", "--feeder", "heavy.dss").out
    assert written()["feeder"]["load_scale"] == 0.5


def test_each_folders_scenario_has_results_of_its_own(cosim, tmp_path):
    for name in ("north", "south"):
        (tmp_path / name).mkdir()
        saved(at_100_usd(content([battery()])), tmp_path / name)
    for name in ("north", "south/scenario.yaml", "runs/north"):
        assert cosim("run", name).status == 0
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["north", "scenario", "south"]
