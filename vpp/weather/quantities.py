"""The columns of a weather table, under the names and in the units that publishers give them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Table

_NO_READING = (99.9, 999, 999.9, 9999, -99, -999, -9900, -9999)
"""What EPW, TMY3 and data loggers write for a missing value."""


@dataclass(frozen=True)
class Quantity:
    """Something that a weather table may hold."""

    names: str
    """A pattern for its headings, without their unit or any underscore."""
    units: Mapping[str, tuple[float, float]]
    """For each pattern of a unit, the factor and then the term that give the first unit."""
    bounds: tuple[float, float]
    advice: str

    def columns(self, columns: Sequence[str]) -> dict[str, tuple[float, float]]:
        """The columns that hold it, each with its conversion."""
        return {
            column: conversion
            for column in columns
            for unit, conversion in self.units.items()
            if re.fullmatch(f"({self.names})({unit})", column.replace("_", ""))
        }

    def read(self, table: Table) -> Floats | None:
        """Its value in each row, NaN where that is missing; None if the table has no such column."""
        found = self.columns(table.columns)
        if not found:
            return None
        if len(found) > len(set(found.values())):
            raise InputError(f"{table.source} has columns {' and '.join(map(repr, found))}; keep only one.")
        column, (factor, term) = next(iter(found.items()))
        typed = np.array(table.numbers(column, missing=PLACEHOLDERS), dtype=float)
        values = factor * typed + term
        impossible = (values < self.bounds[0]) | (values > self.bounds[1])
        if (wrong := impossible & ~np.isin(typed, _NO_READING)).any():
            raise table.error(int(wrong.argmax()), column, self.advice)
        return np.where(impossible, np.nan, values)


def _irradiance(names: str) -> Quantity:
    units = {"|wh?(per)?m2|wm": (1.0, 0.0), "kwh?(per)?m2": (1000.0, 0.0)}
    # A pyranometer reads a little below zero at night.
    return Quantity(names, units, (-50, 1600), "which is not an irradiance from 0 to 1600 W/m²")


_DEGREES = "(deg|degrees?|o)?"
TEMPERATURE_C = Quantity(
    r"(2m)?(outdoor|outside|ambient)?(air|drybulb)?(temp|temperature)(air|out|2m)?"
    r"|outdoor|outside|drybulb|tdry|tamb|tair|tout|t2m",
    {
        f"{_DEGREES}(c|celsius)?": (1.0, 0.0),
        f"{_DEGREES}(f|fahrenheit)": (5 / 9, -160 / 9),
        "k|kelvin": (1.0, -273.15),
    },
    (-90, 60),
    "which is no outdoor temperature in °C; if it is in °F or K, head the column temp_f or temp_k",
)
GHI_W_PER_M2 = _irradiance(
    r"ghi|global(horizontal)?(irradiance|radiation)?|(solar)?irradiance|(solar|shortwave)radiation"
)
DNI_W_PER_M2 = _irradiance(r"dni|(directnormal|beam)(irradiance|radiation)?")
DHI_W_PER_M2 = _irradiance(r"dhi|diffuse(horizontal)?(irradiance|radiation)?")
AC_OUTPUT_W = Quantity("acsystemoutput", {"w": (1.0, 0.0)}, (-np.inf, np.inf), "which is not a power")
"""What PVWatts gives for its own array."""
WIND_M_PER_S = Quantity(
    r"wind(speed)?(10m)?|wspd",
    {"|m(per)?s": (1.0, 0.0), "km(per)?h": (1 / 3.6, 0.0), "mph": (0.44704, 0.0), "kn|knots": (0.5144, 0.0)},
    (0, 90),
    "which is not a wind speed from 0 to 90 m/s",
)
