"""The sections of a scenario that describe the fleet's surroundings."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from groundwork.settings import Band, ByHour, ExistingPath, Name, NonNegativeByHour, Settings, ZoneName

EXACT_DEVICES = 1000
"""Up to so many devices, a whole day is one program."""


def _source_of_shape(given: Any) -> str:
    if not isinstance(given, str | Path) or re.fullmatch(r"[-+\d., ]+([eE][-+]?\d+)?", str(given)):
        return "list"
    return "model" if given == "model" else "file"


def _file_named(given: Any) -> Any:
    """`{file: NAME}` is how the other keys name a file."""
    return given["file"] if isinstance(given, dict) and list(given) == ["file"] else given


# The source is chosen before it is checked, so that a fault gets one message and not three.
LoadShapeSource = Annotated[
    Annotated[NonNegativeByHour, Tag("list")]
    | Annotated[Literal["model"], Tag("model")]
    | Annotated[ExistingPath, Tag("file")],
    Discriminator(_source_of_shape),
    BeforeValidator(_file_named),
]


class OwnTariffSettings(Settings):
    """Where one customer's tariff differs from everyone's."""

    buy_usd_per_mwh: ByHour | None = None
    sell_usd_per_mwh: ByHour | None = None


class TariffSettings(Settings):
    """The aggregator buys what customers inject (c_b) and sells them what they draw (c_s)."""

    buy_usd_per_mwh: ByHour
    sell_usd_per_mwh: ByHour
    customers: dict[Name, OwnTariffSettings] | None = None


class WeatherSettings(Settings):
    """A weather file, or a temperature that repeats each day. The other keys say what a file does not."""

    file: ExistingPath | None = None
    outdoor_c: ByHour | None = None
    timezone: ZoneName | None = None
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.outdoor_c is None):
            raise ValueError("give either file or outdoor_c; --set weather.outdoor_c= removes the list")
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude, or neither")
        if self.file is None and (self.timezone, self.latitude) != (None, None):
            raise ValueError("timezone, latitude and longitude describe a file; outdoor_c needs none")
        return self


class FeederSettings(Settings):
    """An OpenDSS model, its load, and its voltage limits."""

    file: ExistingPath
    load_scale: float = Field(default=1.0, ge=0)
    load_shape: LoadShapeSource | None = None
    voltage_pu: Band = (0.95, 1.05)
    margin_pu: Literal["auto"] | Annotated[float, Field(ge=0, le=0.5)] = "auto"
    thermal_limits: bool = False

    @field_validator("voltage_pu")
    @classmethod
    def _per_unit(cls, band: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= band[0] < band[1] <= 2:
            raise ValueError("give two different voltages per unit, from 0 to 2, such as [0.95, 1.05]")
        return band

    @field_validator("margin_pu", mode="wrap")
    @classmethod
    def _auto_or_number(cls, given: Any, parse: ValidatorFunctionWrapHandler) -> Any:
        try:
            return parse(given)
        except ValidationError:
            raise ValueError("give 'auto' or a number from 0 to 0.5, such as 0.005") from None
