"""`python -m benchmarks [SCENARIO]`."""

import argparse

from benchmarks.baseline import paper_route_seconds
from benchmarks.day import simulate
from benchmarks.measure import measure
from cosim.scenario.files import find_scenario


def main() -> None:
    """Print each figure beside the baseline's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("scenario", nargs="?", default="demo", help="a lossless fleet with a market")
    scenario = find_scenario(parser.parse_args().scenario)

    baseline, run = measure(paper_route_seconds, scenario), measure(simulate, scenario)
    day_seconds = run.seconds / run.result
    print(f"{'':<44}{'seconds':>9}{'peak MiB':>10}{'times faster':>14}")
    print(f"{'Box and dual program in CVXPY':<44}{baseline.result:>9.2f}{baseline.peak_mib:>10.0f}")
    label = f"One simulated day (mean of {run.result})"
    print(f"{label:<44}{day_seconds:>9.2f}{run.peak_mib:>10.0f}{baseline.result / day_seconds:>14.1f}")


if __name__ == "__main__":
    main()
