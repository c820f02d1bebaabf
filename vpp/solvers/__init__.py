"""Linear programs that stay alive between solves, so that each starts from the last one's basis."""

from collections.abc import Callable

from groundwork.errors import InputError
from vpp.solvers.base import LinearProgram
from vpp.solvers.highs import Highs

Backend = Callable[[], LinearProgram]


def backend_named(name: str) -> Backend:
    """`highs` or `gurobi`."""
    if name == "highs":
        return Highs
    try:
        from vpp.solvers.gurobi import Gurobi
    except ImportError:
        raise InputError(
            "--solver gurobi needs the package gurobipy, which is not installed: install the extra "
            "[gurobi], or pip install gurobipy. The default solver, --solver highs, needs nothing more."
        ) from None
    return Gurobi
