"""The quantities on a feeder that a dispatch is limited by. Each is a *row*, in per unit of voltage.

The first rows are the magnitudes of the judged voltages. With thermal limits, each rated current adds its
parts along eight directions.

A rating is a circle round zero current, and the fleet can reverse a flow, so the slope of the magnitude says
little. Limits on the parts of a current enclose a polygon inside that circle instead.
"""

import numpy as np
from scipy import sparse

from groundwork.arrays import Floats
from vpp.feeder.nodes import Nodes, Phasors, scaled_rows
from vpp.feeder.ratings import Ratings

_DIRECTIONS = 8
_PU_PER_RATING = 0.1
"""Makes a current's rows move about as far as voltages do, so that one tolerance serves both."""
_SIDE_SHARE = 0.96
"""The polygon's corners would fit at 0.98. This leaves room to push one side out to the circle."""


class Gauges:
    """The rows at one operating point."""

    def __init__(self, nodes: Nodes, ratings: Ratings | None, volts: Phasors) -> None:
        self._nodes, self.ratings = nodes, ratings
        self.voltages = len(nodes.judged)
        along = _aligned(nodes.to_judged_pu, volts)
        currents = []
        if ratings is not None:
            forward = _PU_PER_RATING * _aligned(ratings.to_loading, volts)
            currents = [np.exp(1j * np.pi * step / _DIRECTIONS) * forward for step in range(_DIRECTIONS)]
        self.matrix = sparse.vstack([along, *currents], format="csr") if currents else along
        """G: a change dv of the node voltages changes the rows by Re(G dv), to first order."""
        self._radii = np.maximum(self.loading(volts), 1)
        self.rows: int = self.matrix.shape[0]

    def read(self, volts: Phasors) -> Floats:
        """Every row's true value."""
        phasors = self.matrix @ volts
        return np.concatenate([np.abs(phasors[: self.voltages]), phasors[self.voltages :].real])

    def name(self, row: int) -> str:
        """The node or element that a row belongs to."""
        if row < self.voltages or self.ratings is None:
            return f"node {list(self._nodes.judged)[row]}"
        return self.ratings.names[(row - self.voltages) % len(self.ratings.names)]

    def loading(self, volts: Phasors) -> Floats:
        """Each rated current as a share of its rating."""
        return np.empty(0) if self.ratings is None else np.abs(self.ratings.to_loading @ volts)

    def bounds_pu(self, voltage_band_pu: tuple[float, float]) -> Floats:
        """[2, rows]: each row's least and greatest value. An idle current above its rating is the rating."""
        band_pu = np.repeat(np.array(voltage_band_pu)[:, None], self.voltages, axis=1)
        sides_pu = np.tile(_SIDE_SHARE * _PU_PER_RATING * self._radii, _DIRECTIONS)
        return np.hstack([band_pu, [-sides_pu, sides_pu]])


def _aligned(to_phasors: sparse.csr_array, volts: Phasors) -> sparse.csr_array:
    """The same rows, each turned so that its phasor at these voltages is real and positive."""
    return scaled_rows(to_phasors, np.exp(-1j * np.angle(to_phasors @ volts)))
