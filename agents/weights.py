"""The weights that a user's class gives to a solver."""

import numpy as np
from numpy.typing import ArrayLike

from groundwork.arrays import Floats


def finite_weights(given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """The weights in an objective's shape. A solver that is given NaN may never return."""
    weights = np.broadcast_to(np.asarray(given, float), shape)
    if not np.isfinite(weights).all():
        raise ValueError("the weights should be finite numbers")
    return weights
