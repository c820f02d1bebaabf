"""The search for the linear model's worst error, and the room that allows for it.

The error is nearly quadratic in the dispatch, and has either sign because the phases pull on each other. Its
worst case is searched for among the dispatches that the linear model accepts, and measured in OpenDSS.

Room only shrinks, so what was safe earlier in a search stays safe.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import InputError, SolverError
from vpp.feeder.ascent import ascend
from vpp.feeder.effort import effort_for
from vpp.feeder.extremes import SLACK_PU, Extremes
from vpp.feeder.feeder import Feeder, OperatingPoint
from vpp.feeder.likeness import Likeness
from vpp.feeder.room import OUTWARD, Room
from vpp.feeder.trials import LEAN, SPENT_PU, TOLERANCE_PU, Trial, margin_for

_NEAR_PU = 0.01
_LIMITS = 20
"""So many unlike limits are attacked in a round."""
_ROUNDS = 6
_LEAST_REACH = 0.25
"""A limit is out of reach if no corner takes its row this share of the way."""
_ROUGH_PU = 0.01
"""An error this large may have peaks that the first starts miss by more than the safety factor."""

_MOST_DEVICE_CUTS = 40
_PROGRESS = 0.97

Limit = tuple[int, int]
"""A side and a row."""


class Search:
    """An adversary that tries to break the limits, and the room that survives it."""

    def __init__(
        self,
        feeder: Feeder,
        point: OperatingPoint,
        necessary_kw: Floats,
        limit_pu: Floats,
        room: Room,
        nearer_pu: Floats | float = 0,
    ) -> None:
        """`limit_pu` is how far each row may truly move. `room` is where to start, and holds the draw.

        The adversary chooses its targets as if the limits were `nearer_pu` nearer.
        """
        self._feeder, self._point, self._room, self._nearer_pu = feeder, point, room, nearer_pu
        self._effort = effort = effort_for(len(necessary_kw))
        self._extremes = Extremes(point, room.devices_kw.max(axis=0), effort.slack_share, effort.new_rows)
        self._likeness = Likeness(point, room.devices_kw.sum(axis=0))
        try:
            necessary = Trial.of(feeder, point, necessary_kw)
        except SolverError:
            raise InputError(
                f"the feeder cannot carry the {-necessary_kw.sum():,.0f} kW that the devices must draw: "
                "the power flow does not converge. Give them wider limits, or make them smaller."
            ) from None
        self._least = Room.taken_by(necessary_kw, necessary.linear_pu[1])
        self._true_pu = np.maximum(limit_pu, necessary.linear_pu + necessary.error_pu).clip(min=0)
        self._spare_pu = np.maximum(self._true_pu + TOLERANCE_PU - self._least.rows_pu, SLACK_PU)
        """The greatest error that a row can absorb with its own margin."""
        self._known_pu = necessary.error_pu.clip(min=0)
        """The error at the necessary draw is exact, and needs no safety factor."""
        self.trials: list[Trial] = []
        self.cuts = self._device_cuts = 0
        self._unsafe: Limit | None = None

    def safe_room(self) -> Room:
        phases = self._likeness.phase_directions()
        corners = [np.array(signs) @ phases for signs in product((1, -1), repeat=len(phases))]
        for direction in (self._point.export_per_kw, -self._point.export_per_kw, *corners):
            self._try(self._extremes.furthest(direction, self._room))
        seeds = [trial.power_kw for trial in self.trials]
        self._probe_far_limits()
        for limit in self._targets():
            for start in self._starts(limit):
                self._try(self._climb(limit, start, self._effort.steps))
        self._attack_pinned(lambda: seeds[len(self.trials) % len(seeds)])
        gauges = self._point.gauges
        if self.cuts or gauges.rows > gauges.voltages or np.abs(self._errors()).max() > _ROUGH_PU:
            self._attack_at_random()
        if self._unsafe is not None:
            logging.getLogger(__name__).warning(
                f"{self._point.gauges.name(self._unsafe[1])} is at a limit with the fleet drawing only what "
                "it must, and no margin was found that holds it there. Try a lighter load or wider limits."
            )
        self._allow_for(self._errors())
        return self._room

    def _errors(self) -> Floats:
        return np.array([trial.error_pu for trial in self.trials])

    def _allow_for(self, errors_pu: Floats) -> None:
        self._room = self._room.capped(self._true_pu + SPENT_PU - margin_for(errors_pu)).widened(self._least)

    def _probe_far_limits(self) -> None:
        """The corners can leave a row far from a limit that a dispatch aimed at that row reaches."""
        reach_pu = np.max([trial.linear_pu for trial in self.trials], axis=0)
        share = reach_pu / (self._room.rows_pu + SLACK_PU) * (self._nearness() <= 0)
        for side, row in self._likeness.representatives(lambda: share - _LEAST_REACH, _LIMITS):
            slopes = OUTWARD[side] * self._point.voltage_slopes(np.array([row]))[0]
            power_kw = self._extremes.furthest(slopes, self._room)
            if self._nearness()[side, row] + slopes @ power_kw - reach_pu[side, row] > 0:
                self._try(power_kw)

    def _targets(self) -> Iterator[Limit]:
        """Voltages and currents have a budget each, or the many rows of the currents would take it all."""
        is_voltage = np.arange(self._point.gauges.rows) < self._point.gauges.voltages
        yield from self._likeness.representatives(lambda: self._nearness() * is_voltage, _LIMITS)
        yield from self._likeness.representatives(lambda: self._nearness() * ~is_voltage, _LIMITS)

    def _nearness(self) -> Floats:
        """Positive for the limits that the fleet may be able to reach."""
        reach_pu = np.max([trial.linear_pu for trial in self.trials], axis=0)
        return (
            reach_pu
            + np.abs(self._errors()).max(axis=0) / 2
            + _NEAR_PU
            + self._nearer_pu
            - self._room.rows_pu
        )

    def _pinning(self) -> Floats:
        """Positive for the limits that lie too near the idle voltage to take a generous margin."""
        spare_pu = np.maximum(self._spare_pu - self._nearer_pu, SLACK_PU)
        return 1.5 * np.abs(self._errors()).max(axis=0) / spare_pu - 1

    def _starts(self, limit: Limit) -> Iterator[Floats]:
        """The most harmful dispatches so far that are unlike each other."""
        trials = sorted(self.trials, key=lambda trial: -trial.error_pu[limit] - trial.linear_pu[limit] / 20)
        for _ in range(self._effort.starts):
            if trials:
                yield trials[0].power_kw
                taken = trials[0].linear_pu
                radius = np.linalg.norm(taken) / 2
                trials = [trial for trial in trials if np.linalg.norm(trial.linear_pu - taken) > radius]

    def _attack_pinned(self, start_kw: Callable[[], Floats]) -> None:
        """Such limits have little to spare, so climb to each until several starts in a row do no harm."""
        for limit in self._likeness.representatives(self._pinning, _LIMITS):
            harmless = 0
            while harmless < self._effort.pinned_starts and self._unsafe is None:
                cuts = self.cuts
                self._try(self._climb(limit, start_kw(), self._effort.pinned_steps))
                harmless = harmless + 1 if self.cuts == cuts else 0

    def _attack_at_random(self) -> None:
        """Climb to each near limit from seeded vertices, until a whole round does no harm."""
        rng, devices = np.random.default_rng(0), len(self._room.devices_kw.T)

        def start_kw() -> Floats:
            return self._extremes.furthest(rng.standard_normal(devices), self._room)

        for _ in range(_ROUNDS):
            cuts, lost_pu = self.cuts, 0.0
            for limit in self._targets():
                before_pu = self._room.rows_pu[limit]
                self._try(self._climb(limit, start_kw(), self._effort.pinned_steps))
                lost_pu = max(lost_pu, before_pu - self._room.rows_pu[limit])
            self._attack_pinned(start_kw)
            if self.cuts == cuts and lost_pu <= TOLERANCE_PU:
                return

    def _climb(self, limit: Limit, start_kw: Floats, steps: int) -> Floats:
        """A dispatch that locally maximises the second-order error at a limit, leaning towards that limit."""
        side, node = limit
        discounted = (1 - LEAN) * self._point.voltage_slopes(np.array([node]))[0]

        def gradient(power_kw: Floats) -> Floats:
            return OUTWARD[side] * (self._point.model.slopes_at(node, power_kw) - discounted)

        furthest = partial(self._extremes.furthest, room=self._room)
        return ascend(gradient, furthest, start_kw, steps=steps, least_gain=TOLERANCE_PU / 10)

    def _try(self, power_kw: Floats) -> None:
        """Measure a dispatch, and shrink the room to allow for its error.

        A row whose margin would pass its idle value cannot protect itself. Then other room is cut until the
        worst dispatch that remains is mild enough.
        """
        before = np.inf
        while True:
            try:
                trial = Trial.of(self._feeder, self._point, power_kw)
            except SolverError:
                if not self._cut_devices(power_kw, 0.7):
                    raise
                power_kw = self._extremes.furthest(power_kw, self._room)
                continue
            overrun = trial.threat_pu(self._least.rows_pu, self._known_pu) / self._spare_pu
            side, row = divmod(int(overrun.argmax()), overrun.shape[1])
            if (worst := overrun[side, row]) <= 1 or self._unsafe is not None:
                break
            # The error goes as the square of the swing.
            share = max(self._effort.cut_share / np.sqrt(worst), 0.4)
            # Devices can drive current without moving any voltage, and then only their own room helps.
            helped = worst < _PROGRESS * before
            if not (
                (helped and self._cut_voltages(trial.linear_pu, share)) or self._cut_devices(power_kw, share)
            ):
                self._unsafe = side, row
                break
            power_kw, before = self._climb((side, row), power_kw, self._effort.pinned_steps), worst
        self.trials.append(trial)
        self._allow_for(trial.error_pu[None])

    def _cut_voltages(self, linear_pu: Floats, share: float) -> bool:
        """Exclude a dispatch by capping its largest swings at a share. False if that cannot be done."""
        swing_pu = np.minimum(linear_pu, self._room.rows_pu) - self._least.rows_pu
        swing_pu[:, self._point.gauges.voltages :] = 0
        if swing_pu.max() < SLACK_PU or self.cuts >= self._effort.voltage_cuts:
            return False
        self.cuts += 1
        cap_pu = share * swing_pu.max()
        self._room = self._room.capped(np.where(swing_pu > cap_pu, self._least.rows_pu + cap_pu, np.inf))
        return True

    def _cut_devices(self, power_kw: Floats, share: float) -> bool:
        """Exclude a dispatch by taking room from each device, on the side where it is."""
        spare_kw = self._room.devices_kw - self._least.devices_kw
        kept_kw = self._least.devices_kw + share * spare_kw
        beyond = OUTWARD * power_kw > kept_kw
        # A small device at its limit would otherwise take every cut, and the large ones none.
        if (OUTWARD * power_kw)[beyond].sum() <= 0.1 * np.abs(power_kw).sum():
            beyond = spare_kw > 0
        if self._device_cuts == _MOST_DEVICE_CUTS or not beyond.any():
            return False
        self.cuts += 1
        self._device_cuts += 1
        self._room = replace(self._room, devices_kw=np.where(beyond, kept_kw, self._room.devices_kw))
        return True
