"""The paper's own route to the linear curve, corrected, in CVXPY: the readable statement and a cross-check.

As printed, the paper's dual has a wrong sign and omits μ ≥ 0, and is unbounded.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from groundwork.arrays import Floats
from groundwork.days import STEP_HOURS
from groundwork.errors import SolverError
from vpp.curves.values import Box, Piece
from vpp.feasible import FeasibleSet


@dataclass(frozen=True)
class PaperModel:
    """W p ≤ u and x = D p, with p ordered by device and then by step. Devices are lossless."""

    W: sparse.csr_array
    u: Floats
    D: sparse.csr_array
    c_b: Floats
    c_s: Floats

    @classmethod
    def of(cls, feasible: FeasibleSet) -> "PaperModel":
        """Write out every row, with the states eliminated."""
        fleet, steps = feasible.fleet, feasible.steps
        if fleet.lossy.any():
            raise ValueError("the paper's model has no round-trip losses")
        lag = np.subtract.outer(np.arange(steps), np.arange(steps))
        memory = [-STEP_HOURS * np.tril(keep ** np.abs(lag)) for keep in fleet.retention]
        kept = fleet.stateful.repeat(steps)
        idle_kwh = fleet.states_kwh(np.zeros_like(fleet.min_kw))
        two_sided = [
            (sparse.eye_array(fleet.min_kw.size), fleet.min_kw.ravel(), fleet.max_kw.ravel()),
            (
                sparse.block_diag(list(map(sparse.csr_array, memory)), "csr")[kept],
                (fleet.low_kwh - idle_kwh).ravel()[kept],
                (fleet.high_kwh - idle_kwh).ravel()[kept],
            ),
        ]
        for step, limits in enumerate(feasible.network):
            # In thousandths of a pu, which keeps the rows near the others in size.
            slopes = 1000 * limits.slopes(np.arange(len(limits.lower_pu)))
            rows = sparse.kron(slopes, sparse.eye_array(1, steps, k=step), format="csr")
            two_sided.append((rows, 1000 * limits.lower_pu, 1000 * limits.upper_pu))
        return cls(
            W=sparse.vstack([side for rows, _, _ in two_sided for side in (rows, -rows)], format="csr"),
            u=np.concatenate([side for _, low, high in two_sided for side in (high, -low)]),
            D=sparse.hstack([sparse.diags_array(row) for row in feasible.export_per_kw], format="csr"),
            c_b=feasible.rates.buy_usd_per_kw.ravel(),
            c_s=feasible.rates.sell_usd_per_kw.ravel(),
        )


def paper_box(model: PaperModel) -> Box:
    """min and max of each x_t over W p ≤ u."""
    steps, size = model.D.shape
    p, direction = cp.Variable(size), cp.Parameter(steps)
    problem = cp.Problem(cp.Maximize(direction @ (model.D @ p)), [model.W @ p <= model.u])
    reach_kw = []
    for way in (*-np.eye(steps), *np.eye(steps)):
        direction.value = way
        # HiGHS fails on some of these programs when it is started from the last one's solution.
        reach_kw.append(problem.solve(cp.HIGHS, warm_start=False))
        if problem.status != cp.OPTIMAL:
            raise SolverError(f"the box's program is {problem.status}")
    return Box(-np.array(reach_kw[:steps]), np.array(reach_kw[steps:]))


def paper_plane(model: PaperModel, box: Box) -> Piece | None:
    """The covering plane with the least mean over the box, or None where there is no least."""
    y, z = cp.Variable(model.D.shape[0]), cp.Variable()
    mu = cp.Variable(len(model.u), nonneg=True)
    worth = model.D.T @ y + model.W.T @ mu
    covers = [z >= mu @ model.u, model.c_b <= worth, worth <= model.c_s]
    problem = cp.Problem(cp.Minimize(y @ box.middle_kw + z), covers)
    problem.solve(cp.HIGHS)
    if problem.status == cp.UNBOUNDED:
        return None
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"the dual program is {problem.status}")
    return Piece(y.value, float(z.value))
