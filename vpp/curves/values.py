"""Cost curves as values. x is the fleet's export in kW, and costs are in dollars."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats


@dataclass(frozen=True)
class Box:
    """The least and greatest export of each step over the feasible set."""

    min_kw: Floats
    max_kw: Floats

    def __getitem__(self, steps: slice | list[int]) -> "Box":
        return Box(self.min_kw[steps], self.max_kw[steps])

    @property
    def middle_kw(self) -> Floats:
        return (self.min_kw + self.max_kw) / 2

    @property
    def radius_kw(self) -> Floats:
        return (self.max_kw - self.min_kw) / 2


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

    def mean_usd(self, box: Box) -> float:
        """The mean over a box, in which each step's variance is a third of its radius squared."""
        spread_usd = 0.0 if self.Q is None else np.diag(self.Q) @ box.radius_kw**2 / 3
        return float(self.cost_usd(box.middle_kw) + spread_usd)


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
