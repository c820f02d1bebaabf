"""Whether any given curves cover: a proof, a real dispatch that they fail by, or both bounds so far.

A curve is the least of its pieces, so it covers exactly when each piece does.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from groundwork.arrays import Floats
from vpp.budget import Budget
from vpp.curves.values import Curve, Piece
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.proof.search import Search
from vpp.reach import follow

_EXACT_USD = 1e-6
_POLISH_SHARE = 0.1
"""Once a curve is known to fail, this share of the remaining time goes to finding where it fails worst."""
_TURN_STEPS = 20

Programs = Callable[[int, int, Piece], DispatchProgram]


@dataclass(frozen=True)
class Counterexample:
    """A real, feasible dispatch [device, step] that is paid more than a curve."""

    curve: Curve
    power_kw: Floats
    export_kw: Floats
    payment_usd: float
    curve_usd: float

    @property
    def shortfall_usd(self) -> float:
        return self.payment_usd - self.curve_usd


@dataclass(frozen=True)
class Verdict:
    """`covered` is None if the time ran out. The greatest shortfall lies between the two bounds."""

    covered: bool | None
    found_usd: float
    bound_usd: float
    counterexample: Counterexample | None


class _Claim:
    """That one piece covers its curve's steps."""

    def __init__(
        self,
        feasible: FeasibleSet,
        programs: Programs,
        curve: Curve,
        piece: Piece,
        tolerance_usd: float,
        budget: Budget,
    ) -> None:
        self.curve, self._piece, self._steps = curve, piece, np.array(curve.steps)
        self._feasible, self._programs, self._tolerance_usd, self._budget = (
            feasible,
            programs,
            tolerance_usd,
            budget,
        )
        self.bound_usd, self.found_usd = np.inf, -np.inf
        self.power_kw: Floats | None = None
        self.work = self._work()

    def _work(self) -> Iterator[None]:
        yield from self._by_blocks()
        if self.bound_usd > self._tolerance_usd:
            yield from self._over_whole_days()

    def _by_blocks(self) -> Iterator[None]:
        """The cheap outer bound: each group of steps that Q ties together, in a window of its own."""
        piece, searches = self._piece, []
        groups = np.zeros(len(self._steps)) if piece.Q is None else connected_components(piece.Q != 0)[1]
        for group in np.unique(groups):
            own = np.flatnonzero(groups == group)
            first, stop = int(self._steps[own].min()), int(self._steps[own].max()) + 1
            if len(own) == self._feasible.steps:
                return
            part = Piece(piece.y[own], 0.0, None if piece.Q is None else piece.Q[np.ix_(own, own)])
            program = self._programs(first, stop, part)
            searches.append(Search(program, (self._steps[own] - first).tolist(), part, self._budget))
            searches[-1].advance()
        while True:
            self.bound_usd = sum(search.bound_usd for search in searches) - piece.z
            hopeless = (
                sum(search.found_usd for search in searches) - piece.z > self._tolerance_usd - _EXACT_USD
            )
            if self.bound_usd <= self._tolerance_usd or hopeless:
                return
            yield
            max(searches, key=lambda search: search.gap_usd).advance()

    def _over_whole_days(self) -> Iterator[None]:
        feasible, piece = self._feasible, self._piece
        program = self._programs(0, feasible.steps, piece)
        search = Search(program, self._steps.tolist(), piece, self._budget, self._tolerance_usd)
        least_kw, most_kw = (
            feasible.export_kw(kw)[self._steps] for kw in (feasible.fleet.min_kw, feasible.fleet.max_kw)
        )
        shares = np.random.default_rng(0).integers(0, 2, (0 if piece.Q is None else 8, len(self._steps)))
        starts = deque(least_kw + shares * (most_kw - least_kw))
        while self.bound_usd > self._tolerance_usd and search.gap_usd > _EXACT_USD:
            if starts and search.bound_usd < np.inf:
                search.climb(starts.popleft())
            else:
                search.advance()
            self.bound_usd, self.found_usd = min(self.bound_usd, search.bound_usd), search.found_usd
            self.power_kw = None if search.worst is None else search.worst.power_kw
            yield


def verify(feasible: FeasibleSet, curves: Sequence[Curve], tolerance_usd: float, budget: Budget) -> Verdict:
    """Decide whether any dispatch is paid more than `tolerance_usd` above a curve."""
    shared = cache(lambda first, stop: DispatchProgram(feasible.window(first, stop)))

    def programs(first: int, stop: int, piece: Piece) -> DispatchProgram:
        # A search for a curved piece adds to its program; planes can share one.
        return shared(first, stop) if piece.Q is None else DispatchProgram(feasible.window(first, stop))

    claims = [
        _Claim(feasible, programs, curve, piece, tolerance_usd, budget)
        for curve in curves
        for piece in curve.pieces
    ]
    # However short the time, every piece gets a first bound.
    for claim in claims:
        next(claim.work, None)
    # They take turns, so that one hard proof cannot hide an easy counter-example.
    waiting, patience, worst = deque(claims), budget, max(claims, key=lambda claim: claim.found_usd)
    while waiting and patience.left:
        claim = waiting.popleft()
        for turn, _ in enumerate(claim.work):
            if turn == _TURN_STEPS or not patience.left:
                waiting.append(claim)
                break
        worst = max(worst, claim, key=lambda claim: claim.found_usd)
        if worst.found_usd > tolerance_usd and patience is budget:
            patience = budget.part(_POLISH_SHARE)

    bound_usd = max(claim.bound_usd for claim in claims)
    if worst.power_kw is not None and worst.found_usd > tolerance_usd:
        example = _counterexample(feasible, worst.curve, worst.power_kw)
        return Verdict(False, example.shortfall_usd, max(bound_usd, example.shortfall_usd), example)
    # With every search finished, the two bounds differ by rounding alone.
    covered = True if bound_usd <= tolerance_usd + _EXACT_USD else None
    return Verdict(covered, max(worst.found_usd, _idle_shortfall_usd(feasible, curves)), bound_usd, None)


def _counterexample(feasible: FeasibleSet, curve: Curve, solved_kw: Floats) -> Counterexample:
    power_kw = follow(feasible.fleet, solved_kw)
    export_kw = feasible.export_kw(power_kw)
    payment_usd = float(feasible.payment_usd(power_kw)[list(curve.steps)].sum())
    return Counterexample(curve, power_kw, export_kw, payment_usd, curve.cost_usd(export_kw))


def _idle_shortfall_usd(feasible: FeasibleSet, curves: Sequence[Curve]) -> float:
    """A lower bound that is there even if no search has found a dispatch."""
    return max(_counterexample(feasible, curve, feasible.necessary_kw).shortfall_usd for curve in curves)
