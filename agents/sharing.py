"""Disaggregation policies, as the aggregator calls them: the built-in ones, and users' own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from agents.plugins import chosen
from agents.weights import finite_weights
from groundwork.arrays import Floats
from vpp.disaggregation import POLICIES, Plan, Task, best_for, in_groups


@dataclass(frozen=True)
class Sharing:
    """An award to share. Arrays are [device, traded hour] in kW, injection positive."""

    devices: tuple[str, ...]
    award_kw: Floats
    """By hour."""
    min_kw: Floats
    max_kw: Floats
    """What each device can reach in each hour. States and voltages do not allow all of it at once."""
    rng: np.random.Generator
    """Seeded by the scenario and the date."""
    _task: Task

    def best(self, weights: ArrayLike) -> Floats:
        """The feasible dispatch that meets the award with the greatest Σ weights·power."""
        return best_for(self._task, finite_weights(weights, self.min_kw.shape))


class Disaggregation(ABC):
    """A way of sharing an award among the devices. A new one is made for each day."""

    @abstractmethod
    def dispatch(self, sharing: Sharing) -> ArrayLike:
        """Each device's power [device, hour]. It is carried out as it is, and the auditor judges it."""


def policy(choice: str | type) -> Callable[[Task], Plan]:
    """The built-in policy of this name, or a user's class as one."""
    if isinstance(choice, str) and choice in POLICIES:
        return partial(in_groups, POLICIES[choice])
    own = chosen(choice, Disaggregation, {})  # type: ignore[type-abstract]

    def plan(task: Task) -> Plan:
        fleet = task.feasible.fleet
        copies = task.award_kw.copy(), fleet.min_kw.copy(), fleet.max_kw.copy()
        power_kw = np.array(own().dispatch(Sharing(fleet.names, *copies, task.rng, task)), float)
        if power_kw.shape != fleet.min_kw.shape or not np.isfinite(power_kw).all():
            raise ValueError(
                f"it should return finite kW of shape {fleet.min_kw.shape}, not {power_kw.shape}"
            )
        return Plan(power_kw, own.__name__)

    return plan
