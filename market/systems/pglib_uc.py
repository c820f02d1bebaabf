"""A PGLib-UC file as a system on one bus."""

import json
import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, ValidationError, model_validator

from groundwork.errors import InputError
from groundwork.text import read_text
from market.systems.system import System
from market.systems.units import Commitment, CostCurve, Unit, UnitState

_Hours = Annotated[int, Field(ge=0)]


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class _Start(_Record):
    lag: _Hours
    cost: NonNegativeFloat


class _Point(_Record):
    mw: float
    cost: float


class _Thermal(_Record):
    must_run: bool
    power_output_minimum: NonNegativeFloat
    power_output_maximum: NonNegativeFloat
    ramp_up_limit: NonNegativeFloat
    ramp_down_limit: NonNegativeFloat
    ramp_startup_limit: NonNegativeFloat
    ramp_shutdown_limit: NonNegativeFloat
    time_up_minimum: _Hours
    time_down_minimum: _Hours
    power_output_t0: NonNegativeFloat
    unit_on_t0: bool
    time_up_t0: _Hours
    time_down_t0: _Hours
    startup: list[_Start]
    piecewise_production: list[_Point] = Field(min_length=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        least_mw, most_mw = self.power_output_minimum, self.power_output_maximum
        if least_mw > most_mw:
            raise ValueError("power_output_minimum is above power_output_maximum")
        points_mw = [point.mw for point in self.piecewise_production]
        if not math.isclose(min(points_mw), least_mw, abs_tol=0.01) or max(points_mw) < most_mw - 0.01:
            raise ValueError("piecewise_production must run from the minimum output to the maximum")
        if any(hot.lag > cold.lag or hot.cost > cold.cost for hot, cold in pairwise(self.startup)):
            raise ValueError("startup must run from hot to cold, with neither lag nor cost falling")
        return self

    def unit(self, name: str) -> Unit:
        on = self.unit_on_t0
        commitment = Commitment(
            startups=tuple((start.lag, start.cost) for start in self.startup) or ((1, 0.0),),
            min_up_hours=self.time_up_minimum,
            min_down_hours=self.time_down_minimum,
            ramp_up_mw=self.ramp_up_limit,
            ramp_down_mw=self.ramp_down_limit,
            startup_mw=self.ramp_startup_limit,
            shutdown_mw=self.ramp_shutdown_limit,
            must_run=self.must_run,
            initial=UnitState(on, self.time_up_t0 if on else self.time_down_t0, on * self.power_output_t0),
        )
        cost = CostCurve.under([(point.mw, point.cost) for point in self.piecewise_production])
        limits_mw = np.array([[self.power_output_minimum], [self.power_output_maximum]])
        return Unit(name, limits_mw[0], limits_mw[1], cost, commitment=commitment)


class _Renewable(_Record):
    power_output_minimum: list[float]
    power_output_maximum: list[float]

    def unit(self, name: str) -> Unit:
        least_mw, most_mw = np.array(self.power_output_minimum), np.array(self.power_output_maximum)
        return Unit(name, least_mw, most_mw, CostCurve((0.0,)), holds_reserve=False)


class _File(_Record):
    time_periods: int = Field(ge=1)
    demand: list[float]
    reserves: list[NonNegativeFloat] | None = None
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        series = {"demand": self.demand, "reserves": self.reserves}
        for name, plant in self.renewable_generators.items():
            series |= {f"renewable_generators.{name}.{key}": values for key, values in plant}
        for key, values in series.items():
            if values is not None and len(values) != self.time_periods:
                raise ValueError(f"{key} has {len(values)} values, and time_periods is {self.time_periods}")
        for name, plant in self.renewable_generators.items():
            if np.greater(plant.power_output_minimum, plant.power_output_maximum).any():
                raise ValueError(f"renewable_generators.{name} has a minimum above its maximum")
        return self


def is_pglib_uc(text: str) -> bool:
    """Whether this text sets out to be a PGLib-UC file."""
    return re.search(r'"(thermal_generators|time_periods)"\s*:', text) is not None


def read_pglib_uc(path: Path) -> System:
    """The units in the order of their names, so that the order in the file decides nothing."""
    try:
        content = _File.model_validate(json.loads(read_text(path), object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: it is not valid JSON: {error.msg}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        advice = fault["msg"].removeprefix("Value error, ").replace("Field required", "it is missing")
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: {key}{': ' * bool(key)}{advice.replace('Input', 'it')}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    units = [content.thermal_generators[name].unit(name) for name in sorted(content.thermal_generators)]
    units += [content.renewable_generators[name].unit(name) for name in sorted(content.renewable_generators)]
    return System(tuple(units), np.array([content.demand]), reserve_mw=np.array(content.reserves or [0.0]))


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """JSON would keep the last of two units with one name, and lose the other in silence."""
    content: dict[str, object] = {}
    for key, value in pairs:
        if key in content:
            raise ValueError(f"{key!r} is given twice")
        content[key] = value
    return content
