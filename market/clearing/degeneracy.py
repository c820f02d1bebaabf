"""Where an optimum leaves prices or awards open, these rules choose, and never the solver."""

import logging

import numpy as np
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import SolverError
from market.clearing.highs import DUAL_TOLERANCE, Vertex
from market.clearing.optimum import Optimum

RESOLUTION_MW = 2e-7
"""Less than this sets no price. Above the solver's tolerance, and far below what a meter sees."""

TIE_USD_PER_MWH = 1e-6
"""Prices this close are one price: the solver cannot be trusted to order them."""

_BINDS = 1e-6

_log = logging.getLogger(__name__)


def lowest_duals(optimum: Optimum, rows: Ints) -> Floats:
    """Of all optimal duals, those with the least sum on these rows: what a sliver less demand would save.

    They are the duals of the best direction in which to leave the optimum as the rows fall. In that program
    only the binding constraints remain, so the sliver can be as large as 1, and no tolerance can lose it.
    """
    linear, vertex, simplex = optimum.linear, optimum.vertex, optimum.simplex
    fall = np.zeros(len(linear.row_lower))
    fall[rows] = _uneven(len(rows))
    row_lower, row_upper = _directions(vertex.row_values, linear.row_lower, linear.row_upper)
    simplex.set_bounds(np.arange(len(linear.cost)), *_directions(vertex.values, linear.lower, linear.upper))
    simplex.set_row_bounds(np.arange(len(fall)), row_lower - fall, row_upper - fall)
    return simplex.solve().duals[rows]


def share_ties(optimum: Optimum, blocks: Ints, steps: Ints, backstop: Ints) -> Floats:
    """Of all optimal solutions, the one that uses the backstop least, and then shares ties pro rata.

    `blocks` are columns in MW at one price each, and `steps` says when each is delivered.
    """
    face = _Face(optimum, np.concatenate([blocks, backstop]))
    if face.is_open(backstop).any():
        face.minimise(backstop, np.ones(len(backstop)))
    tied = face.is_open(blocks)
    tied &= np.bincount(steps[tied], minlength=steps.max(initial=0) + 1)[steps] > 1
    if tied.any():
        face.level(blocks[tied], steps[tied])
    return face.values


class _Face:
    """The solutions that are optimal for each objective so far, by complementary slackness."""

    def __init__(self, optimum: Optimum, priced: Ints) -> None:
        linear, self._simplex = optimum.linear, optimum.simplex
        self._linear, self._costly = linear, np.flatnonzero(linear.cost)
        self._lower, self._upper = linear.lower.copy(), linear.upper.copy()
        self._row_lower, self._row_upper = linear.row_lower.copy(), linear.row_upper.copy()
        self._tolerance = np.full(len(linear.cost), DUAL_TOLERANCE)
        self._tolerance[priced] = TIE_USD_PER_MWH
        self._keep(optimum.vertex)

    def is_open(self, columns: Ints) -> Flags:
        """Whether each column is free to move, as far as its own bounds go."""
        return self._upper[columns] - self._lower[columns] > RESOLUTION_MW

    def minimise(self, columns: Ints, cost: Floats) -> None:
        """Keep only the solutions that are best for another objective."""
        self._aim(columns, cost)
        self._keep(self._simplex.solve())

    def level(self, blocks: Ints, steps: Ints) -> None:
        """Raise the least share of its range that any block gets in each step, then the next, and so on.

        Without a constraint in the way, the first round gives all the same share.
        """
        count, simplex = steps.max() + 1, self._simplex
        lower, width = self._lower[blocks], self._upper[blocks] - self._lower[blocks]
        # A level is in MW of its step's widest block, which keeps tolerances in MW too.
        widest = np.zeros(count)
        np.maximum.at(widest, steps, width)
        levels = simplex.add_columns(np.zeros(count), widest)
        self._aim(levels, -_uneven(count))
        places = np.tile(np.arange(len(blocks)), 2), np.concatenate([blocks, levels[steps]])
        weights = np.concatenate([np.ones(len(blocks)), -width / widest[steps]])
        floors = simplex.add_rows(sparse.csr_array((weights, places)), lower, np.full(len(blocks), np.inf))
        while len(blocks):
            try:
                vertex = simplex.solve()
            except SolverError:
                # Hundreds of tied units behind one line leave a face too thin for floating point. The last
                # round's solution is still a proved optimum of the auction; only its evenness suffers.
                _log.warning("Offers at one price behind a congested line are shared only in part pro rata.")
                return
            self.values = vertex.values[: len(self._lower)]
            full = vertex.values[levels[steps]] >= widest[steps] - RESOLUTION_MW
            # In each step the duals, weighted as the level is, sum to about 1, so one at least is found.
            held = full | (vertex.duals[floors] > _BINDS)
            reached, free = self.values[blocks[held]], np.full(held.sum(), np.inf)
            simplex.set_bounds(blocks[held], reached, self._upper[blocks[held]])
            simplex.set_row_bounds(floors[held], -free, free)
            blocks, steps, floors = blocks[~held], steps[~held], floors[~held]

    def _aim(self, columns: Ints, cost: Floats) -> None:
        simplex = self._simplex
        simplex.set_bounds(np.arange(len(self._lower)), self._lower, self._upper)
        simplex.set_row_bounds(np.arange(len(self._row_lower)), self._row_lower, self._row_upper)
        simplex.set_costs(self._costly, np.zeros(len(self._costly)))
        simplex.set_costs(columns, cost)
        self._costly = columns

    def _keep(self, vertex: Vertex) -> None:
        self.values = vertex.values
        held = np.abs(vertex.reduced_costs) > self._tolerance
        self._lower[held] = self._upper[held] = vertex.values[held]
        held = (np.abs(vertex.duals) > DUAL_TOLERANCE) & (self._row_lower < self._row_upper)
        self._row_lower[held] = self._row_upper[held] = vertex.row_values[held]


def _directions(values: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The bounds on a move from these values that is small enough to meet no further bound."""
    return (
        np.where(values - lower <= RESOLUTION_MW, 0, -np.inf),
        np.where(upper - values <= RESOLUTION_MW, 0, np.inf),
    )


def _uneven(count: int) -> Floats:
    """Weights near 1 that no rational combination cancels, so that a weighted sum has only one optimum."""
    return 1 + np.sin(np.arange(1, count + 1)) / 100
