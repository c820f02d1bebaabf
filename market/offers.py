"""What a seller tells the market."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP


@dataclass(frozen=True)
class Offer:
    """For each step of a day, a range of power at one price. Export is positive.

    The market may award any power in each step's range, whatever it awards in the others. Where a range
    excludes zero, the energy up to its nearer end is forced: it is traded at any price.
    """

    seller: str
    min_kw: Floats
    max_kw: Floats
    price_usd_per_mwh: Floats
    no_load_usd: float = 0.0
    """The part of the day's cost that does not depend on the award."""

    def __post_init__(self) -> None:
        by_step = (self.min_kw, self.max_kw, self.price_usd_per_mwh)
        shapes = [np.shape(values) for values in by_step]
        if len(set(shapes)) > 1 or len(shapes[0]) != 1:
            raise ValueError(
                f"{self.seller!r} must offer one range and one price a step, not shapes {shapes}"
            )
        if not (np.isfinite(by_step).all() and np.isfinite(self.no_load_usd)):
            raise ValueError(f"{self.seller!r} offers a number that is not finite")
        if (self.min_kw > self.max_kw).any():
            step = int(np.argmax(self.min_kw > self.max_kw))
            raise ValueError(
                f"{self.seller!r} offers an empty range in step {step}: "
                f"{self.min_kw[step]} to {self.max_kw[step]} kW"
            )

    def cost_usd(self, award_kw: Floats) -> float:
        """The as-bid cost of an award: what the seller said that it needs to be paid."""
        return float(self.price_usd_per_mwh @ award_kw) * MWH_PER_KW_STEP + self.no_load_usd
