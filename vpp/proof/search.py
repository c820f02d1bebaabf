"""The paper's subproblem: the greatest shortfall P(p) − piece(x) over all dispatches.

In the eigenvectors w of Q the shortfall is linear plus Σ c_i·w_i², so it is non-convex in at most T
directions however many devices there are. Over a box of w a secant lies above each convex term, and a
tangent above each concave one. Each box is therefore one linear program, and halving it quarters the error.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.budget import Budget
from vpp.curves.values import Piece
from vpp.program import DispatchProgram, Extreme
from vpp.real import branch, overlaps
from vpp.solvers.base import NonconvexProgram

_ROUNDING_USD = 1e-9
_FIRST_INTEGER_NODES = 200
_CLIMB_STEPS = 20


@dataclass(frozen=True, order=True)
class _Node:
    """A box of w. The heap gives the one with the greatest bound first."""

    minus_bound_usd: float
    serial: int
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    at: Floats = field(compare=False)
    integer_nodes: int = field(compare=False)


class Search:
    """Both bounds on the greatest shortfall of one piece, which covers `steps` of the program.

    `found_usd` belongs to the dispatch `worst`, and `bound_usd` is proved. With `real_above_usd`, a dispatch
    counts only if no device injects and draws at once, and integers are used wherever such a fiction would
    keep the bound above that value. `advance` adds columns to the program, so give it one of its own.
    """

    def __init__(
        self,
        program: DispatchProgram,
        steps: Sequence[int],
        piece: Piece,
        budget: Budget,
        real_above_usd: float | None = None,
    ) -> None:
        self._program, self._steps, self._piece, self._budget = program, list(steps), piece, budget
        self._real_above_usd = real_above_usd
        self.found_usd, self.bound_usd = -np.inf, np.inf
        self.worst: Extreme | None = None
        self.exceeding: list[tuple[Floats, float]] = []
        """(x, P) of every dispatch seen that the piece does not cover."""
        self._heap: list[_Node] | None = None
        self._serials = count()
        self._weights: Floats = np.empty(0)
        self._columns: Ints = np.empty(0, np.int64)

    @property
    def gap_usd(self) -> float:
        return self.bound_usd - self.found_usd

    def climb(self, export_kw: Floats) -> None:
        """Local search: linearise the piece at an export, solve, and repeat. It proves nothing."""
        reached_usd = -np.inf
        for _ in range(_CLIMB_STEPS):
            point, _bound = self._solve(self._cost(self._piece.slopes_at(export_kw)), _FIRST_INTEGER_NODES)
            if (
                point is None
                or self._shortfall_usd(point) <= reached_usd + _ROUNDING_USD
                or not self._budget.left
            ):
                return
            reached_usd, export_kw = self._shortfall_usd(point), point.export_kw[self._steps]

    def advance(self, gap_usd: float = 0.0) -> None:
        """One step of branch and bound. A back end that can do it all goes on to `gap_usd` at once."""
        if self._heap is None:
            self._heap = []
            lower, upper = self._add_directions()
            self._evaluate(lower, upper, np.inf, _FIRST_INTEGER_NODES)
        elif isinstance(self._program.lp, NonconvexProgram) and self._heap and len(self._columns):
            self._solve_directly(self._program.lp, gap_usd)
            return
        elif self._heap:
            self._split(heapq.heappop(self._heap))
        self.bound_usd = max(self.found_usd, -self._heap[0].minus_bound_usd if self._heap else -np.inf)

    def _cost(self, slopes: Floats) -> Floats:
        payment, export = np.zeros((2, self._program.feasible.steps))
        payment[self._steps], export[self._steps] = 1.0, -slopes
        return self._program.objective(payment, export)

    def _shortfall_usd(self, point: Extreme) -> float:
        return float(
            point.payment_usd[self._steps].sum() - self._piece.cost_usd(point.export_kw[self._steps])
        )

    def _record(self, point: Extreme) -> None:
        shortfall_usd = self._shortfall_usd(point)
        if shortfall_usd > 0:
            self.exceeding.append((point.export_kw[self._steps], point.payment_usd[self._steps].sum()))
        if shortfall_usd > self.found_usd:
            self.found_usd, self.worst = shortfall_usd, point

    def _solve(self, cost: Floats, integer_nodes: int) -> tuple[Extreme | None, float]:
        """A point to branch at, and a bound on the objective; −∞ if there is no dispatch."""
        program = self._program
        point = program.try_maximise(cost)
        bound = -np.inf if point is None else point.bound
        if point is not None and (self._real_above_usd is None or not overlaps(program, point).any()):
            self._record(point)
        elif point is not None and self._shortfall_usd(point) > max(
            self._real_above_usd or 0, self.found_usd
        ):
            real, bound = branch(program, cost, point, integer_nodes, self._budget.wall_seconds_left)
            if real is not None:
                self._record(point := real)
        self._budget.spend(program.lp.take_work())
        return point, bound

    def _add_directions(self) -> tuple[Floats, Floats]:
        """Add a column for each w, and return the least box that holds them."""
        if self._piece.Q is None:
            return np.empty(0), np.empty(0)
        lp, exports = self._program.lp, self._program.exports[self._steps]
        width_kw = lp.upper[exports] - lp.lower[exports]
        scale = width_kw / width_kw.max()
        eigenvalues, vectors = np.linalg.eigh(self._piece.Q * np.outer(scale, scale))
        reach_kw = np.abs(vectors.T / scale) @ np.maximum(-lp.lower[exports], lp.upper[exports])
        curved = np.abs(eigenvalues) * reach_kw**2 > _ROUNDING_USD
        # A back end that solves it whole takes a tiny weight for zero, so there w is a share of its reach.
        unit_kw = reach_kw[curved] if isinstance(lp, NonconvexProgram) else np.ones(curved.sum())
        self._weights, directions = -eigenvalues[curved] * unit_kw**2, (vectors.T / scale)[curved]
        if not curved.any():
            return np.empty(0), np.empty(0)
        reach = reach_kw[curved] / unit_kw
        self._columns = lp.add_columns(-reach, reach)
        rows, zeros = np.arange(len(directions)), np.zeros(len(directions))
        entries = rows.repeat(len(exports)), np.tile(exports, len(rows)), directions.ravel()
        lp.add_rows(zeros, zeros, entries, (rows, self._columns, -unit_kw))

        ends = np.array([reach, reach])
        for place, column in enumerate(self._columns):
            for side, sign in enumerate((-1.0, 1.0)):
                if self._budget.left:
                    cost = self._program.objective()
                    cost[column] = sign
                    ends[side, place] = self._program.maximise(cost).bound
                    self._budget.spend(lp.take_work())
        return -ends[0], np.maximum(ends[1], -ends[0])

    def _offsets_usd(self, lower: Floats, upper: Floats) -> Floats:
        """c·w² ≤ c·(lower + upper)·w + offset, for w in the box."""
        return -self._weights * np.where(self._weights > 0, lower * upper, ((lower + upper) / 2) ** 2)

    def _evaluate(self, lower: Floats, upper: Floats, known_bound_usd: float, integer_nodes: int) -> None:
        assert self._heap is not None, "the root is evaluated first"
        cost = self._cost(self._piece.y)
        if len(self._columns):
            cost[self._columns] = self._weights * (lower + upper)
        with self._program.lp.bounded(self._columns, lower, upper):
            point, bound = self._solve(cost, integer_nodes)
        bound_usd = min(bound + self._offsets_usd(lower, upper).sum() - self._piece.z, known_bound_usd)
        if point is not None and bound_usd > self.found_usd:
            at = point.values[self._columns]
            heapq.heappush(
                self._heap, _Node(-bound_usd, next(self._serials), lower, upper, at, integer_nodes)
            )

    def _split(self, node: _Node) -> None:
        lower, upper, bound_usd = node.lower, node.upper, -node.minus_bound_usd
        errors_usd = self._weights * (lower + upper - node.at) * node.at + self._offsets_usd(lower, upper)
        if errors_usd.sum() <= _ROUNDING_USD:
            # The box is exact here, so what is left of the gap belongs to the integers.
            self._evaluate(lower, upper, bound_usd, min(8 * node.integer_nodes, 2**30))
            return
        worst = int(errors_usd.argmax())
        below, above = upper.copy(), lower.copy()
        below[worst] = above[worst] = (node.at[worst] + (lower[worst] + upper[worst]) / 2) / 2
        self._evaluate(lower, below, bound_usd, node.integer_nodes)
        self._evaluate(above, upper, bound_usd, node.integer_nodes)

    def _solve_directly(self, lp: NonconvexProgram, gap_usd: float) -> None:
        assert self._heap, "the root gives the box"
        root, budget, program = self._heap[0], self._budget, self._program
        with program.lp.bounded(self._columns, root.lower, root.upper):
            found = lp.maximise_with_squares(
                self._cost(self._piece.y),
                self._columns,
                self._weights,
                gap_usd / 2,
                budget.left,
                budget.wall_seconds_left,
            )
        budget.spend(lp.take_work())
        if found.values is not None and not program.trajectory.enforce_voltages(found.values):
            self._record(program.extreme(found.values, found.bound, np.empty(0)))
        self.bound_usd = max(self.found_usd, min(self.bound_usd, found.bound - self._piece.z))
