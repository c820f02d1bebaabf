"""`cosim sweep`."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pandas as pd
import psutil
import pytest
from distributed import Client

import cosim.studies.sweep as sweeping
from cosim.cli import terminal
from cosim.studies.cases import parse_grid
from cosim.studies.jobs import perform
from tests.fleets import at_100_usd, battery, content, saved
from tests.folders import OWN_POLICY, scattered, tree


@pytest.fixture
def performed(monkeypatch):
    """In place of a cluster, jobs are performed here. These are their folders."""
    folders = []

    def here(jobs, **_):
        for job in jobs:
            folders.append(job.folder)
            yield perform(job)

    monkeypatch.setattr(sweeping, "on_dask", here)
    return folders


@pytest.fixture
def simple(tmp_path):
    return saved(at_100_usd(content([battery()])), tmp_path)


def test_values_may_hold_commas():
    typed = ["hours=[0, 6],[8,14]", "feeder={a: 1, b: [2, 3]}, null", "x='a,b',my.py:Mine,10:30,-5"]
    assert parse_grid(typed) == {
        "hours": ["[0, 6]", "[8,14]"],
        "feeder": ["{a: 1, b: [2, 3]}", "null"],
        "x": ["'a,b'", "my.py:Mine", "10:30", "-5"],
    }


def test_a_row_for_each_combination_by_hand(cosim, simple, performed):
    # It sells 50 kWh a day at 100 $/MWh, and pays the varied rate for them.
    rate = "tariff.buy_usd_per_mwh"
    done = cosim("sweep", simple, "--vary", f"{rate}=-20,40", "--vary", "days=1,2", "--out", "out", "--json")
    table = pd.read_csv("out/runs.csv")
    assert table[[rate, "days", "summary.days", "profit_usd"]].to_numpy().tolist() == [
        [-20, 1, 1, 6],
        [-20, 2, 2, 12],
        [40, 1, 1, 3],
        [40, 2, 2, 6],
    ]
    assert [row["profit_usd"] for row in json.loads(done.out)["rows"]] == [6, 12, 3, 6]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("seed", "KEY=A,B,C"),
        ("seed=1,1", "more than once"),
        ("hours=[0, 1", "Close every bracket"),
        ("sead=1,2", "'seed'"),
        ("days=1,0", "with days=0"),
        ("devices.battery.soc_end=0.5,1", "with devices.battery.soc_end=1: device 'battery' cannot"),
    ],
)
def test_every_combination_is_checked_before_any_starts(cosim, simple, performed, tmp_path, vary, words):
    done = cosim("sweep", simple, "--vary", vary, "--out", "out")
    assert (done.status, words in done.err, performed, (tmp_path / "out").exists()) == (2, True, [], False)


def test_a_failed_run_is_a_row_and_is_tried_again(cosim, simple, performed, tmp_path):
    (tmp_path / "own.py").write_text(OWN_POLICY.format(first="open('needed').close()"))
    command = ("sweep", simple, "--vary", "aggregator.disaggregation=own.py:Own,random", "--out", "out")
    assert "1 of 2 runs finished" in cosim(*command).out
    table = pd.read_csv("out/runs.csv")
    assert ("FileNotFoundError" in table.error[0], table.profit_usd[1]) == (True, 3)
    (tmp_path / "needed").touch()
    assert "2 of 2 runs finished" in cosim(*command, "--resume").out
    assert performed == ["runs/1", "runs/2", "runs/1"]


def test_it_resumes_to_the_same_bytes_unless_something_changed(
    cosim, simple, performed, tmp_path, monkeypatch
):
    def press_ctrl_c(text):
        if text.startswith("run 2 of"):
            raise KeyboardInterrupt

    command = ("sweep", simple, "--vary", "seed=1,2,3")
    with monkeypatch.context() as patch:
        patch.setattr(terminal, "complain", press_ctrl_c)
        assert cosim(*command, "--out", "out").status == 130
    assert "days was 1 and is now 2" in cosim(*command, "--out", "out", "--resume", "--set", "days=2").err
    assert "seed=3 is now seed=4" in cosim(*command[:3], "seed=1,2,4", "--out", "out", "--resume").err
    assert cosim("run", simple, "--out", "out").status == 2
    assert (cosim(*command, "--out", "out", "--resume").status, len(performed)) == (0, 3)
    cosim(*command, "--out", "whole")
    assert tree(tmp_path / "out") == tree(tmp_path / "whole")


def test_without_dask(cosim, simple, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for name in ("sweep", "cluster"):
        monkeypatch.delitem(sys.modules, f"cosim.studies.{name}")
    done = cosim("sweep", simple, "--vary", "seed=1,2", "--out", "out")
    assert (done.status, "vpp-cosim[dask]" in done.err) == (2, True)


@pytest.mark.parametrize("typed", ["sweep --vary sead=1,2 --out out", "compare --strategy boxx"])
def test_a_mistake_is_refused_without_heavy_imports(tmp_path, typed):
    command = [sys.executable, "-X", "importtime", "-m", "cosim", *typed.split()]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, imported & {"pandas", "dask", "highspy", "cvxpy"}) == (2, set())


def test_a_real_cluster_without_the_files_loses_a_worker_and_matches_one_local_worker(
    cosim, tmp_path, monkeypatch
):
    # The first worker to plan a second day takes the token, and is killed in the middle of its run.
    token = tmp_path / "token"
    fatal = "import os, contextlib; Own.plans = getattr(Own, 'plans', 0) + 1\n        "
    fatal += "with contextlib.suppress(OSError): Own.plans == 2 and "
    fatal += f"(os.remove({str(token)!r}), os.kill(os.getpid(), 9))"
    command = ("sweep", scattered(tmp_path / "in", 2, fatal), "--vary", "seed=1,2,3")
    on_dask, hosts = sweeping.on_dask, set()

    def watched(jobs, **cluster):
        (tmp_path / "in").rename(tmp_path / "hidden")
        for outcome in on_dask(jobs, **cluster):
            for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
                sockets = process.net_connections() if process.status() != psutil.STATUS_ZOMBIE else ()
                hosts.update(each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN)
            yield outcome
        (tmp_path / "hidden").rename(tmp_path / "in")

    monkeypatch.setattr(sweeping, "on_dask", watched)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as running:

        def start(*arguments):
            quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *quiet], stderr=subprocess.DEVNULL
            )
            running.enter_context(process)
            running.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--no-nanny", "--nthreads", "2") for _ in range(2)]
        assert cosim(*command, "--out", "local", "--workers", 1).status == 0
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        token.touch()
        assert cosim(*command, "--out", "remote", "--scheduler", address).status == 0
        assert {worker.poll() for worker in workers} == {None, -9}

    assert hosts == {"127.0.0.1"}
    assert pd.read_csv("remote/runs.csv").error.isna().tolist() == [True] * 3
    assert tree(tmp_path / "remote") == tree(tmp_path / "local")
    cosim("run", command[1], "--seed", 3, "--out", "alone")
    cosim("report", "remote/runs/3")
    assert tree(tmp_path / "alone") == tree(tmp_path / "remote/runs/3")
