"""The `uncertainty` section of a scenario. The rest of the scenario is then the forecast."""

from pydantic import Field, field_validator

from groundwork.settings import Settings, Share
from vpp.settings import LoadShapeSource, WeatherSettings


class ErrorSettings(Settings):
    """How far each quantity can be from its forecast, either way, in any hour."""

    sun: Share = 0.0
    outdoor_c: float = Field(default=0.0, ge=0, le=30)
    load: Share = 0.0


class UncertaintySettings(Settings):
    """What the aggregator guards against, and what really happens."""

    band: ErrorSettings | None = None
    error: ErrorSettings = Field(default_factory=ErrorSettings)
    weather: WeatherSettings | None = None
    load_shape: LoadShapeSource | None = None

    @field_validator("load_shape")
    @classmethod
    def _not_the_models(cls, shape: object) -> object:
        if shape == "model":
            raise ValueError("the model's shapes can only be the forecast; give a list by hour or a file")
        return shape
