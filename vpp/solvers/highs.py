"""The default back end: HiGHS, through highspy."""

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from groundwork.arrays import Floats, Ints
from groundwork.errors import SolverError
from vpp.solvers.base import Found, LinearProgram, Rows

_CHOOSE, _DUAL, _PRIMAL = 0, 1, 4
_DEVEX, _STEEPEST_EDGE = 1, 2
_MANY_COLUMNS = 6000
"""Past this, dual simplex beats primal after a new objective too: it flips many bounds in one iteration."""
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-4,
}
# All variables are bounded, so "unbounded or infeasible" means infeasible.
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)


class Highs(LinearProgram):
    """A linear program held in one HiGHS model."""

    def __init__(self) -> None:
        super().__init__()
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._cost, self._is_cold = np.empty(0), True

    def _add_columns(self, lower: Floats, upper: Floats) -> None:
        self._cost = np.append(self._cost, np.zeros(len(lower)))
        _accepted(self._highs.addVars(len(lower), lower, upper))

    def _add_rows(self, rows: Rows) -> None:
        starts, columns = rows.starts.astype(np.int32), rows.columns.astype(np.int32)
        _accepted(
            self._highs.addRows(
                len(rows.lower), rows.lower, rows.upper, len(columns), starts, columns, rows.values
            )
        )

    def _bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _accepted(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def _run(self, cost: Floats) -> Status:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        if len(changed):
            _accepted(self._highs.changeColsCost(len(changed), changed, cost[changed]))
        self._cost = cost
        self._highs.run()
        # After a run that failed there is no count, and the number given is whatever lay in memory.
        known, iterations = self._highs.getInfoValue("simplex_iteration_count")
        self._count(max(iterations, 0) if known == highspy.HighsStatus.kOk else 0)
        return self._highs.getModelStatus()

    def _solve(self, cost: Floats) -> tuple[Floats, Floats, Floats] | None:
        usual = _DUAL if len(cost) > _MANY_COLUMNS else _CHOOSE
        self._highs.setOptionValue("simplex_strategy", usual)
        # Steepest-edge weights halve a large first solve. After a new row they cost more than they save.
        weights = _STEEPEST_EDGE if self._is_cold else _DEVEX
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", weights)
        self._is_cold = False
        status = self._run(cost)
        if status != Status.kOptimal and status not in _INFEASIBLE:
            # A basis worn by many changes is the usual cause, so start afresh once, by the other method.
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", _PRIMAL if usual == _DUAL else _DUAL)
            status = self._run(cost)
        if status != Status.kOptimal and status not in _INFEASIBLE:
            status = self._run_unscaled(cost)
        if status in _INFEASIBLE:
            return None
        if status != Status.kOptimal:
            raise self._failure(status)
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.col_dual), np.array(solution.row_dual)

    def _run_unscaled(self, cost: Floats) -> Status:
        """On the very edge of feasibility, the scaled program and the true one can disagree for ever."""
        option = "simplex_scale_strategy"
        _, usual = self._highs.getOptionValue(option)
        self._highs.setOptionValue(option, 0)
        # The model keeps its scale factors until it is passed anew.
        _accepted(self._highs.passModel(self._highs.getLp()))
        status = self._run(cost)
        self._highs.setOptionValue(option, usual)
        return status

    def _solve_integer(self, cost: Floats, integers: Ints, nodes: int, seconds: float) -> Found:
        columns, count = integers.astype(np.int32), len(integers)
        self._highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        self._highs.setOptionValue("mip_max_nodes", nodes)
        self._highs.setOptionValue("presolve", "on")
        self._highs.setOptionValue("time_limit", seconds)
        if seconds < np.inf:
            # Completing the last solution into a start would be given the whole time limit as well.
            self._highs.clearSolver()
        try:
            status = self._run(cost)
            if status in _INFEASIBLE:
                return Found(None, -np.inf)
            if status not in (Status.kOptimal, Status.kSolutionLimit, Status.kTimeLimit):
                raise self._failure(status)
            solution = self._highs.getSolution()
            values = np.array(solution.col_value) if solution.value_valid else None
            info = self._highs.getInfo()
            # Stopped before its first relaxation, the search has proved nothing.
            started = status == Status.kOptimal or info.mip_node_count > 0
            return Found(values, info.mip_dual_bound if started else np.inf)
        finally:
            self._highs.changeColsIntegrality(count, columns, np.zeros(count, np.uint8))
            self._highs.setOptionValue("presolve", "off")
            self._highs.setOptionValue("time_limit", np.inf)

    def _failure(self, status: Status) -> SolverError:
        return SolverError(f"HiGHS stopped without an answer: {self._highs.modelStatusToString(status)}")


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model, which holds a number that is too large or not finite")
