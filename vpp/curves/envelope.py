"""Hourly concave curves, from the exact worst payment V_t that the sandwich method finds."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.curves.hours import NO_RANGE_KW, Hour
from vpp.curves.linear import hourly_line
from vpp.curves.values import Curve, Piece
from vpp.solvers.highs import Highs

_EXACT_USD = 1e-7


@dataclass(frozen=True)
class Envelope:
    """The least of some covering lines, steepest first, each of which is the least somewhere in the range."""

    slopes: Floats
    intercepts: Floats
    least_kw: float
    most_kw: float

    @property
    def corners(self) -> tuple[Floats, Floats]:
        """x and cost at the two ends, and wherever two lines cross."""
        crossings_kw = -np.diff(self.intercepts) / np.diff(self.slopes)
        export_kw = np.concatenate([[self.least_kw], crossings_kw, [self.most_kw]])
        export_kw = np.sort(export_kw.clip(self.least_kw, self.most_kw))
        return export_kw, (np.outer(export_kw, self.slopes) + self.intercepts).min(axis=1)

    @property
    def mean_usd(self) -> float:
        export_kw, cost_usd = self.corners
        return float(np.trapezoid(cost_usd, export_kw) / (self.most_kw - self.least_kw))

    def best_lines(self, count: int) -> "Envelope":
        """The covering fit of at most so many lines with the least mean.

        Turning a line about a corner of V lowers the area one way or the other until it lies along an edge,
        so the best fit uses V's own lines. Its area is a sum over neighbouring pairs: a shortest path.
        """
        slopes, intercepts = self.slopes, self.intercepts
        if count >= len(slopes):
            return self
        ordered = np.triu(np.ones((len(slopes),) * 2, bool), 1)
        rise, turn = np.subtract.outer(intercepts, intercepts), np.subtract.outer(slopes, slopes)
        # Changing from line i to line j where they cross adds the difference of their integrals up to there.
        change = np.divide(-(rise**2), 2 * turn, out=np.full(rise.shape, np.inf), where=ordered)
        area, paths = (
            -(slopes * self.least_kw / 2 + intercepts) * self.least_kw,
            np.arange(len(slopes))[:, None],
        )
        for _ in range(count - 1):
            before = (area[:, None] + change).argmin(axis=0)
            area = (area[:, None] + change).min(axis=0)
            paths = np.column_stack([paths[before], np.arange(len(slopes))])
        kept = paths[(area + (slopes * self.most_kw / 2 + intercepts) * self.most_kw).argmin()]
        return Envelope(slopes[kept], intercepts[kept], self.least_kw, self.most_kw)


def sandwich(hour: Hour) -> Envelope:
    """V_t: push each chord between known points up until it touches, until no chord moves.

    Only the lines that result are kept. They lie outside V_t, so they cover at any tolerance.
    """
    lines, chords = [], [hour.ends]
    while chords:
        left, right = chords.pop()
        if right[0] - left[0] < NO_RANGE_KW:
            continue
        slope = (right[1] - left[1]) / (right[0] - left[0])
        intercept, touched = hour.support(slope)
        if touched[1] - left[1] - slope * (touched[0] - left[0]) > _EXACT_USD:
            chords += [(left, touched), (touched, right)]
        else:
            lines.append((slope, intercept))
    return least_of(lines, hour.ends[0][0], hour.ends[1][0])


def least_of(lines: list[tuple[float, float]], least_kw: float, most_kw: float) -> Envelope:
    """The envelope of some (slope, intercept) over a range."""
    kept: list[tuple[float, float, float]] = []
    for slope, intercept in sorted(lines, reverse=True):
        while kept and (slope - kept[-1][0]) * kept[-1][2] + intercept - kept[-1][1] <= _EXACT_USD / 10:
            kept.pop()
        if not kept:
            kept.append((slope, intercept, least_kw))
        elif (slope - kept[-1][0]) * most_kw + intercept - kept[-1][1] < -_EXACT_USD / 10:
            kept.append((slope, intercept, (intercept - kept[-1][1]) / (kept[-1][0] - slope)))
    slopes, intercepts, _from_kw = np.array(kept).T
    return Envelope(slopes, intercepts, least_kw, most_kw)


def hourly_piecewise(hour: Hour, pieces: int | None = None) -> Curve:
    """V_t itself, or its best covering fit with at most so many pieces."""
    if hour.box.radius_kw[0] < NO_RANGE_KW:
        return hourly_line(hour, 0.0)
    envelope = sandwich(hour)
    envelope = envelope.best_lines(pieces) if pieces else envelope
    lines = zip(envelope.slopes, envelope.intercepts, strict=True)
    return Curve((hour.step,), tuple(Piece(np.array([y]), float(z)) for y, z in lines), envelope.mean_usd)


def hourly_quadratic(hour: Hour) -> Curve:
    """The concave quadratic with the least mean that is above the envelope's corners, and so above it all."""
    (middle_kw,), (radius_kw,) = hour.box.middle_kw, hour.box.radius_kw
    if radius_kw < NO_RANGE_KW:
        return hourly_line(hour, 0.0)
    export_kw, cost_usd = sandwich(hour).corners
    # a·s² + b·s + c, with s in [−1, 1] and the costs in [0, 1].
    scaled, spread_usd = (export_kw - middle_kw) / radius_kw, float(np.ptp(cost_usd)) or 1.0
    lp, rows = Highs(), np.arange(len(scaled))
    columns = lp.add_columns(np.full(3, -100.0), np.array([0.0, 100, 100]))
    entries = rows.repeat(3), np.tile(columns, len(rows)), np.vander(scaled, 3).ravel()
    lp.add_rows((cost_usd - cost_usd.min()) / spread_usd, np.full(len(rows), 1000.0), entries)
    # Among equal means, the straightest.
    if (best := lp.maximise(np.array([-1 / 3 + 1e-8, 0, -1]))) is None:
        raise SolverError("the solver found no quadratic above a bounded function")
    a, b = best.values[:2] * spread_usd / (radius_kw**2, radius_kw)
    through_origin = Piece(np.array([b - 2 * a * middle_kw]), 0.0, np.array([[a]]))
    piece = through_origin.raised(float((cost_usd - through_origin.cost_usd(export_kw[:, None])).max()))
    return Curve((hour.step,), (piece,), piece.mean_usd(hour.box))
