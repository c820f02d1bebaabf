"""A seeded sample of F, for where a mean over the box would say little or has no least value."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from vpp.budget import Budget
from vpp.program import DispatchProgram


@dataclass(frozen=True)
class Sample:
    """Vertices [k, step] of F with a payment at each, and mixtures of them."""

    vertices_kw: Floats
    payments_usd: Floats
    exports_kw: Floats


def sample_exports(program: DispatchProgram, vertices: int, mixtures: int, budget: Budget) -> Sample:
    """Each point mixes two or three vertices: averages of many would crowd the middle, where V is flat."""
    rng, steps = np.random.default_rng(0), program.feasible.steps
    found = []
    for direction in rng.standard_normal(((vertices + 1) // 2, steps)):
        found += [program.maximise(program.objective(export=way)) for way in (direction, -direction)]
        budget.spend(program.lp.take_work())
        if not budget.left:
            break
    vertices_kw = np.array([vertex.export_kw for vertex in found])
    shares = rng.exponential(size=(mixtures, 3))
    shares[::2, 2] = 0
    chosen_kw = vertices_kw[rng.integers(len(found), size=(mixtures, 3))]
    exports_kw = np.einsum("km,kmt->kt", shares / shares.sum(axis=1, keepdims=True), chosen_kw)
    return Sample(vertices_kw, np.array([vertex.payment_usd.sum() for vertex in found]), exports_kw)
