"""Any offer as columns and rows of the clearing's program, in kW and dollars."""

import numpy as np
from scipy import sparse

from groundwork.arrays import Floats, Ints
from groundwork.days import MWH_PER_KW_STEP
from market.clearing.program import Draft
from market.offers import Offer, Planes, Region


def formulate(draft: Draft, offer: Offer) -> tuple[Ints, int, Ints]:
    """The columns of the award, of the switch that accepts the offer, and of all its integers.

    A declined offer has no award and no cost.
    """
    linear = not (offer.concave or offer.profiles)
    accepted = int(
        draft.columns(not offer.declinable, 1, linear * offer.no_load_usd, integer=offer.declinable)
    )
    award = _switched(draft, accepted, offer.min_kw, offer.max_kw, linear * offer.price_usd_per_mwh)
    integers = [np.array([accepted] * offer.declinable, np.int64)]
    if offer.profiles:
        integers.append(chosen := _one_of(draft, accepted, offer.profiles.cost_usd))
        draft.add(_equal_to(draft, award), chosen[:, None], offer.profiles.kw)
    if offer.region:
        own = _region(draft, offer.region, accepted if offer.declinable else None)
        draft.add_matrix(_equal_to(draft, award), own, offer.region.export)
    integers += [_least_plane(draft, offer, planes, award, accepted) for planes in offer.concave]
    return award, accepted, np.concatenate(integers)


def _equal_to(draft: Draft, columns: Ints) -> Ints:
    """Rows that make whatever is added to them equal these columns."""
    rows = draft.rows(np.zeros(len(columns)), 0)
    draft.add(rows, columns, -1)
    return rows


def _between(draft: Draft, switch: int, lower: Floats, upper: Floats) -> Ints:
    """[2, row]: rows that keep whatever is added to both between lower·switch and upper·switch."""
    rows = draft.rows(np.tile([[0.0], [-np.inf]], len(lower)), [[np.inf], [0.0]])
    draft.add(rows, np.array(switch), -np.array([lower, upper]))
    return rows


def _switched(
    draft: Draft, switch: int, lower: Floats, upper: Floats, usd_per_mwh: Floats | float = 0
) -> Ints:
    """Columns that keep their bounds while a switch is on, and are zero while it is off."""
    columns = draft.columns(lower.clip(max=0), upper.clip(min=0), usd_per_mwh * MWH_PER_KW_STEP)
    draft.add(_between(draft, switch, lower, upper), columns)
    return columns


def _one_of(draft: Draft, accepted: int, cost_usd: Floats) -> Ints:
    """Binaries of which exactly one is on if the offer is accepted."""
    switches = draft.columns(0, 1, cost_usd, integer=True)
    draft.add(_equal_to(draft, np.array([accepted])), switches)
    return switches


def _region(draft: Draft, region: Region, accepted: int | None) -> Ints:
    if accepted is None:
        own = draft.columns(region.lower, region.upper)
        draft.add_matrix(draft.rows(region.row_lower, region.row_upper), own, region.matrix)
    else:
        own, rows = (
            _switched(draft, accepted, region.lower, region.upper),
            _between(draft, accepted, region.row_lower, region.row_upper),
        )
        draft.add_matrix(rows.ravel(), own, sparse.vstack([region.matrix] * 2))
    return own


def _least_plane(draft: Draft, offer: Offer, planes: Planes, award: Ints, accepted: int) -> Ints:
    """Each plane has a copy of the award that is zero unless it is chosen. The market picks the cheapest."""
    steps, chosen = list(planes.steps), _one_of(draft, accepted, planes.no_load_usd)
    total = _equal_to(draft, award[steps])
    for switch, price in zip(chosen.tolist(), planes.price_usd_per_mwh, strict=True):
        draft.add(total, _switched(draft, switch, offer.min_kw[steps], offer.max_kw[steps], price))
    return chosen
