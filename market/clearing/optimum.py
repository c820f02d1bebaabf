"""The optimum of a program, by linear programs alone.

A quadratic cost is cut into linear segments: chords, ever finer around the optimum, once the integers are
known, and tangents, which give a lower bound, while they are sought. So every answer is a simplex vertex,
and the rules for prices and ties need no second form.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Floats, Ints
from groundwork.errors import SolverError
from market.clearing.highs import InfeasibleError, Simplex, Vertex, branch_and_bound
from market.clearing.program import Draft, Program

EXACT_USD = 1e-4
"""A search that is this close to its bound has found the optimum."""
WHOLE = 1e-9
"""An integer that is this close to a whole number is one."""

_FINEST_MW = 1e-5
_REACH_MW = _FINEST_MW * 4.0 ** np.arange(13)
_AROUND_MW = np.concatenate([[-np.inf], -_REACH_MW[::-1], [0], _REACH_MW, [np.inf]])
_REFINEMENTS = 200
_FIRST_TANGENTS = 9
_TANGENT_ROUNDS = 20
_MANY_INTEGERS = 2000


@dataclass(frozen=True)
class Optimum:
    """A vertex of a linear program that starts with the columns and rows of the program asked for."""

    linear: Program
    simplex: Simplex
    vertex: Vertex


@dataclass(frozen=True)
class Choice:
    """Values for a program's integers, and how much dearer than the best they may be."""

    values: Floats
    """For every column; only those of the integers mean anything."""
    gap_usd: float


def optimise(program: Program) -> Optimum:
    """The optimum when integers may take any value within their bounds."""
    curved = np.flatnonzero(program.quadratic)
    if not len(curved):
        simplex = Simplex(program)
        return Optimum(program, simplex, simplex.solve())

    quadratic, upper = program.quadratic[curved, None], program.upper[curved, None]

    def chords(centre: Floats) -> tuple[Floats, Floats]:
        edges = np.clip(centre[:, None] + _AROUND_MW, 0, upper)
        return np.diff(edges), quadratic * (edges[:, :-1] + edges[:, 1:])

    centre = upper[:, 0] / 2
    linear, segments = _segmented(program, curved, *chords(centre))
    simplex = Simplex(linear)
    for _ in range(_REFINEMENTS):
        vertex = simplex.solve()
        # Within the finest chords, each slope is the true marginal cost. Costs too flat for the solver to
        # tell two slopes apart are as good as linear.
        moved_mw = np.abs(vertex.values[curved] - centre)
        if ((moved_mw < 1.5 * _FINEST_MW) | (moved_mw * quadratic[:, 0] < 1e-8)).all():
            return Optimum(linear, simplex, vertex)
        centre = vertex.values[curved]
        linear.upper[segments], linear.cost[segments] = (part.ravel() for part in chords(centre))
        simplex.set_bounds(segments, linear.lower[segments], linear.upper[segments])
        simplex.set_costs(segments, linear.cost[segments])
    raise SolverError(f"The market did not clear: quadratic costs did not settle in {_REFINEMENTS} rounds.")


def choose_integers(program: Program, gap: float, nodes: int) -> Choice:
    """The best integers that a search finds before it reaches a relative gap or a count of nodes."""
    curved = np.flatnonzero(program.quadratic)
    if not len(curved):
        values, bound = _search(program, gap, nodes)
        return Choice(values.round(), max(program.objective(values) - bound, 0))

    integers, width = np.flatnonzero(program.integer), len(program.cost)
    touches = np.column_stack(
        [
            np.linspace(0, program.upper[curved], _FIRST_TANGENTS, axis=1),
            optimise(program).vertex.values[curved],
        ]
    )
    tried: dict[bytes, Floats] = {}
    bound = -np.inf
    for _ in range(_TANGENT_ROUNDS):
        values, proved = _search(_under_tangents(program, curved, touches), gap, nodes)
        chosen, bound = values[integers].round() + 0.0, max(bound, proved)
        if chosen.tobytes() in tried:
            break
        values = tried[chosen.tobytes()] = optimise(program.fixing(integers, chosen)).vertex.values[:width]
        cost = min(map(program.objective, tried.values()))
        if cost - bound <= max(gap * abs(cost), EXACT_USD):
            break
        touches = np.column_stack([touches, values[curved]])
    best = min(tried.values(), key=program.objective)
    return Choice(best.round(), max(program.objective(best) - bound, 0))


def _search(program: Program, gap: float, nodes: int) -> tuple[Floats, float]:
    """A solution and a bound on all.

    A large system's relaxation leaves few units in doubt. Settling only those often meets the gap, long
    before a search of everything has a good solution.
    """
    if gap and program.integer.sum() > _MANY_INTEGERS:
        relaxed = Simplex(program).solve().values
        bound = program.objective(relaxed)
        settled = np.flatnonzero(program.integer & (np.abs(relaxed - relaxed.round()) < WHOLE))
        rest = program.fixing(settled, relaxed[settled].round())
        with suppress(InfeasibleError):
            values, _ = branch_and_bound(rest, gap / 5, EXACT_USD, nodes)
            if (cost := program.objective(values)) - bound <= gap * abs(cost):
                return values, bound
    return branch_and_bound(program, gap, EXACT_USD, nodes)


def _under_tangents(program: Program, curved: Ints, touches: Floats) -> Program:
    """Two tangents of a parabola meet half way between the points where they touch it."""
    upper = program.upper[curved, None]
    touches = np.sort(np.clip(touches, 0, upper))
    edges = np.hstack([np.zeros_like(upper), (touches[:, :-1] + touches[:, 1:]) / 2, upper])
    return _segmented(program, curved, np.diff(edges), 2 * program.quadratic[curved, None] * touches)[0]


def _segmented(program: Program, curved: Ints, widths: Floats, slopes: Floats) -> tuple[Program, Ints]:
    """The program with each quadratic cost replaced by segments [column, segment], and those segments."""
    draft = Draft.continuing(replace(program, quadratic=np.zeros_like(program.quadratic)))
    segments, sums = draft.columns(0, widths, slopes), draft.rows(np.zeros(len(curved)), 0)
    draft.add(sums, curved, -1)
    draft.add(sums[:, None], segments)
    return draft.finished(), segments.ravel()
