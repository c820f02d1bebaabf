"""Cost curves as values. x is the fleet's export in kW, and costs are in dollars."""

from dataclasses import dataclass, replace

import numpy as np

from groundwork.arrays import Floats, Ints

_TOUCHING_USD = 1e-9


@dataclass(frozen=True)
class Box:
    """The least and greatest export of each step over the feasible set."""

    min_kw: Floats
    max_kw: Floats
    gap_kw: float = 0.0
    """The most by which a step's range can be wider than the true one. Zero unless the fleet is large."""
    binding_rows: tuple[tuple[Ints, Ints], ...] = ()
    """The network's rows that bind each end of each step taken alone. They are a hint to later programs."""

    def __getitem__(self, steps: slice | list[int]) -> "Box":
        return Box(self.min_kw[steps], self.max_kw[steps])

    @property
    def middle_kw(self) -> Floats:
        return (self.min_kw + self.max_kw) / 2

    @property
    def radius_kw(self) -> Floats:
        return (self.max_kw - self.min_kw) / 2

    def at_share(self, share: float) -> Floats:
        """The export that lies this far up each step's range."""
        return self.min_kw + share * (self.max_kw - self.min_kw)


@dataclass(frozen=True)
class Piece:
    """xᵀQx + yᵀx + z."""

    y: Floats
    z: float
    Q: Floats | None = None

    def cost_usd(self, export_kw: Floats) -> Floats:
        """The value at one export [step], or at several [k, step]."""
        linear = export_kw @ self.y + self.z
        return linear if self.Q is None else linear + ((export_kw @ self.Q) * export_kw).sum(axis=-1)

    def slopes_at(self, export_kw: Floats) -> Floats:
        """The gradient, in dollars per kW."""
        return self.y if self.Q is None else self.y + 2 * self.Q @ export_kw

    def raised(self, by_usd: float) -> "Piece":
        return replace(self, z=self.z + by_usd)

    def mean_usd(self, box: Box) -> float:
        """The mean over a box, in which each step's variance is a third of its radius squared."""
        spread_usd = 0.0 if self.Q is None else np.diag(self.Q) @ box.radius_kw**2 / 3
        return float(self.cost_usd(box.middle_kw) + spread_usd)


@dataclass(frozen=True)
class Round:
    """Bounds on the least mean that a covering quadratic can have, after one round of the search for it."""

    lower_usd: float | None
    """The master's optimum; None while the day is still solved in blocks."""
    upper_usd: float
    """The mean of the best curve that is proved to cover."""
    shortfall_usd: float | None = None
    """The most by which a dispatch was found to exceed the master's curve: the paper's −S."""


@dataclass(frozen=True)
class Curve:
    """The least of some pieces. It covers the payments in its own steps."""

    steps: tuple[int, ...]
    pieces: tuple[Piece, ...]
    mean_usd: float
    objective: str = "box"
    """The mean that was minimised: over the `box`, or if that is unbounded, over `feasible` points."""
    margin_usd: float = 0.0
    """What z was raised by to close an unfinished proof."""
    mean_over: str = "box"
    """Or `sample`, where `mean_usd` is over a seeded sample of feasible exports."""
    history: tuple[Round, ...] = ()

    @property
    def gap_usd(self) -> float | None:
        """For a multi-step quadratic: how far its mean can be above the least, if that is known."""
        last = self.history[-1] if self.history else None
        return None if last is None or last.lower_usd is None else max(last.upper_usd - last.lower_usd, 0.0)

    def tangent(self, export_kw: Floats) -> Piece:
        """The plane that touches this concave curve at a whole day's export, and so lies above it."""
        own_kw, cost_usd = export_kw[list(self.steps)], self.cost_usd(export_kw)
        touching = [piece for piece in self.pieces if piece.cost_usd(own_kw) <= cost_usd + _TOUCHING_USD]
        if len(self.pieces) == 1 and touching[0].Q is None:
            return touching[0]
        slopes = np.mean([piece.slopes_at(own_kw) for piece in touching], axis=0)
        return Piece(slopes, float(np.mean([piece.cost_usd(own_kw) for piece in touching]) - slopes @ own_kw))

    def cost_usd(self, export_kw: Floats) -> float:
        """The curve at a whole day's export."""
        own_kw = export_kw[list(self.steps)]
        return min(float(piece.cost_usd(own_kw)) for piece in self.pieces)


@dataclass(frozen=True)
class DayCurves:
    """Curves that share out a day's steps. The day's cost is their sum."""

    form: str
    span: str
    box: Box
    baseline_kw: Floats
    curves: tuple[Curve, ...]

    def cost_usd(self, export_kw: Floats) -> float:
        return sum(curve.cost_usd(export_kw) for curve in self.curves)

    @property
    def is_concave(self) -> bool:
        return self.form in ("quadratic", "piecewise")

    def tangent(self, export_kw: Floats) -> Piece:
        """The plane over the whole day that touches every curve at an export."""
        tangents = [curve.tangent(export_kw) for curve in self.curves]
        return Piece(np.concatenate([piece.y for piece in tangents]), sum(piece.z for piece in tangents))
