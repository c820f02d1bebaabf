import highspy
import numpy as np
import pytest

from groundwork.errors import SolverError
from vpp.solvers.highs import Highs


@pytest.fixture
def lp():
    """0 ≤ a, b ≤ 3 and a + 2b ≤ 4.5."""
    program = Highs()
    columns = program.add_columns(np.zeros(2), np.full(2, 3.0))
    program.add_rows(np.zeros(1), np.array([4.5]), (np.zeros(2, int), columns, np.array([1.0, 2.0])))
    return program


def test_optimum_bound_and_duals_by_hand(lp):
    best = lp.maximise(np.ones(2))
    assert best.values == pytest.approx([3, 0.75])
    assert best.bound == pytest.approx(3.75)
    assert best.reduced_costs == pytest.approx([0.5, 0])


def test_integers_hold_for_one_solve_only(lp):
    found = lp.maximise_integer(np.ones(2), np.array([1]), nodes=100)
    assert (*found.values, found.bound) == pytest.approx((2.5, 1, 3.5), abs=1e-5)
    assert lp.maximise(np.ones(2)).bound == pytest.approx(3.75)


def test_infeasible_is_no_answer(lp):
    lp.bound_columns(np.arange(2), np.full(2, 2.0), np.full(2, 3.0))
    assert lp.maximise(np.ones(2)) is None


def test_a_solver_that_stops_early_is_an_error(lp):
    lp._highs.setOptionValue("simplex_iteration_limit", 0)
    with pytest.raises(SolverError, match="Iteration limit"):
        lp.maximise(np.ones(2))


def test_a_program_that_stalls_when_scaled_is_solved_unscaled(lp, monkeypatch):
    run = Highs._run

    def stall_when_scaled(self, cost):
        status = run(self, cost)
        return type(status).kUnknown if self._highs.getOptionValue("simplex_scale_strategy")[1] else status

    monkeypatch.setattr(Highs, "_run", stall_when_scaled)
    assert lp.maximise(np.ones(2)).values == pytest.approx([3, 0.75])
    monkeypatch.undo()
    assert lp.maximise(np.array([0.0, 1])).bound == pytest.approx(2.25)


def test_a_count_that_the_solver_disowns_is_not_charged(lp, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getInfoValue", lambda *_: (highspy.HighsStatus.kWarning, 10**9))
    lp.maximise(np.ones(2))
    assert lp.take_work() < 0.001
