"""The paper's constraint generation for one multi-step quadratic, from a curve that already covers."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats
from vpp.budget import Budget
from vpp.curves.hours import NO_RANGE_KW
from vpp.curves.master import Master, Proposal
from vpp.curves.sample import sample_exports
from vpp.curves.values import Box, Curve, Round
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.proof.search import Search
from vpp.solvers import Backend

TOLERANCE = 1e-4
"""The share of the payment's range to which a proof closes its bounds."""
_BEARABLE, _WELL_UNDER_WAY_SECONDS = 3, 0.5
_ROUGHLY = 0.02
"""A proposal that misses by less than this share is believed when it says that the mean has no floor."""


def generate(feasible: FeasibleSet, box: Box, start: Curve, backend: Backend, budget: Budget) -> Curve:
    """The best curve for all of `feasible`'s steps that the budget can prove; never worse than `start`.

    Local search finds most cuts, but only branch and bound ends a round with a curve.
    """
    if not (box.radius_kw >= NO_RANGE_KW).any():
        return replace(start, history=(Round(start.mean_usd, start.mean_usd),))
    return _Loop(feasible, box, start, backend, budget).run()


class _Loop:
    def __init__(
        self, feasible: FeasibleSet, box: Box, start: Curve, backend: Backend, budget: Budget
    ) -> None:
        self._feasible, self._box, self._backend, self._budget = feasible, box, backend, budget
        self._steps, self._rng = range(feasible.steps), np.random.default_rng(0)
        self._program = DispatchProgram(feasible, backend)
        self._master = Master(box, *self._first_points())
        self._tolerance_usd = TOLERANCE * self._master.range_usd
        self._start = self._best = start
        self._history: list[Round] = []

    def _first_points(self) -> tuple[Floats, Floats]:
        """The best-paid dispatches towards each side of the box, and towards two corners."""
        program, rates = self._program, self._feasible.rates
        steep = 10 * max(np.abs(rates.buy_usd_per_kw).max(), np.abs(rates.sell_usd_per_kw).max(), 1e-3)
        ways = np.vstack([np.eye(len(self._steps)), np.ones(len(self._steps))])
        points = [program.maximise(program.objective(1.0, steep * way)) for way in (*ways, *-ways)]
        self._budget.spend(program.lp.take_work())
        return np.array([point.export_kw for point in points]), np.array(
            [point.payment_usd.sum() for point in points]
        )

    def run(self) -> Curve:
        if self._program.worst_payment(self._box.middle_kw) is None:
            self._leave_the_box()
        done = False
        while not done and self._budget.left:
            proposal = self._master.solve()
            self._budget.spend(self._master.nominal_seconds)
            search = self._climb(proposal)
            if proposal.runs_away and search.found_usd < _ROUGHLY * self._master.range_usd:
                self._leave_the_box()
                continue
            # Past half time, a proved curve is worth more than a better proposal.
            if search.found_usd < self._tolerance_usd / 4 or self._budget.left < self._budget.spent:
                self._master.add(search.exceeding)
                search, done = self._prove(proposal)
            self._master.add(search.exceeding)
            upper_usd = self._master.mean_usd(self._best.pieces[0])
            lower_usd = None if proposal.runs_away else min(proposal.mean_usd, upper_usd)
            self._history.append(Round(lower_usd, upper_usd, search.found_usd))
        return replace(self._best, objective=self._master.objective, history=tuple(self._history))

    def _leave_the_box(self) -> None:
        """The mean over the box has no least value, as when F is thin in it. Average over F instead."""
        sample = sample_exports(self._program, 12 * len(self._steps), 400, self._budget.part(0.2))
        self._master.add(list(zip(sample.vertices_kw, sample.payments_usd, strict=True)))
        self._master.average_over(sample.exports_kw, self._start.mean_usd - 2 * self._tolerance_usd)
        self._history.clear()

    def _climb(self, proposal: Proposal) -> Search:
        search = Search(self._program, self._steps, proposal.piece, self._budget)
        for scaled in self._rng.uniform(-1, 1, (4 + 4 * len(self._steps), len(self._steps))):
            if self._budget.left or search.worst is None:
                search.climb(self._box.middle_kw + scaled * self._box.radius_kw)
        return search

    def _prove(self, proposal: Proposal) -> tuple[Search, bool]:
        """Bound the proposal's shortfall and keep it, raised by that, if it is the best. Is the loop over?"""
        budget, tolerance_usd, began = self._budget, self._tolerance_usd, self._budget.spent
        search = Search(DispatchProgram(self._feasible, self._backend), self._steps, proposal.piece, budget)
        done = True
        while budget.left and search.bound_usd > tolerance_usd and search.gap_usd > tolerance_usd / 2:
            search.advance(tolerance_usd / 2)
            invested = budget.spent - began
            # A proof that is well under way is finished despite a small shortfall, which the margin absorbs.
            bearable_usd = tolerance_usd * (1 if invested < _WELL_UNDER_WAY_SECONDS else _BEARABLE)
            if search.found_usd > bearable_usd and budget.left > max(budget.spent, 3 * invested):
                done = False
                break
        margin_usd = max(search.bound_usd, 0.0)
        piece, best = proposal.piece.raised(margin_usd), self._best.pieces[0]
        if piece.mean_usd(self._box) <= self._start.mean_usd and self._master.mean_usd(
            piece
        ) < self._master.mean_usd(best):
            self._best = Curve(self._start.steps, (piece,), piece.mean_usd(self._box), margin_usd=margin_usd)
        return search, done
