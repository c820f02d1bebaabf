"""Any offer as a small mixed-integer program, for the clearing to add to its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from groundwork.arrays import Flags, Floats, Ints
from groundwork.days import MWH_PER_KW_STEP
from market.offers import Offer, Planes, Profiles, Region


@dataclass(frozen=True)
class Formulation:
    """Variables v with row_lower ≤ matrix @ v ≤ row_upper, at the as-bid cost `cost_usd` @ v.

    For a day of T steps, v[:T] is the award in kW, and v[T] is 1 if the offer is accepted. A declined offer
    has no award and no cost.
    """

    lower: Floats
    upper: Floats
    integer: Flags
    cost_usd: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


class _Draft:
    """A formulation that is being written."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._width = self._height = 0

    def columns(
        self, lower: ArrayLike, upper: ArrayLike, cost_usd: ArrayLike = 0, integer: bool = False
    ) -> Ints:
        self._columns.append(
            np.array(np.broadcast_arrays(lower, upper, cost_usd, integer), float).reshape(4, -1)
        )
        first, self._width = self._width, self._width + self._columns[-1].shape[1]
        return np.arange(first, self._width)

    def rows(self, lower: ArrayLike, upper: ArrayLike, *terms: tuple[ArrayLike, Ints]) -> None:
        """lower ≤ Σ matrix @ v[columns] ≤ upper."""
        for matrix, columns in terms:
            block = sparse.coo_array(matrix)
            self._entries.append((block.row + self._height, columns[block.col], block.data))
        self._rows.append(np.array([np.broadcast_to(side, block.shape[0]) for side in (lower, upper)], float))
        self._height += block.shape[0]

    def when(self, switch: Ints, lower: Floats, upper: Floats, matrix: ArrayLike, columns: Ints) -> None:
        """lower·switch ≤ matrix @ v[columns] ≤ upper·switch."""
        self.rows(0, np.inf, (matrix, columns), (-lower[:, None], switch))
        self.rows(-np.inf, 0, (matrix, columns), (-upper[:, None], switch))

    def switched_columns(self, switch: Ints, lower: Floats, upper: Floats, cost_usd: ArrayLike = 0) -> Ints:
        """Columns that keep their bounds while a switch is on, and are zero while it is off."""
        columns = self.columns(lower.clip(max=0), upper.clip(min=0), cost_usd)
        self.when(switch, lower, upper, sparse.eye_array(len(columns)), columns)
        return columns

    def one_of(self, accepted: Ints, cost_usd: Floats) -> Ints:
        """Binaries of which exactly one is on if the offer is accepted."""
        switches = self.columns(0, 1, cost_usd, integer=True)
        self.rows(0, 0, (np.ones((1, len(switches))), switches), ([[-1.0]], accepted))
        return switches

    def finished(self) -> Formulation:
        lower, upper, cost_usd, integer = np.hstack(self._columns)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self._height, self._width))
        return Formulation(lower, upper, integer > 0, cost_usd, matrix, *np.hstack(self._rows))


def formulate(offer: Offer) -> Formulation:
    """The offer's awards and their as-bid cost."""
    draft, linear = _Draft(), not (offer.concave or offer.profiles)
    slopes = linear * offer.price_usd_per_mwh * MWH_PER_KW_STEP
    award = draft.columns(offer.min_kw.clip(max=0), offer.max_kw.clip(min=0), slopes)
    accepted = draft.columns(not offer.declinable, 1, linear * offer.no_load_usd, integer=offer.declinable)
    draft.when(accepted, offer.min_kw, offer.max_kw, sparse.eye_array(len(award)), award)
    if offer.profiles:
        _add_profiles(draft, offer.profiles, award, accepted)
    if offer.region:
        _add_region(draft, offer.region, award, accepted if offer.declinable else None)
    for planes in offer.concave:
        _add_planes(draft, offer, planes, award, accepted)
    return draft.finished()


def _add_profiles(draft: _Draft, profiles: Profiles, award: Ints, accepted: Ints) -> None:
    chosen = draft.one_of(accepted, profiles.cost_usd)
    draft.rows(0, 0, (profiles.kw.T, chosen), (-sparse.eye_array(len(award)), award))


def _add_region(draft: _Draft, region: Region, award: Ints, accepted: Ints | None) -> None:
    if accepted is None:
        own = draft.columns(region.lower, region.upper)
        draft.rows(region.row_lower, region.row_upper, (region.matrix, own))
    else:
        own = draft.switched_columns(accepted, region.lower, region.upper)
        draft.when(accepted, region.row_lower, region.row_upper, region.matrix, own)
    draft.rows(0, 0, (region.export, own), (-sparse.eye_array(len(award)), award))


def _add_planes(draft: _Draft, offer: Offer, planes: Planes, award: Ints, accepted: Ints) -> None:
    """Each plane has a copy of the award that is zero unless it is chosen. The market picks the cheapest."""
    steps, each = list(planes.steps), sparse.eye_array(len(planes.steps))
    chosen = draft.one_of(accepted, planes.no_load_usd)
    copies = [
        draft.switched_columns(
            chosen[[plane]], offer.min_kw[steps], offer.max_kw[steps], price * MWH_PER_KW_STEP
        )
        for plane, price in enumerate(planes.price_usd_per_mwh)
    ]
    draft.rows(0, 0, (-each, award[steps]), *((each, copy) for copy in copies))
