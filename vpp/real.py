"""Real dispatches, in which no device injects and draws at once, from a program that allows it."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from groundwork.arrays import Flags, Floats
from vpp.program import DispatchProgram, Extreme

_OVERLAP_KW = 1e-7


def overlaps(program: DispatchProgram, point: Extreme) -> Flags:
    """For each switch, whether its device both injects and draws."""
    injections, draws = program.trajectory.split_flows(program.switched)
    return np.minimum(point.values[injections], -point.values[draws]) > _OVERLAP_KW


def _with_signs(program: DispatchProgram, cost: Floats, injects: Flags) -> Extreme | None:
    position = injects.astype(float)
    with program.lp.bounded(program.switches, position, position):
        return program.try_maximise(cost)


def dive(program: DispatchProgram, cost: Floats, relaxed: Extreme, known_kw: Floats) -> Extreme | None:
    """A good real dispatch: give each overlapping device its net sign, solve, and repeat.

    Where that runs into a dead end, all signs are those of the feasible dispatch `known_kw`.
    """
    point: Extreme | None = relaxed
    with ExitStack() as fixed:
        while point is not None and (both := overlaps(program, point)).any():
            position = (point.power_kw[program.switched][both] > 0).astype(float)
            fixed.enter_context(program.lp.bounded(program.switches[both], position, position))
            point = program.try_maximise(cost)
    point = point or _with_signs(program, cost, known_kw[program.switched] > 0)
    return point and replace(point, bound=relaxed.bound)


def branch(
    program: DispatchProgram, cost: Floats, relaxed: Extreme, nodes: int, seconds: float = np.inf
) -> tuple[Extreme | None, float]:
    """The best real dispatch that so many nodes of a mixed-integer search find, and a bound on all."""
    if not overlaps(program, relaxed).any():
        return relaxed, relaxed.bound
    while True:
        found = program.lp.maximise_integer(cost, program.switches, nodes, seconds)
        bound = min(found.bound, relaxed.bound)
        if found.values is None:
            return None, bound
        if not program.trajectory.enforce_voltages(found.values):
            break
    # An integer is only integral to a tolerance, which a large device turns into power.
    point = _with_signs(program, cost, found.values[program.switches] > 0.5)
    return point and replace(point, bound=bound), bound
