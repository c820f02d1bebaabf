"""What every back end offers, and the bound that makes an answer independent of its tolerances."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from groundwork.arrays import Floats, Ints

_LARGEST_COST = 100.0
"""Costs are scaled to this size: dollars per kW are small beside a solver's absolute tolerances."""

Entries = tuple[Ints, Ints, Floats | float]
"""Coefficients of new rows: the row (counted from 0), the column, and the value."""


@dataclass(frozen=True)
class Rows:
    """New rows in compressed form. SciPy's own takes longer to make than a small program takes to solve."""

    starts: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats

    def matrix(self, width: int) -> csr_array:
        return csr_array((self.values, self.columns, self.starts), shape=(len(self.lower), width))


@dataclass(frozen=True)
class Optimum:
    """A solution, and a bound that no feasible point exceeds."""

    values: Floats
    bound: float
    reduced_costs: Floats


@dataclass(frozen=True)
class Found:
    """The best point that a limited search found, if any, and a bound that none exceeds."""

    values: Floats | None
    bound: float


class LinearProgram(ABC):
    """max cᵀv with every column and row between two finite bounds."""

    def __init__(self) -> None:
        self.lower, self.upper = np.empty(0), np.empty(0)
        self._row_lower, self._row_upper = np.empty(0), np.empty(0)
        self._uncharged_seconds = 0.0

    @property
    def rows(self) -> int:
        return len(self._row_lower)

    def take_work(self) -> float:
        """Nominal seconds of solving since the last call: a count, scaled to resemble time on one core."""
        seconds, self._uncharged_seconds = self._uncharged_seconds, 0.0
        return seconds

    def _count(self, iterations: int) -> None:
        size = len(self.lower) + self.rows
        self._uncharged_seconds += 3e-4 + 6e-7 * size + iterations * (1e-5 + 8e-9 * size)

    def add_columns(self, lower: Floats, upper: Floats) -> Ints:
        """Add variables, and return their numbers."""
        first = len(self.lower)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self._add_columns(lower, upper)
        return np.arange(first, len(self.lower))

    def add_rows(self, lower: Floats, upper: Floats, *entries: Entries) -> Ints:
        """Add constraints, and return their numbers."""
        rows = np.concatenate([row for row, _, _ in entries])
        columns = np.concatenate([column for _, column, _ in entries])
        values = np.concatenate([np.full(len(row), value) for row, _, value in entries])
        first = len(self._row_lower)
        self._row_lower = np.append(self._row_lower, lower)
        self._row_upper = np.append(self._row_upper, upper)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(lower) + 1))
        self._add_rows(Rows(starts, columns[order], values[order], lower, upper))
        return np.arange(first, len(self._row_lower))

    def add_misses(self, lower: Floats, upper: Floats, *entries: Entries) -> Ints:
        """Add constraints that may be missed. Returns the columns [2, row] of the miss below and above."""
        rows, reach = np.arange(len(lower)), np.abs(np.clip(0, lower, upper)) + 1.0
        for row, column, value in entries:
            reach += np.bincount(row, np.abs(value) * np.maximum(self.upper, -self.lower)[column], len(rows))
        below, above = (self.add_columns(np.zeros(len(rows)), reach) for _ in range(2))
        self.add_rows(
            lower.clip(-reach), upper.clip(max=reach), *entries, (rows, below, 1.0), (rows, above, -1.0)
        )
        return np.array([below, above])

    def bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Change the bounds of variables."""
        self.lower[columns], self.upper[columns] = lower, upper
        self._bound_columns(columns, self.lower[columns], self.upper[columns])

    @contextmanager
    def bounded(self, columns: Ints, lower: Floats, upper: Floats) -> Iterator[None]:
        """Other bounds on some columns, for a while."""
        before = self.lower[columns], self.upper[columns]
        self.bound_columns(columns, lower, upper)
        try:
            yield
        finally:
            self.bound_columns(columns, *before)

    def maximise(self, cost: Floats) -> Optimum | None:
        """The optimum, or None if the program is infeasible. Any other outcome raises SolverError.

        The bound is the dual's value with every multiplier priced at the worse end of its variable or
        row. By weak duality it holds even where the solver stopped a tolerance short of the optimum.
        """
        scale = _scale(cost)
        if (solved := self._solve(cost * scale)) is None:
            return None
        values, reduced, duals = solved
        bound = np.maximum(reduced * self.lower, reduced * self.upper).sum()
        bound += np.maximum(duals * self._row_lower, duals * self._row_upper).sum()
        return Optimum(values.clip(self.lower, self.upper), float(bound / scale), reduced / scale)

    def maximise_integer(self, cost: Floats, integers: Ints, nodes: int, seconds: float = np.inf) -> Found:
        """Branch on some columns for at most so many nodes. The bound is −∞ if there is no such point."""
        scale = _scale(cost)
        found = self._solve_integer(cost * scale, integers, nodes, seconds)
        return Found(found.values, found.bound / scale)

    @abstractmethod
    def _add_columns(self, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _add_rows(self, rows: Rows) -> None: ...

    @abstractmethod
    def _bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _solve(self, cost: Floats) -> tuple[Floats, Floats, Floats] | None:
        """Values, reduced costs and row duals, the last two as rises of the objective."""

    @abstractmethod
    def _solve_integer(self, cost: Floats, integers: Ints, nodes: int, seconds: float) -> Found: ...


class NonconvexProgram(LinearProgram):
    """A back end that can also maximise a quadratic to global optimality."""

    @abstractmethod
    def maximise_with_squares(
        self, cost: Floats, columns: Ints, weights: Floats, gap: float, work: float, seconds: float
    ) -> Found:
        """max cᵀv + Σ weights·v[columns]², to within `gap`, in so many nominal (`work`) and real seconds."""


def _scale(cost: Floats) -> float:
    return _LARGEST_COST / (float(np.abs(cost).max(initial=0)) or 1.0)
