"""Ways of sharing an award among the devices. Each gives a real, feasible dispatch."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import SolverError
from vpp.feasible import FeasibleSet
from vpp.groups import by_group
from vpp.merit_order import unlimited_payment_usd
from vpp.program import DispatchProgram, Extreme
from vpp.reach import follow
from vpp.real import branch, dive, overlaps
from vpp.tariff import Rates

_NODES = 200
_LIKELY_ROWS = 12
_EXACT_SWITCHES = 48
"""An extreme payment is a mixed-integer program up to this many device-steps whose sign is in doubt."""
_SIGN_PASSES = 20
_PROGRESS_USD = 1e-3
_IDLE_KW = 1e-6


@dataclass(frozen=True)
class Task:
    """An award to share."""

    feasible: FeasibleSet
    award_kw: Floats
    known_kw: Floats
    """One real dispatch that meets the award, for searches to fall back on."""
    rng: np.random.Generator

    def program(self, switched: Flags | None = None) -> DispatchProgram:
        """Its program. The limits that bind the known dispatch are likely to bind any other."""
        program = DispatchProgram(self.feasible, switched=switched)
        steps = zip(self.feasible.network, self.known_kw.T, strict=False)
        program.trajectory.expect(np.flatnonzero(limits.touched(kw))[:_LIKELY_ROWS] for limits, kw in steps)
        return program


@dataclass(frozen=True)
class Plan:
    """A dispatch [device, step], and how it was found."""

    power_kw: Floats
    method: str
    gap_usd: float | None = None
    """For the greatest or least payment: how much further the true one can lie."""


def adversarial(task: Task) -> Plan:
    """The greatest payment over the day: one linear program, on the paper's assumptions."""
    return _extreme_payment(task, task.program(), 1.0)


def least_cost(task: Task) -> Plan:
    """The least payment. No linear program gives it, since one would inject and draw at once."""
    return _extreme_payment(task, task.program(switched=task.feasible.fleet.two_way), -1.0)


def _extreme_payment(task: Task, program: DispatchProgram, sign: float) -> Plan:
    """The greatest sign·payment: by mixed-integer program if few signs are in doubt, else by fixing them."""
    cost = program.objective(payment=sign)
    with program.delivering(task.award_kw, cost) as held:
        relaxed = _met(held)
        in_doubt = len(program.switches) if sign < 0 else overlaps(program, relaxed).sum()
        if in_doubt <= _EXACT_SWITCHES:
            best, bound = branch(program, cost, relaxed, _NODES)
            power_kw = _good_dispatch(task, program, cost) if best is None else best.power_kw
            method = "linear program" if best is relaxed else "mixed-integer program"
        else:
            # The extreme has devices trade with each other, which the relaxation has no reason to do.
            device, step = np.indices(task.known_kw.shape)
            starts = [relaxed.power_kw > 0, task.known_kw > 0]
            starts += [(device + step // spell) % 2 == turn for spell in (1, 2) for turn in (0, 1)]
            _, power_kw = max((_climb(task, program, start, sign) for start in starts), key=itemgetter(0))
            method, bound = "fixed signs", relaxed.bound
    return _plan(task, power_kw, method, bound - sign * task.feasible.payment_usd(power_kw).sum())


def _climb(task: Task, program: DispatchProgram, injects: Flags, sign: float) -> tuple[float, Floats]:
    """Price each device by a fixed sign, solve, and repeat with the signs found.

    One price for both signs understates a convex objective, so the true one rises with every pass.
    """
    buy, sell = task.feasible.rates.buy_usd_per_kw, task.feasible.rates.sell_usd_per_kw
    convex, best = task.feasible.fleet.two_way & (sign * (buy - sell) > 0), (-np.inf, task.known_kw)
    for _ in range(_SIGN_PASSES):
        priced = Rates(np.where(convex & ~injects, sell, buy), np.where(convex & injects, buy, sell))
        power_kw = _good_dispatch(task, program, program.objective(payment=sign, rates=priced))
        reached_usd = sign * float(task.feasible.payment_usd(power_kw).sum())
        if reached_usd < best[0] + _PROGRESS_USD:
            break
        # An idle device has the same payment under either sign, so it may as well try the other.
        best, injects = (reached_usd, power_kw), np.where(np.abs(power_kw) < _IDLE_KW, ~injects, power_kw > 0)
    return best


def adversarial_hourly(task: Task) -> Plan:
    """The greatest payment in each hour in turn, given what the hours before it did."""
    program, power_kw = task.program(), task.known_kw
    trajectory, lp = program.trajectory, program.lp
    with program.delivering(task.award_kw, program.objective()) as held:
        _met(held)
        for step, only in enumerate(np.eye(task.feasible.steps)):
            cost = program.objective(payment=only)
            if (relaxed := program.try_maximise(cost)) is None:
                break
            best = branch(program, cost, relaxed, _NODES)[0] or dive(program, cost, relaxed, power_kw)
            if best is None:
                break
            power_kw, past = best.power_kw, trajectory.flows[trajectory.step == step]
            lp.bound_columns(past, best.values[past], best.values[past])
    return _plan(task, power_kw, "worst hour by hour")


def proportional(task: Task) -> Plan:
    """The dispatch nearest, in total kW, to every device at the same share of its available range."""
    feasible, fleet = task.feasible, task.feasible.fleet
    room_kw = fleet.max_kw - fleet.min_kw
    width_kw = feasible.export_kw(room_kw)
    above_kw = task.award_kw - feasible.export_kw(fleet.min_kw)
    share = np.divide(above_kw, width_kw, np.zeros_like(width_kw), where=width_kw > 0)
    free = room_kw > 0
    target_kw = (fleet.min_kw + share.clip(0, 1) * room_kw)[free]

    program = task.program()
    misses = program.lp.add_misses(target_kw, target_kw, program.trajectory.power_entries(free))
    cost = program.objective()
    cost[misses] = -1.0
    with program.delivering(task.award_kw, cost) as relaxed:
        _met(relaxed)
        return _plan(task, _good_dispatch(task, program, cost), "nearest")


def random(task: Task) -> Plan:
    """The best dispatch for an objective drawn from the task's generator."""
    return Plan(best_for(task, task.rng.standard_normal(task.known_kw.shape)), "random objective")


def best_for(task: Task, weights: Floats) -> Floats:
    """The dispatch with the greatest Σ weights·p; with round-trip losses, a good one."""
    program = task.program()
    cost = program.objective(payment=1.0, rates=Rates(weights, weights))
    with program.delivering(task.award_kw, cost) as relaxed:
        _met(relaxed)
        return follow(task.feasible.fleet, _good_dispatch(task, program, cost))


def in_groups(policy: Callable[[Task], Plan], task: Task) -> Plan:
    """A policy at any size. A large fleet's groups each share out their own part of the known dispatch."""
    feasible = task.feasible
    if feasible.is_exact:
        return policy(task)
    methods, seed = set(), task.rng.integers(2**32)

    def share_kw(devices: Ints, group: FeasibleSet) -> Floats:
        known_kw = task.known_kw[devices]
        plan = policy(
            Task(group, group.export_kw(known_kw), known_kw, np.random.default_rng([seed, devices[0]]))
        )
        methods.add(plan.method)
        return plan.power_kw

    power_kw = by_group(feasible, share_kw, task.known_kw)
    gap_usd = None
    if policy is adversarial:
        gap_usd = max(
            float((unlimited_payment_usd(feasible, task.award_kw) - feasible.payment_usd(power_kw)).sum()),
            0.0,
        )
    return Plan(power_kw, f"{' or '.join(sorted(methods))} by group", gap_usd)


POLICIES: dict[str, Callable[[Task], Plan]] = {
    "adversarial": adversarial,
    "adversarial-hourly": adversarial_hourly,
    "least-cost": least_cost,
    "proportional": proportional,
    "random": random,
}


def _met(relaxed: Extreme | None) -> Extreme:
    if relaxed is None:
        raise SolverError("the solver found no dispatch for an award that is known to be deliverable")
    return relaxed


def _good_dispatch(task: Task, program: DispatchProgram, cost: Floats) -> Floats:
    relaxed = program.maximise(cost)
    # Without losses the net power of any solution is a real dispatch.
    real = dive(program, cost, relaxed, task.known_kw) if task.feasible.fleet.lossy.any() else relaxed
    return task.known_kw if real is None else real.power_kw


def _plan(task: Task, power_kw: Floats, method: str, gap_usd: float | None = None) -> Plan:
    # Following the dispatch sheds the solver's rounding, so tomorrow starts exactly within limits.
    return Plan(follow(task.feasible.fleet, power_kw), method, None if gap_usd is None else max(gap_usd, 0.0))
