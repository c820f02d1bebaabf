"""An optimisation problem as arrays, and a way to write one down block by block."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Program:
    """Minimise offset + cost·x + quadratic·x², with x and matrix @ x within their bounds."""

    lower: Floats
    upper: Floats
    cost: Floats
    quadratic: Floats
    """Never negative. A column that has a quadratic cost starts from zero."""
    integer: Flags
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    offset: float

    def objective(self, values: Floats) -> float:
        """The cost of a solution."""
        return self.offset + float((self.cost + self.quadratic * values) @ values)

    def fixing(self, columns: Ints, values: Floats) -> Self:
        """The program that is left when some columns are given."""
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns] = upper[columns] = values
        integer[columns] = False
        return replace(self, lower=lower, upper=upper, integer=integer)


class Draft:
    """A program that is being written. Columns and rows are named by arrays of indices, of any shape."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []
        self._width = self._height = 0

    @classmethod
    def continuing(cls, program: Program) -> Self:
        """A draft that starts with a program's columns and rows, at the same indices."""
        draft = cls()
        draft.offset = program.offset
        columns = draft.columns(
            program.lower, program.upper, program.cost, program.quadratic, program.integer
        )
        draft.add_matrix(draft.rows(program.row_lower, program.row_upper), columns, program.matrix)
        return draft

    def columns(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0,
        quadratic: ArrayLike = 0,
        integer: ArrayLike = False,
    ) -> Ints:
        """New variables, in the shape that the arguments broadcast to."""
        block = _stacked(lower, upper, cost, quadratic, integer)
        self._columns.append(block.reshape(5, -1))
        first, self._width = self._width, self._width + block[0].size
        return np.arange(first, self._width).reshape(block.shape[1:])

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """New constraints, as yet without terms."""
        block = _stacked(lower, upper)
        self._rows.append(block.reshape(2, -1))
        first, self._height = self._height, self._height + block[0].size
        return np.arange(first, self._height).reshape(block.shape[1:])

    def add(self, rows: Ints, columns: Ints, weight: ArrayLike = 1) -> None:
        """Add weight × column to each row, element by element. The arguments broadcast."""
        self._entries.append(_stacked(rows, columns, weight).reshape(3, -1))

    def add_matrix(self, rows: Ints, columns: Ints, matrix: sparse.sparray) -> None:
        """Add matrix @ columns to rows."""
        block = matrix.tocoo()
        self.add(rows[block.row], columns[block.col], block.data)

    def finished(self) -> Program:
        """What has been written."""
        lower, upper, cost, quadratic, integer = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._rows)
        rows, columns, weights = np.hstack(self._entries)
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csc_array((weights, places), shape=(self._height, self._width))
        matrix.eliminate_zeros()
        return Program(lower, upper, cost, quadratic, integer > 0, matrix, row_lower, row_upper, self.offset)


def _stacked(*parts: ArrayLike) -> Floats:
    block = np.empty((len(parts), *np.broadcast(*parts).shape))
    for index, part in enumerate(parts):
        block[index] = part
    return block
