"""The optional back end: Gurobi, which also solves the non-convex subproblem by itself."""

from functools import cache
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB
from scipy.sparse import csr_array

from groundwork.arrays import Floats, Ints
from groundwork.errors import InputError, SolverError
from vpp.solvers.base import Found, NonconvexProgram, Rows

_INSTEAD = "Use the default solver, --solver highs, which needs no licence."
_INFEASIBLE = (GRB.INFEASIBLE, GRB.INF_OR_UNBD)
_STOPPED = (GRB.OPTIMAL, GRB.NODE_LIMIT, GRB.TIME_LIMIT, GRB.WORK_LIMIT)


@cache
def _environment() -> gp.Env:
    try:
        return gp.Env(params={"OutputFlag": 0, "Threads": 1, "FeasibilityTol": 1e-8, "MIPGap": 0})
    except gp.GurobiError as error:
        raise InputError(f"Gurobi has no usable licence: {error}. {_INSTEAD}") from None


class Gurobi(NonconvexProgram):
    """A linear program held in one Gurobi model. A row with two different bounds is two constraints."""

    def __init__(self) -> None:
        super().__init__()
        self._model = gp.Model(env=_environment())
        self._columns: list[gp.Var] = []
        self._row_of_constraint = np.empty(0, np.int64)

    def _add_columns(self, lower: Floats, upper: Floats) -> None:
        self._columns += self._model.addMVar(len(lower), lb=lower, ub=upper).tolist()

    def _add_rows(self, rows: Rows) -> None:
        matrix, lower, upper = rows.matrix(len(self._columns)), rows.lower, rows.upper
        first, fixed = self.rows - len(lower), lower == upper
        for sense, chosen, bound in (("=", fixed, lower), (">", ~fixed, lower), ("<", ~fixed, upper)):
            if chosen.any():
                self._model.addMConstr(matrix[chosen], self._columns, sense, bound[chosen])
                self._row_of_constraint = np.append(self._row_of_constraint, first + np.flatnonzero(chosen))

    def _bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._set("LB", columns, lower.tolist())
        self._set("UB", columns, upper.tolist())

    def _set(self, attribute: str, columns: Ints, values: list[float] | list[str]) -> None:
        self._model.setAttr(attribute, [self._columns[column] for column in columns], values)

    def _optimise(self, cost: Floats, squares: Any = None, **limits: float) -> int:
        self._model.setMObjective(
            squares, cost, 0.0, self._columns, self._columns, self._columns, GRB.MAXIMIZE
        )
        for name in ("NodeLimit", "TimeLimit", "WorkLimit"):
            self._model.setParam(name, limits.get(name, GRB.INFINITY))
        self._model.setParam("MIPGapAbs", limits.get("MIPGapAbs", 1e-4))
        try:
            self._model.optimize()
        except gp.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                size = f"{len(self._columns)} variables, {len(self._row_of_constraint)} constraints"
                raise InputError(
                    f"this model ({size}) is too large for the Gurobi licence. {_INSTEAD}"
                ) from None
            raise SolverError(f"Gurobi failed: {error}") from error
        self._count(int(self._model.IterCount))
        return self._model.Status

    def _values(self, attribute: str) -> Floats:
        return np.array(self._model.getAttr(attribute, self._columns))

    def _solve(self, cost: Floats) -> tuple[Floats, Floats, Floats] | None:
        status = self._optimise(cost)
        if status in _INFEASIBLE:
            return None
        if status != GRB.OPTIMAL:
            raise SolverError(f"Gurobi stopped without an answer, with status {status}")
        duals = np.bincount(self._row_of_constraint, self._model.getAttr("Pi"), self.rows)
        return self._values("X"), self._values("RC"), duals.astype(float)

    def _solve_integer(self, cost: Floats, integers: Ints, nodes: int, seconds: float) -> Found:
        self._set("VType", integers, [GRB.INTEGER] * len(integers))
        try:
            return self._found(self._optimise(cost, NodeLimit=nodes, TimeLimit=seconds))
        finally:
            self._set("VType", integers, [GRB.CONTINUOUS] * len(integers))

    def maximise_with_squares(
        self, cost: Floats, columns: Ints, weights: Floats, gap: float, work: float, seconds: float
    ) -> Found:
        squares = csr_array((weights, (columns, columns)), shape=(len(cost), len(cost)))
        return self._found(self._optimise(cost, squares, MIPGapAbs=gap, WorkLimit=work, TimeLimit=seconds))

    def _found(self, status: int) -> Found:
        if status in _INFEASIBLE:
            return Found(None, -np.inf)
        if status not in _STOPPED:
            raise SolverError(f"Gurobi stopped without an answer, with status {status}")
        values = self._values("X") if self._model.SolCount else None
        # Where presolve leaves no search to do, there is an optimum but no bound.
        unknown = self._model.ObjVal if status == GRB.OPTIMAL else np.inf
        return Found(values, getattr(self._model, "ObjBound", unknown))
