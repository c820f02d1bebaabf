"""The sections of a scenario that describe the fleet's surroundings."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from groundwork.settings import Band, ByHour, ExistingPath, Name, NonNegativeByHour, Settings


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
    """The weather, which repeats each day."""

    outdoor_c: ByHour


class FeederSettings(Settings):
    """An OpenDSS model, its load, and its voltage limits."""

    file: ExistingPath
    load_scale: float = Field(default=1.0, ge=0)
    load_shape: NonNegativeByHour | None = None
    voltage_pu: Band = (0.95, 1.05)
    margin_pu: Literal["auto"] | Annotated[float, Field(ge=0, le=0.5)] = "auto"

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
