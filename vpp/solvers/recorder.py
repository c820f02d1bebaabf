"""A program that is written down for someone else to solve."""

from typing import NoReturn

from scipy import sparse

from groundwork.arrays import Floats, Ints
from vpp.solvers.base import LinearProgram, Rows


class Recorder(LinearProgram):
    """Keeps the rows that it is given."""

    def __init__(self) -> None:
        super().__init__()
        self._blocks: list[Rows] = []

    def constraints(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """The matrix, and the two bounds of each row."""
        blocks = [block.matrix(len(self.lower)) for block in self._blocks]
        return sparse.vstack(blocks, format="csr"), self._row_lower, self._row_upper

    def _add_rows(self, rows: Rows) -> None:
        self._blocks.append(rows)

    def _add_columns(self, lower: Floats, upper: Floats) -> None:
        """The base class keeps the bounds."""

    def _bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """The base class keeps the bounds."""

    def _solve(self, *_: object) -> NoReturn:
        raise TypeError("a recorded program is not solved here")

    def _solve_integer(self, *_: object) -> NoReturn:
        self._solve()
