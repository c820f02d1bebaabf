"""A concave curve as a few planes that lie above it, for a market that takes only linear terms."""

import numpy as np

from groundwork.arrays import Floats
from vpp.curves.envelope import least_of
from vpp.curves.hours import NO_RANGE_KW
from vpp.curves.values import Box, Curve, Piece


def hourly_planes(curve: Curve, ranges: Box, count: int) -> list[Piece]:
    """At most so many lines above an hourly curve, as near to it as they can be over its step's range."""
    (step,) = curve.steps
    least_kw, most_kw = ranges.min_kw[step], ranges.max_kw[step]
    if most_kw - least_kw < NO_RANGE_KW:
        return [curve.tangent(ranges.middle_kw)]
    if curve.pieces[0].Q is not None:
        # Equal parts, each touched at its middle, are best for a parabola.
        shares = (np.arange(count) + 0.5) / count
        pieces = planes_at(curve, ranges.min_kw + np.outer(shares, 2 * ranges.radius_kw))
    else:
        pieces = list(curve.pieces)
    lines = least_of([(piece.y[0], piece.z) for piece in pieces], least_kw, most_kw).best_lines(count)
    return [Piece(np.array([y]), float(z)) for y, z in zip(lines.slopes, lines.intercepts, strict=True)]


def planes_at(curve: Curve, exports_kw: Floats) -> list[Piece]:
    """The different tangents of a curve at some whole days' exports [k, step]."""
    tangents = (curve.tangent(export_kw) for export_kw in exports_kw)
    return list({tangent.y.round(12).tobytes(): tangent for tangent in tangents}.values())
