"""The model's own load shapes, as their means over one hour.

OpenDSS samples a shape at an instant. To get a mean, each shape is replaced in the engine by a single point,
and the engine's yearly mode then applies it to loads, generators and PV by its own rules.
"""

from dataclasses import dataclass

import numpy as np
from dss import SolveModes

from groundwork.arrays import Floats
from groundwork.days import STEP_HOURS
from groundwork.errors import InputError
from vpp.feeder.engine import Engine

Levels = tuple[tuple[float, ...], ...]
"""For each shape, its multiplier of real power, and that of reactive power if it has one."""

_FOLLOWERS = ("load", "generator", "pvsystem")


@dataclass(frozen=True)
class _Shape:
    name: str
    is_load_kw: bool
    """It states a load's power and no multiplier, so OpenDSS does not scale it."""
    ends_h: Floats
    """Each point holds from the end of the one before, as in OpenDSS, whose first point is at hour 1."""
    totals: tuple[Floats, ...]
    """The integral of each multiplier up to each end."""

    def means(self, start_h: float) -> tuple[float, ...]:
        """A shape that is shorter than the year repeats."""
        laps, hours = np.divmod([start_h, start_h + STEP_HOURS], self.ends_h[-1])
        integrals = (laps * total[-1] + np.interp(hours, self.ends_h, total) for total in self.totals)
        # Rounded, so that the same hour of another day is the same operating point.
        return tuple(round(float(after - before) / STEP_HOURS, 8) for before, after in integrals)


def names_shapes(engine: Engine) -> bool:
    """Whether some element has a shape to follow."""
    elements = (element for kind in _FOLLOWERS for element in engine.each(kind))
    return any(element.Properties(key).Val for element in elements for key in ("yearly", "daily"))


class Shapes:
    """The yearly shapes that the model's elements name, or else their daily ones."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._only_daily: list[tuple[str, str]] = []
        kinds: dict[str, str] = {}
        for kind in _FOLLOWERS:
            for element in engine.each(kind):
                yearly, daily = (element.Properties(key).Val for key in ("yearly", "daily"))
                kinds.setdefault((yearly or daily).lower(), kind)
                if daily and not yearly:
                    self._only_daily.append((element.Name, daily))
        self._shapes = [shape for name in kinds if name and (shape := self._read(name, kinds[name]))]

    def __len__(self) -> int:
        return len(self._shapes)

    def levels(self, hour_of_year: float) -> Levels:
        """The means over the step that begins so many hours after the year did."""
        return tuple(shape.means(hour_of_year) for shape in self._shapes)

    def bind(self) -> None:
        """In a newly built model, let each daily shape stand in for a missing yearly one."""
        for element, shape in self._only_daily:
            self._engine.run(f'edit "{element}" yearly="{shape}"')

    def follow(self) -> None:
        """Make the elements follow their shapes from now on."""
        self._engine.circuit.Solution.Mode = SolveModes.Yearly

    def hold(self, levels: Levels, load_scale: float) -> None:
        """Replace each shape by its level."""
        for shape, level in zip(self._shapes, levels, strict=True):
            scale = load_scale if shape.is_load_kw else 1
            points = " ".join(
                f"{key}=[{scale * value}]" for key, value in zip(("mult", "qmult"), level, strict=False)
            )
            self._engine.run(f'edit "loadshape.{shape.name}" npts=1 interval=1 {points}')

    def _read(self, name: str, kind: str) -> _Shape | None:
        shape = self._engine.circuit.LoadShapes
        shape.Name = name
        if not shape.Npts:
            return None
        ends_h = shape.HrInterval * np.arange(1, shape.Npts + 1) if shape.HrInterval else shape.TimeArray
        ends_h = np.append(0.0, ends_h)
        if not (len(shape.Pmult) == len(ends_h) - 1 == shape.Npts and ends_h[-1] > 0):
            raise InputError(
                f"{self._engine.file}: LoadShape.{name} needs a mult for each point, and its times."
            )
        multipliers = [shape.Pmult]
        # The engine reports a missing multiplier as a single zero.
        if len(shape.Qmult) == shape.Npts and (shape.Npts > 1 or shape.Qmult.any()):
            multipliers.append(shape.Qmult)
        totals = tuple(np.append(0.0, np.cumsum(values * np.diff(ends_h))) for values in multipliers)
        return _Shape(name, kind == "load" and shape.UseActual, ends_h, totals)
