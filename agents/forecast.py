"""Tomorrow's prices, as scenarios drawn from the prices already published."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from groundwork.arrays import Floats
from groundwork.days import Day

History = Sequence[tuple[Day, Floats]]

# With no history: a weekday of low night prices and an evening peak, at three levels.
_SHAPE_USD_PER_MWH = np.interp(range(24), [0, 4, 7, 12, 15, 18, 20, 23], [30, 24, 42, 45, 60, 90, 65, 35])
_LEVELS = np.array([0.7, 1.0, 1.4])


class Forecaster(ABC):
    """A way of forecasting prices. A new one is made for each day, so it has nothing but the history."""

    history_days: ClassVar[int] = 14
    """How many past days it is shown, at most."""

    @abstractmethod
    def scenarios(self, day: Day, history: History) -> ArrayLike:
        """Equally likely prices [scenario, traded hour] in $/MWh, from earlier days' prices, oldest first."""


class LatestDays(Forecaster):
    """Each of the latest days is a scenario, matched by clock hour across a change of clocks."""

    def scenarios(self, day: Day, history: History) -> Floats:
        hours = [start.hour for start in day.starts]
        past = [
            np.interp(hours, [start.hour for start in old.starts], prices)
            for old, prices in history
            if len(old)
        ]
        return np.array(past) if past else np.outer(_LEVELS, _SHAPE_USD_PER_MWH[hours])


FORECASTERS: dict[str, type[Forecaster]] = {"latest-days": LatestDays}
