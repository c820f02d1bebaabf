"""The `aggregator` section of a scenario."""

from typing import Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from groundwork.settings import Settings, Share
from vpp.budget import DEFAULT_SECONDS


class AggregatorSettings(Settings):
    """How the fleet is priced and offered, and how an award is shared among the devices."""

    strategy: Literal["box", "profiles", "self-schedule", "exact", "naive"] = "box"
    curve: Literal["linear", "quadratic", "piecewise", "flat", "fitted"] = "linear"
    span: Literal["hourly", "horizon"] = "hourly"
    pieces: int | None = Field(default=None, ge=1)
    curve_work: float = Field(default=DEFAULT_SECONDS, gt=0)
    """Nominal seconds for each day's multi-step curve."""
    touch: Literal["middle", "chord"] | Share = "middle"
    markup_usd_per_mwh: float = Field(default=0.0, ge=0)
    commitment: Literal["self", "market"] = "self"
    bus: int | None = None
    meter: Literal["devices", "substation"] = "devices"
    disaggregation: Literal["adversarial", "adversarial-hourly", "least-cost", "proportional", "random"] = (
        "adversarial"
    )

    @field_validator("touch", mode="wrap")
    @classmethod
    def _named_or_share(cls, given: Any, parse: ValidatorFunctionWrapHandler) -> Any:
        try:
            return parse(given)
        except ValidationError:
            raise ValueError("give 'middle', 'chord', or a share of each hour's range from 0 to 1") from None
