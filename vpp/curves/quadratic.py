"""The multi-step quadratic for a day of any length, within a budget.

A proof costs about ten times more for each step that it spans. A sum of curves for blocks of steps covers,
so the blocks start as single steps and double for as long as the budget lasts.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from vpp.budget import Budget
from vpp.curves.envelope import hourly_quadratic
from vpp.curves.generation import generate
from vpp.curves.hours import fit_hours
from vpp.curves.linear import horizon_plane
from vpp.curves.values import Box, Curve, Piece, Round
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.solvers import Backend

_DIRECT_STEPS = 4
_GROWTH = 5
"""Larger blocks are tried only with this many times the work that the last size took still in hand."""


def horizon_quadratic(feasible: FeasibleSet, backend: Backend, budget: Budget) -> tuple[Box, Curve]:
    """The box, and a curve whose mean over it is no worse than the linear one's or the hourly quadratics'."""
    box, blocks = fit_hours(feasible, hourly_quadratic, backend)
    plane = _joined([horizon_plane(DispatchProgram(feasible, backend), box)])

    def best_so_far() -> Curve:
        return min(_joined(blocks), plane, key=lambda curve: curve.mean_usd)

    history, last_cost = [Round(None, best_so_far().mean_usd)], 0.0
    size = 2 if feasible.steps > _DIRECT_STEPS else feasible.steps
    while budget.left > _GROWTH * last_cost:
        if size >= feasible.steps:
            whole = generate(feasible, box, best_so_far(), backend, budget.part(1))
            # Means over a sample and over the box do not belong on one scale.
            earlier = history if whole.objective == "box" or not whole.history else []
            return box, replace(whole, history=(*earlier, *whole.history))
        began, pairs = budget.spent, [_joined(blocks[at : at + 2]) for at in range(0, len(blocks), 2)]
        blocks = []
        for pair in pairs:
            first, stop, share = pair.steps[0], pair.steps[-1] + 1, 1 / (len(pairs) - len(blocks))
            blocks.append(
                generate(feasible.window(first, stop), box[first:stop], pair, backend, budget.part(share))
            )
        history.append(Round(None, best_so_far().mean_usd))
        size, last_cost = 2 * size, budget.spent - began
    return box, replace(best_so_far(), history=tuple(history))


def _joined(curves: list[Curve]) -> Curve:
    """The sum of one-piece curves for successive steps, as one quadratic."""
    pieces = [curve.pieces[0] for curve in curves]
    bends = [np.zeros((len(piece.y),) * 2) if piece.Q is None else piece.Q for piece in pieces]
    return Curve(
        steps=tuple(step for curve in curves for step in curve.steps),
        pieces=(
            Piece(
                np.concatenate([piece.y for piece in pieces]),
                sum(piece.z for piece in pieces),
                block_diag(*bends),
            ),
        ),
        mean_usd=sum(curve.mean_usd for curve in curves),
        objective="box" if all(curve.objective == "box" for curve in curves) else "feasible",
        margin_usd=sum(curve.margin_usd for curve in curves),
    )
