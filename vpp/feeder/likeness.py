"""Which nodes respond to the fleet alike, so that a search need visit only one of them."""

from collections.abc import Callable, Iterator

import numpy as np

from groundwork.arrays import Floats
from vpp.feeder.feeder import OperatingPoint

_PROBES = 24
_PHASES = 3
_ALIKE = 0.3
"""Two nodes are alike if their slopes differ by less than this share."""


class Likeness:
    """Compares nodes by their response to a few fixed random dispatches.

    Such a projection keeps the distances between rows of slopes, and needs no matrix of nodes by devices.
    """

    def __init__(self, point: OperatingPoint, range_kw: Floats) -> None:
        self._point = point
        probes = np.random.default_rng(0).standard_normal((len(range_kw), _PROBES))
        self._response = point.model.change(range_kw[:, None] * probes)

    def phase_directions(self) -> Floats:
        """[3, devices]: the slopes of the three most unlike nodes, in effect the far end of each phase."""
        residual = self._response[: self._point.gauges.voltages]
        nodes = []
        for _ in range(_PHASES):
            sizes = np.linalg.norm(residual, axis=1)
            nodes.append(sizes.argmax())
            axis = residual[nodes[-1]] / (sizes.max() or 1)
            residual = residual - np.outer(residual @ axis, axis)
        sizes = np.linalg.norm(self._response[nodes], axis=1, keepdims=True)
        return self._point.voltage_slopes(np.array(nodes)) / np.where(sizes > 0, sizes, 1)

    def representatives(self, urgency: Callable[[], Floats], most: int) -> Iterator[tuple[int, int]]:
        """The side and row of greatest positive urgency, then that of the rows unlike it, and so on.

        `urgency` gives [sides, rows], and is asked afresh each time.
        """
        done = np.zeros((2, len(self._response)), dtype=bool)
        for _ in range(most):
            remaining = np.where(done, 0, urgency())
            side, node = divmod(int(remaining.argmax()), remaining.shape[1])
            if remaining[side, node] <= 0:
                return
            distances = np.linalg.norm(self._response - self._response[node], axis=1)
            done[side] |= distances <= _ALIKE * np.linalg.norm(self._response[node])
            yield side, node
