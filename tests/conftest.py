import json
from dataclasses import dataclass
from types import SimpleNamespace

import pandas as pd
import pytest

from cosim.cli import main
from tests.fleets import saved


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cosim(capfd, tmp_path, monkeypatch):
    """Run the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def simulate(cosim, tmp_path):
    """Run a scenario's content or file with `--strict` and some `KEY=VALUE`, and read back its tables."""

    def run(scenario, *overrides, status=0):
        path = saved(scenario, tmp_path) if isinstance(scenario, dict) else scenario
        done = cosim("run", path, "--out", "out", "--strict", *(f"--set={change}" for change in overrides))
        assert done.status == status, done.err + done.out
        tables = {table.stem: pd.read_csv(table) for table in (tmp_path / "out").glob("*.csv")}
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        return SimpleNamespace(**tables, summary=summary, out=done.out, err=done.err)

    return run
