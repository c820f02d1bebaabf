"""What a seller tells the market."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP

_SAME_PROFILE_KW = 1e-3


@dataclass(frozen=True)
class Planes:
    """A concave cost for some steps: the least of several planes, [plane, step] and [plane]."""

    steps: tuple[int, ...]
    price_usd_per_mwh: Floats
    no_load_usd: Floats

    def cost_usd(self, award_kw: Floats) -> float:
        """At a whole day's award."""
        energy_mwh = award_kw[list(self.steps)] * MWH_PER_KW_STEP
        return float((self.price_usd_per_mwh @ energy_mwh + self.no_load_usd).min())


@dataclass(frozen=True)
class Profiles:
    """An exclusive group of whole days [profile, step], each at its own cost. A mixture is not on offer."""

    kw: Floats
    cost_usd: Floats

    def chosen(self, award_kw: Floats) -> int:
        """Which profile an award is."""
        misses_kw = np.abs(self.kw - award_kw).max(axis=1)
        if misses_kw.min() > _SAME_PROFILE_KW:
            raise ValueError("the award is none of the offered profiles")
        return int(misses_kw.argmin())


@dataclass(frozen=True)
class Region:
    """Plain linear constraints on variables v of the seller's own, with the award equal to `export` @ v."""

    lower: Floats
    upper: Floats
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    export: csr_array


@dataclass(frozen=True)
class Offer:
    """For each step of a day, a range of power at one price. Export is positive.

    The market may award any power in each step's range, whatever it awards in the others. Where a range
    excludes zero, the energy up to its nearer end is forced: it is traded at any price. The optional fields
    tie the steps together, or replace the price, which then only says what a typical MWh costs.
    """

    seller: str
    min_kw: Floats
    max_kw: Floats
    price_usd_per_mwh: Floats
    no_load_usd: float = 0.0
    """The part of the day's cost that does not depend on the award."""
    bus: int | None = None
    """Where it is delivered, in a system that has a network."""
    concave: tuple[Planes, ...] = ()
    """Costs that share out the steps, in place of the price and the no-load cost."""
    profiles: Profiles | None = None
    region: Region | None = None
    declinable: bool = False
    """Whether the market may decline the whole day, forced energy and no-load cost included."""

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

    @property
    def is_plain(self) -> bool:
        """Whether each step clears by itself, at one price."""
        return not (self.concave or self.profiles or self.region or self.declinable)

    def cost_usd(self, award_kw: Floats) -> float:
        """The as-bid cost of an accepted award: what the seller said that it needs to be paid."""
        if self.profiles:
            return float(self.profiles.cost_usd[self.profiles.chosen(award_kw)])
        if self.concave:
            return sum(planes.cost_usd(award_kw) for planes in self.concave)
        return float(self.price_usd_per_mwh @ award_kw) * MWH_PER_KW_STEP + self.no_load_usd
