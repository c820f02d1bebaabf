"""Linear and mixed-integer linear programs on HiGHS. Only an optimum or a proved bound leaves this module."""

from dataclasses import dataclass

import highspy
import numpy as np
from highspy import HighsModelStatus as Status
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import SolverError
from market.clearing.program import Program

DUAL_TOLERANCE = 1e-9
_OPTIONS = {"output_flag": False, "dual_feasibility_tolerance": DUAL_TOLERANCE, "small_matrix_value": 1e-12}
_PRESOLVE_ROWS = 200
"""Below this, presolve takes longer than the solution."""
_CHOOSE, _DEVEX = 0, 1
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)


class InfeasibleError(SolverError):
    """No solution exists, or the search found none."""


@dataclass(frozen=True)
class Vertex:
    """A basic optimum of a linear program."""

    values: Floats
    reduced_costs: Floats
    row_values: Floats
    duals: Floats


class Simplex:
    """A linear program that is changed and solved again from its last basis. It ignores integrality."""

    def __init__(self, program: Program) -> None:
        self._highs = _load(program, np.zeros_like(program.integer))
        self._highs.setOptionValue("solver", "simplex")
        # Primal simplex after a new objective, and Devex weights, which cost nothing to set up again.
        self._highs.setOptionValue("simplex_strategy", _CHOOSE)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._highs.setOptionValue("presolve", "on" if len(program.row_lower) > _PRESOLVE_ROWS else "off")

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some columns."""
        _accepted(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of some rows."""
        for row, least, most in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, least, most)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        """Replace the costs of some columns."""
        _accepted(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost))

    def add_columns(self, lower: Floats, upper: Floats) -> Ints:
        """New columns, at no cost."""
        first = self._highs.getNumCol()
        _accepted(self._highs.addVars(len(lower), lower, upper))
        return first + np.arange(len(lower))

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> Ints:
        """New rows."""
        first = self._highs.getNumRow()
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        _accepted(self._highs.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data))
        return first + np.arange(len(lower))

    def solve(self) -> Vertex:
        """The optimum. Raises SolverError if there is none."""
        self._highs.run()
        if self._highs.getModelStatus() != Status.kOptimal:
            # A basis worn by many changes is the usual cause, so start afresh once, by another method.
            self._highs.clearSolver()
            self._highs.setOptionValue("solver", "ipm")
            self._highs.run()
            self._highs.setOptionValue("solver", "simplex")
        if self._highs.getModelStatus() != Status.kOptimal:
            raise _failure(self._highs)
        found = self._highs.getSolution()
        return Vertex(*map(np.array, (found.col_value, found.col_dual, found.row_value, found.row_dual)))


def branch_and_bound(program: Program, gap: float, gap_usd: float, nodes: int) -> tuple[Floats, float]:
    """The best solution found until either gap or the count of nodes is reached, and a bound on all."""
    highs = _load(program, program.integer)
    # Strong branching is work that no count of nodes would limit.
    options = {
        "mip_rel_gap": gap,
        "mip_abs_gap": gap_usd,
        "mip_max_nodes": nodes,
        "mip_pscost_minreliable": 0,
    }
    for option, value in options.items():
        _accepted(highs.setOptionValue(option, value))
    highs.run()
    if highs.getModelStatus() not in (Status.kOptimal, Status.kSolutionLimit):
        raise _failure(highs)
    found = highs.getSolution()
    if not found.value_valid:
        raise InfeasibleError(f"The market did not clear: no solution was found in {nodes} nodes.")
    return np.array(found.col_value), highs.getInfo().mip_dual_bound


def _load(program: Program, integer: Flags) -> highspy.Highs:
    highs, matrix = highspy.Highs(), program.matrix
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        integer.astype(np.int32),
    )
    _accepted(status)
    return highs


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("The market did not clear: it holds a number that is too large for HiGHS.")


def _failure(highs: highspy.Highs) -> SolverError:
    status = highs.getModelStatus()
    kind = InfeasibleError if status in _INFEASIBLE else SolverError
    return kind(f"The market did not clear: HiGHS ended with '{highs.modelStatusToString(status)}'.")
