"""Nothing is lost: `--resume`, and the swap of one run for another."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from cosim.cli import terminal
from cosim.simulation import Simulation
from tests.fleets import at_100_usd, battery, content, parsed, saved
from tests.folders import scattered, tree


@pytest.fixture
def stop_after(monkeypatch):
    """Press Ctrl-C, once, as a day is reported."""

    def arm(day):
        def complain(text):
            if text.startswith(f"day {day} of"):
                monkeypatch.setattr(terminal, "complain", usual)
                raise KeyboardInterrupt

        usual = terminal.complain
        monkeypatch.setattr(terminal, "complain", complain)

    return arm


@pytest.fixture
def simple(tmp_path):
    return saved(at_100_usd(content([battery(kw=20)], days=3)), tmp_path)


def test_after_ctrl_c_it_goes_on_to_the_same_bytes(cosim, tmp_path, stop_after):
    errors = "uncertainty={band: {sun: 0.2}, error: {sun: 0.3, outdoor_c: 1, load: 0.1}}"
    run = ("run", scattered(tmp_path / "in", 4), "--set", errors, "--set", "customers.dropout_rate=0.1")
    cosim(*run, "--out", "whole")
    for day in (1, 3):
        stop_after(day)
        stopped = cosim(*run, "--out", "out", "--resume")
        assert (stopped.status, "--resume" in stopped.err, stopped.out) == (130, True, "")
    resumed = cosim(*run, "--out", "out", "--resume")
    assert (resumed.status, resumed.err.count(" of 4: ")) == (0, 1)
    assert tree(tmp_path / "out") == tree(tmp_path / "whole")


def test_a_system_files_periods_keep_their_days(cosim, tmp_path, stop_after):
    # The dear plant is needed on the second day alone.
    def plant(mw, usd_per_mwh):
        limits = dict.fromkeys(("up", "down", "startup", "shutdown"), mw)
        return {
            "must_run": 1,
            "power_output_minimum": 0,
            "power_output_maximum": mw,
            **{f"ramp_{name}_limit": limit for name, limit in limits.items()},
            **dict.fromkeys(("time_up_minimum", "time_down_minimum", "unit_on_t0", "time_up_t0"), 1),
            **dict.fromkeys(("power_output_t0", "time_down_t0"), 0),
            "startup": [{"lag": 1, "cost": 0}],
            "piecewise_production": [{"mw": 0, "cost": 0}, {"mw": mw, "cost": mw * usd_per_mwh}],
        }

    system = {"time_periods": 48, "demand": [5] * 24 + [15] * 24, "reserves": [0] * 48}
    system |= {"thermal_generators": {"a": plant(10, 20), "b": plant(10, 90)}, "renewable_generators": {}}
    (tmp_path / "uc.json").write_text(json.dumps(system))
    path = saved(content([battery()], days=2, market={"system": {"file": "uc.json"}}), tmp_path)
    stop_after(1)
    cosim("run", path, "--out", "out")
    assert cosim("run", path, "--out", "out", "--resume").status == 0
    assert [row.split(",")[1] for row in (tmp_path / "out/hours.csv").read_text().split()[1:]] == ["20", "90"]


def test_a_second_writer_is_refused_and_a_killed_one_is_resumed(cosim, tmp_path):
    # Its third plan is made once the first day is saved.
    stall = "import os, time; Own.plans = getattr(Own, 'plans', 0) + 1; "
    stall += "os.environ.get('STALL') and Own.plans == 3 and time.sleep(600)"
    run = ["run", str(scattered(tmp_path / "in", 4, stall)), "--out"]
    command = [sys.executable, "-m", "cosim", *run, "out"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, env=os.environ | {"STALL": "1"}
    ) as first:
        try:
            cosim(*run, "whole")
            assert any(line.startswith("day 1 of") for line in first.stderr)
            second = cosim(*run, "out")
        finally:
            first.kill()
    assert (second.status, "another command" in second.err) == (2, True)
    resumed = cosim(*run, "out", "--resume")
    assert (resumed.status, "day 1 of" in resumed.err) == (0, False)
    assert tree(tmp_path / "out") == tree(tmp_path / "whole")


def test_death_at_any_change_of_the_disk_loses_neither_run(tmp_path, monkeypatch):
    old, new = (parsed(at_100_usd(content([battery(kw=kw)], days=2))) for kw in (10, 20))
    out, moments = tmp_path / "out", []
    Simulation(new).run(tmp_path / "new")
    Simulation(old).run(out)
    before, after = tree(out), tree(tmp_path / "new")

    # A copy of the folder at some moment is what a kill would leave.
    def copying(act):
        def copy_first(*arguments, **named):
            moments.append(shutil.copytree(out, tmp_path / f"moment{len(moments)}"))
            return act(*arguments, **named)

        return copy_first

    with monkeypatch.context() as patch:
        for name in ("fsync", "rename", "replace", "unlink", "rmdir"):
            patch.setattr(os, name, copying(getattr(os, name)))
        Simulation(new).run(out)
    assert len(moments) > 30
    for folder in moments:
        visible = {name: data for name, data in tree(folder).items() if not name.startswith(".")}
        committed = (folder / ".whole").exists() or (folder / ".arriving").exists()
        assert visible in (before, after) or (committed and "summary.json" not in visible)
        if visible != before or committed or (folder / ".unfinished/inputs.json").exists():
            Simulation(new).run(folder, resume=True)
            assert tree(folder) == after


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_disk_tears_a_row_that_is_then_written_again(cosim, simple, tmp_path):
    import resource

    run = ("run", simple, "--set", "hours=[0, 24]", "--days", 4, "--out")
    cosim(*run, "whole")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(tree(tmp_path / "whole")["hours.csv"]) - 100, limits[1]))
    try:
        full = cosim(*run, "out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (full.status, "day 3 of" in full.err, "--resume" in full.err) == (2, True, True)
    assert cosim(*run, "out", "--resume").status == 0
    assert tree(tmp_path / "out") == tree(tmp_path / "whole")


def test_every_change_of_the_inputs_is_named(cosim, tmp_path, stop_after):
    run = ("run", scattered(tmp_path / "in"), "--out", "out")
    stop_after(1)
    cosim(*run)
    saved_days = tree(tmp_path / "out")

    def refusal(*more):
        done = cosim(*run, "--resume", *more)
        assert (done.status, tree(tmp_path / "out")) == (2, saved_days)
        return done.err

    for name in ("elsewhere/lines.dss", "model/shape.txt", "prices/early.csv", "prices/late.zip", "own.py"):
        original = (tmp_path / "in" / name).read_bytes()
        (tmp_path / "in" / name).write_bytes(original + b"\n")
        assert f"{name} has changed" in refusal()
        (tmp_path / "in" / name).write_bytes(original)
    assert "devices.pv0.kw was 80.0 and is now 81.0" in refusal("--set", "devices.pv0.kw=81")
    assert "days was 3 and is now 2" in refusal("--days", 2)
    shutil.copy(tmp_path / "in/prices/early.csv", tmp_path / "in/prices/again.csv")
    assert "again.csv is new" in refusal()


def test_an_empty_folder_starts_a_finished_run_stays_and_more_days_extend_it(cosim, simple, tmp_path):
    cosim("run", simple, "--out", "whole", "--days", 5)
    first, again, longer = (
        cosim("run", simple, "--out", "out", "--resume", "--json", "--days", days) for days in (3, 3, 5)
    )
    assert [done.err.count("day ") for done in (first, again, longer)] == [3, 0, 2]
    assert first.out == again.out
    assert tree(tmp_path / "out") == tree(tmp_path / "whole")


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("days.csv", "accepted", "rejected", "days.csv is not as the run left it"),
        ("checkpoint.json", '"version": 1', '"version": 2', "in format 2"),
        ("checkpoint.json", '"totals"', '"sums"', "checkpoint.json is missing or damaged"),
        ("inputs.json", '"release": "', '"release": "0.', "the release was"),
    ],
)
def test_saved_files_that_cannot_be_trusted(cosim, simple, tmp_path, name, old, new, words):
    cosim("run", simple, "--out", "out")
    (tmp_path / "out" / name).write_text((tmp_path / "out" / name).read_text().replace(old, new))
    done = cosim("run", simple, "--out", "out", "--resume", "--days", 4)
    assert (done.status, words in done.err) == (2, True)


def test_without_resume_it_starts_again_and_says_so(cosim, simple, stop_after):
    stop_after(2)
    cosim("run", simple, "--out", "out")
    done = cosim("run", simple, "--out", "out", "--seed", 1)
    assert (done.status, "dropped" in done.err, "day 1 of" in done.err) == (0, True, True)


def test_what_is_saved_does_not_grow_with_the_run(tmp_path):
    lines = []
    Simulation(parsed(at_100_usd(content([battery(kw=1)], days=20)))).run(
        tmp_path, lambda _: lines.append((tmp_path / ".unfinished/checkpoint.json").read_text().count("\n"))
    )
    assert len(set(lines[14:-1])) == 1
