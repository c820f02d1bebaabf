"""`python -m benchmarks [DAY FOUR_HOURS]`."""

import argparse

from benchmarks.baseline import paper_route_seconds
from benchmarks.curves import quadratic_proof
from benchmarks.day import simulate
from benchmarks.measure import measure
from cosim.scenario.files import find_scenario


def main() -> None:
    """Print each figure beside the baseline's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("day", nargs="?", default="demo", help="a lossless fleet with a market, for 24 hours")
    parser.add_argument("four_hours", nargs="?", default="paper", help="the same fleet for four hours")
    arguments = parser.parse_args()
    day, four_hours = find_scenario(arguments.day), find_scenario(arguments.four_hours)

    baseline = measure(paper_route_seconds, day)

    def show(label: str, seconds: float, peak_mib: float) -> None:
        print(f"{label:<56}{seconds:>9.2f}{peak_mib:>10.0f}{baseline.result / seconds:>14.1f}", flush=True)

    print(f"{'':<56}{'seconds':>9}{'peak MiB':>10}{'times faster':>14}")
    show("Box and dual program in CVXPY", baseline.result, baseline.peak_mib)
    run = measure(simulate, day)
    show(f"One simulated day (mean of {run.result})", run.seconds / run.result, run.peak_mib)
    proof = measure(quadratic_proof, four_hours)
    seconds, gap, rounds = proof.result
    show(f"Four-hour quadratic, proved to {gap:.3%} in {rounds} rounds", seconds, proof.peak_mib)


if __name__ == "__main__":
    main()
