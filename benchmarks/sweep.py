"""`python -m benchmarks.sweep [SCENARIO]`: the whole command `cosim sweep`, on two workers against one."""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory


def sweep_seconds(scenario: str, runs: int, days: int, workers: int, folder: Path) -> float:
    """Wall time, with imports, checks and the start of the cluster. Every run keeps BLAS to one thread."""
    seeds = ",".join(map(str, range(runs)))
    options = [f"--vary=seed={seeds}", f"--set=days={days}", f"--workers={workers}", f"--out={folder}"]
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "cosim", "sweep", scenario, *options], check=True, stdout=sys.stderr
    )
    return time.perf_counter() - started


def _content(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def main() -> None:
    """Print both times, and their ratio."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep")
    parser.add_argument("scenario", nargs="?", default="demo")
    parser.add_argument("--runs", type=int, default=12)
    parser.add_argument("--days", type=int, default=7)
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        one, two = Path(scratch, "one"), Path(scratch, "two")
        one_seconds = sweep_seconds(given.scenario, given.runs, given.days, 1, one)
        two_seconds = sweep_seconds(given.scenario, given.runs, given.days, 2, two)
        if _content(one) != _content(two):
            raise RuntimeError("the results depend on the number of workers")
    print(
        f"{given.runs} runs of {given.days} days: {one_seconds:.1f} s on one worker and {two_seconds:.1f} s "
        f"on two, which is {one_seconds / two_seconds:.2f} times as fast. The files are the same."
    )


if __name__ == "__main__":
    main()
