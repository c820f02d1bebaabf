"""Keeping to a day's plan hour by hour, and dispatching again when it no longer fits."""

from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import SolverError
from vpp.comfort import reachable
from vpp.feasible import FeasibleSet
from vpp.fleet import Fleet
from vpp.inner import InnerBox, InnerProgram
from vpp.network import held_back
from vpp.reach import follow, necessary_kw, tighten
from vpp.solvers.highs import Highs
from vpp.uncertainty.band import Corrections

_ROUNDING = 1e-4
"""In kW or kWh."""
_ROUNDING_PU = 1e-6
# What a kW or kWh of each kind of miss weighs. Tomorrow is already sold, so its start comes before today.
_ORDER, _MIDNIGHT, _NOW, _LATER, _PLAN = 1e4, 1e3, 110.0, 100.0, 1.0


@dataclass(frozen=True)
class Hour:
    """What becomes known as a step begins. Arrays are by device."""

    min_kw: Floats
    max_kw: Floats
    drift_kwh: Floats
    rows_pu: Floats | None
    """How far the load has moved the feeder's rows from the forecast."""
    unavailable: Flags
    own_kw: Floats
    """What the unavailable devices do instead."""
    allowed_kw: tuple[float, float]
    """The utility's limits on the export."""


class Course:
    """A plan under way. `fleet` is the forecast's, as the devices state it, from the metered start."""

    def __init__(
        self, feasible: FeasibleSet, fleet: Fleet, plan_kw: Floats, corrections: Corrections | None
    ) -> None:
        self._feasible, self._fleet, self._corrections = feasible, fleet, corrections
        self._plan_kw, self._export_kw = plan_kw.copy(), feasible.export_kw(plan_kw)
        kept_kw = follow(tighten(fleet), plan_kw)
        self._end_kwh = fleet.states_kwh(kept_kw)[:, -1]
        self.end_states = fleet.end_states(kept_kw)
        """Where the day should end, and so what tomorrow is offered from."""
        self._leeway_kwh = corrections.end_error_kwh if corrections else np.zeros((2, len(self._end_kwh)))

    def setpoints_kw(self, step: int, states: Floats, hour: Hour | None) -> Floats:
        """Each device's power for a step. `hour` is None where nothing can differ from the forecast."""
        if hour is None:
            return self._plan_kw[:, step]
        rest, wanted_kw = self._rest(step, states, hour), self._plan_kw[:, step:].copy()
        if self._corrections:
            disturbance_kwh = (hour.drift_kwh - self._fleet.drift_kwh[:, step]) * rest.members
            wanted_kw[:, 0] += self._corrections.kw(step, disturbance_kwh, rest.export_per_kw[:, 0])
        wanted_kw[hour.unavailable, 0] = hour.own_kw[hour.unavailable]
        export_kw = self._export_kw[step:].copy()
        export_kw[0] = np.clip(export_kw[0], *hour.allowed_kw)
        if not _fits(rest, wanted_kw, export_kw[0]):
            wanted_kw = self._dispatch_again(
                rest, wanted_kw, export_kw, np.clip(hour.allowed_kw, -1e12, 1e12)
            )
            self._plan_kw[:, step:] = wanted_kw
        return wanted_kw[:, 0]

    def gentlest_kw(self, step: int, states: Floats, hour: Hour) -> Floats:
        """What the fleet must draw in a step, whatever its award."""
        return necessary_kw(reachable(self._rest(step, states, hour).fleet))[:, 0]

    def _rest(self, step: int, states: Floats, hour: Hour) -> FeasibleSet:
        """The rest of the day, untightened: this step as it is, and the later ones as forecast."""
        rest, ahead = self._feasible.window(step, self._fleet.steps), slice(step, None)
        fleet = self._fleet.window(ahead).starting_from(states)
        min_kw, max_kw, drift_kwh = fleet.min_kw.copy(), fleet.max_kw.copy(), fleet.drift_kwh.copy()
        gone = ~rest.members
        min_kw[gone] = max_kw[gone] = self._plan_kw[gone, ahead]
        min_kw[:, 0], max_kw[:, 0] = (
            np.where(hour.unavailable, hour.own_kw, kw) for kw in (hour.min_kw, hour.max_kw)
        )
        drift_kwh[:, 0] = hour.drift_kwh
        fleet = replace(fleet, min_kw=min_kw, max_kw=max_kw, drift_kwh=drift_kwh).pinned(gone, min_kw)
        if hour.rows_pu is not None:
            now, *later = rest.network
            moved_pu = hour.rows_pu[: len(now.lower_pu)]
            now = replace(
                now,
                lower_pu=(now.lower_pu - moved_pu).clip(max=0),
                upper_pu=(now.upper_pu - moved_pu).clip(min=0),
            )
            rest = replace(rest, network=(now, *later))
        return replace(rest, fleet=fleet)

    def _dispatch_again(
        self, rest: FeasibleSet, wanted_kw: Floats, export_kw: Floats, allowed_kw: Floats
    ) -> Floats:
        """The rest of the day that keeps to the utility first, then the midnight states, then the award."""
        fleet = reachable(rest.fleet)
        forced_kw = necessary_kw(fleet)
        network = tuple(limits.admitting(kw) for limits, kw in zip(rest.network, forced_kw.T, strict=False))
        rest = replace(
            rest, fleet=tighten(held_back(fleet, network)), necessary_kw=forced_kw, network=network
        )
        steps, free = np.arange(rest.steps), rest.fleet.max_kw > rest.fleet.min_kw
        spent_kwh = (fleet.states_kwh(np.zeros_like(wanted_kw))[:, -1] - self._end_kwh) * fleet.stateful
        down_kwh, up_kwh = self._leeway_kwh

        def nearest(injects: Flags, *, keep_signs: bool) -> InnerBox | None:
            program = InnerProgram(Highs(), rest, injects, single=True)
            add, low, exports = program.lp.add_misses, program.low, program.min_exports
            # The true state lies between those of the two trajectories, which agree where the signs are kept.
            ends = [each.spending_entries() for each in ((low, program.high) if keep_signs else (low,))]
            misses: list[tuple[Ints, Floats | float]] = [
                (add(allowed_kw[:1], allowed_kw[1:], (steps[:1], exports[:1], 1.0)), _ORDER),
                *((add(spent_kwh - up_kwh, spent_kwh + down_kwh, end), _MIDNIGHT) for end in ends),
                (add(export_kw, export_kw, (steps, exports, 1.0)), np.where(steps == 0, _NOW, _LATER)),
                (add(wanted_kw[free], wanted_kw[free], low.power_entries(free)), _PLAN),
            ]
            return program.least_missing(misses)

        # With losses the plan's signs are the better guess, but only the necessary draw's are sure to work.
        for injects in (wanted_kw > 0, forced_kw > 0):
            if (box := nearest(injects, keep_signs=False)) is not None:
                # A wrong guess overstates the charge, and would leave a battery short at midnight.
                wrong = rest.fleet.lossy & (np.where(injects, -box.low_kw, box.low_kw) > _ROUNDING)
                kept = nearest(injects ^ wrong, keep_signs=True) if wrong.any() else None
                return follow(rest.fleet, (kept or box).low_kw)
        raise SolverError("the solver found no dispatch for the rest of the day, where one is known to exist")


def _fits(rest: FeasibleSet, power_kw: Floats, export_kw: float) -> bool:
    fleet, states_kwh = rest.fleet, rest.fleet.states_kwh(power_kw)
    return bool(
        abs(rest.export_kw(power_kw)[0] - export_kw) <= _ROUNDING
        and np.abs(power_kw - power_kw.clip(fleet.min_kw, fleet.max_kw)).max() <= _ROUNDING
        and np.abs(states_kwh - states_kwh.clip(fleet.low_kwh, fleet.high_kwh)).max() <= _ROUNDING
        and all(limits.excess_pu(power_kw[:, 0]).max() <= _ROUNDING_PU for limits in rest.network[:1])
    )
