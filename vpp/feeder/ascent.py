"""Local maximisation of a quadratic over a polytope that is known only by its extreme points."""

from collections.abc import Callable

import numpy as np

from groundwork.arrays import Floats

_EXCHANGES = 20


def ascend(
    gradient: Callable[[Floats], Floats],
    furthest: Callable[[Floats], Floats],
    start: Floats,
    *,
    steps: int,
    least_gain: float,
) -> Floats:
    """A point of the polytope near a local maximum, by the fully corrective Frank-Wolfe method.

    `furthest` gives the vertex furthest in a direction; `start` need not be in the polytope. Hopping from
    vertex to vertex is not enough: where the quadratic is concave its maximum lies between them.
    """
    vertices = np.array([furthest(gradient(start))])
    gradients = np.array([gradient(vertices[0])])
    weights = np.ones(1)
    for _ in range(steps - 1):
        # A quadratic's gradient is affine, so that of a mixture is the mixture of the gradients.
        uphill = weights @ gradients
        vertex = furthest(uphill)
        if uphill @ (vertex - weights @ vertices) < least_gain:
            break
        vertices = np.vstack([vertices, vertex])
        gradients = np.vstack([gradients, gradient(vertex)])
        weights = _best_mixture(vertices @ gradients.T, np.append(weights, 0), least_gain / 10)
    return weights @ vertices


def _best_mixture(coupling: Floats, weights: Floats, least_gain: float) -> Floats:
    """Move weight from the worst vertex to the best, by exact line search. coupling @ weights ranks them."""
    for _ in range(_EXCHANGES):
        merit = coupling @ weights
        best, worst = merit.argmax(), np.where(weights > 0, merit, np.inf).argmin()
        rise = merit[best] - merit[worst]
        if rise < least_gain:
            break
        bend = coupling[best, worst] + coupling[worst, best] - coupling[best, best] - coupling[worst, worst]
        moved = rise / bend if rise < bend * weights[worst] else weights[worst]
        weights[best] += moved
        weights[worst] -= moved
    return weights
