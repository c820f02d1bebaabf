"""The yardstick: the paper's box and dual program, typed plainly into CVXPY on HiGHS."""

import time
from pathlib import Path

from cosim.scenario.files import load_scenario
from cosim.scenario.site import first_feasible_set
from vpp.curves.dual import PaperModel, paper_box, paper_plane


def paper_route_seconds(scenario: Path) -> float:
    """The time to solve them for the first day, without reading the feeder or writing the matrices."""
    model = PaperModel.of(first_feasible_set(load_scenario(scenario)))
    started = time.perf_counter()
    paper_plane(model, paper_box(model))
    return time.perf_counter() - started
