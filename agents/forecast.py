"""Tomorrow's prices, as scenarios drawn from the prices already published."""

from collections import deque

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day

HISTORY_DAYS = 14

# With no history: a weekday of low night prices and an evening peak, at three levels.
_SHAPE_USD_PER_MWH = np.interp(range(24), [0, 4, 7, 12, 15, 18, 20, 23], [30, 24, 42, 45, 60, 90, 65, 35])
_LEVELS = np.array([0.7, 1.0, 1.4])


class PriceHistory:
    """The latest days' prices, each an equally likely scenario for the next."""

    def __init__(self) -> None:
        self._days: deque[tuple[Day, Floats]] = deque(maxlen=HISTORY_DAYS)

    def record(self, day: Day, price_usd_per_mwh: Floats) -> None:
        """Remember prices that the market has published."""
        self._days.append((day, price_usd_per_mwh))

    def scenarios_usd_per_mwh(self, day: Day) -> Floats:
        """Prices [scenario, step], matched by clock hour so that a change of clocks shifts nothing."""
        hours = [start.hour for start in day.starts]
        past = [
            np.interp(hours, [start.hour for start in earlier.starts], prices)
            for earlier, prices in self._days
            if len(earlier)
        ]
        return np.array(past) if past else np.outer(_LEVELS, _SHAPE_USD_PER_MWH[hours])
