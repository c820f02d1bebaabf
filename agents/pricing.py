"""The aggregator's choice of cost curves for a day, and of where the offered tangent touches them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agents.settings import AggregatorSettings
from agents.strategies import range_weights
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP
from market.conform import allowed_prices
from market.rules import RuleSettings
from vpp.budget import Budget
from vpp.curves.fit import fit_curves
from vpp.curves.fitted import least_squares_lines
from vpp.curves.linear import flat_slopes
from vpp.curves.tangents import as_one_plane, lines_at, lines_touching
from vpp.curves.values import Box, DayCurves
from vpp.deliverable import Deliverable
from vpp.feasible import FeasibleSet
from vpp.merit_order import chord_slopes

_CHORD_PASSES = 2
_EDGE_SHARE = 0.1
_ROUNDING_KW = 1e-3


def pricings(
    settings: AggregatorSettings,
    rules: RuleSettings,
    covered: FeasibleSet,
    deliverable: Deliverable,
    scenarios: Floats,
) -> Iterator[tuple[DayCurves, Floats, RuleSettings]]:
    """Curves, the export at which to touch them, and the rules to bid by: the wanted ones, then plainer ones.

    A rule against no-load costs can leave a tangent no way to cover. A flat line needs no such cost.
    """
    curves, touch_kw = _wanted(settings, covered, deliverable, scenarios)
    yield curves, touch_kw, rules
    if rules.concave_offers and curves.is_concave:
        yield curves, touch_kw, rules.model_copy(update={"concave_offers": False})
    slopes = allowed_prices(flat_slopes(covered) / MWH_PER_KW_STEP, rules) * MWH_PER_KW_STEP
    yield replace(lines_at(covered, slopes), form="flat"), touch_kw, rules


def _wanted(
    settings: AggregatorSettings, covered: FeasibleSet, deliverable: Deliverable, scenarios: Floats
) -> tuple[DayCurves, Floats]:
    def offered(slopes: Floats) -> Box:
        box = deliverable.without_network.box(*range_weights(scenarios, slopes / MWH_PER_KW_STEP))
        return Box(box.min_export_kw, box.max_export_kw)

    touch = settings.touch
    if settings.curve == "linear" and touch != "middle":
        if touch == "chord":
            # The best range depends on the slopes, and the chord on the range. Each pass improves on both.
            # Any slope can be made to cover, so the search for one may leave the network out.
            slopes = flat_slopes(covered)
            for _ in range(_CHORD_PASSES):
                ranges = offered(slopes)
                slopes = chord_slopes(covered, ranges.min_kw, ranges.max_kw)
            lines = lines_at(covered, slopes)
        else:
            lines = lines_touching(covered, touch)
        return as_one_plane(covered, lines) if settings.span == "horizon" else lines, lines.box.middle_kw

    if settings.curve == "fitted":
        curves = least_squares_lines(covered)
    else:
        curves = fit_curves(
            covered, settings.curve, settings.span, Budget(settings.curve_work), settings.pieces
        )
    if touch == "middle" or not curves.is_concave:
        return curves, curves.box.middle_kw
    if touch != "chord":
        return curves, curves.box.at_share(touch)
    # A parabola's tangent at the middle of a range is parallel to its chord.
    return curves, _off_the_edges(offered(flat_slopes(covered)).middle_kw, curves.box, covered)


def _off_the_edges(export_kw: Floats, box: Box, covered: FeasibleSet) -> Floats:
    """An export that was chosen without the network, kept clear of the ends of the box that the network sets.

    The last kW there can take most of the fleet to win, so the worst payment is all but vertical.
    """
    least_kw, most_kw = covered.export_kw(covered.fleet.min_kw), covered.export_kw(covered.fleet.max_kw)
    return export_kw.clip(
        np.where(box.min_kw > least_kw + _ROUNDING_KW, box.at_share(_EDGE_SHARE), -np.inf),
        np.where(box.max_kw < most_kw - _ROUNDING_KW, box.at_share(1 - _EDGE_SHARE), np.inf),
    )
