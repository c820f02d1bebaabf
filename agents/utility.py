"""The distribution utility: it may limit the fleet's export, and cut back a dispatch that is unsafe."""

from collections.abc import Callable
from datetime import datetime

import mesa
import numpy as np

from agents.settings import UtilitySettings
from groundwork.arrays import Floats

_CUTS = np.linspace(0.05, 1, 20)


class DistributionUtility(mesa.Agent):
    """Acts in real time; the aggregator does not know its orders when it makes an offer."""

    def __init__(self, model: mesa.Model, settings: UtilitySettings) -> None:
        super().__init__(model)
        self._settings = settings

    def allowed_kw(self, start: datetime) -> tuple[float, float]:
        """The least and greatest export in the step from this time. Later orders narrow earlier ones."""
        allowed = np.array([-np.inf, np.inf])
        for derate in self._settings.derates:
            if derate.applies(start):
                allowed = np.clip(allowed, derate.min_kw, derate.max_kw)
        return float(allowed[0]), float(allowed[1])

    def review(
        self, setpoints_kw: Floats, gentlest_kw: Callable[[], Floats], is_unsafe: Callable[[Floats], bool]
    ) -> Floats | None:
        """The override, if one is needed: the least cut towards the necessary draw that is safe."""
        if not (self._settings.override and is_unsafe(setpoints_kw)):
            return None
        safe_kw = gentlest_kw()
        cut_back = (setpoints_kw + cut * (safe_kw - setpoints_kw) for cut in _CUTS)
        return next((power_kw for power_kw in cut_back if not is_unsafe(power_kw)), safe_kw)
