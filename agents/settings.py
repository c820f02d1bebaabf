"""The `aggregator` section of a scenario."""

from typing import Literal

from pydantic import Field

from groundwork.settings import Settings
from vpp.budget import DEFAULT_SECONDS


class AggregatorSettings(Settings):
    """How the fleet is offered, and how an award is shared among the devices."""

    strategy: Literal["box"] = "box"
    curve: Literal["linear", "quadratic", "piecewise", "flat"] = "linear"
    span: Literal["hourly", "horizon"] = "hourly"
    pieces: int | None = Field(default=None, ge=1)
    curve_work: float = Field(default=DEFAULT_SECONDS, gt=0)
    """Nominal seconds for each day's multi-step curve."""
    disaggregation: Literal["adversarial", "least-cost", "proportional", "random"] = "adversarial"
