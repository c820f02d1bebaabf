"""The `aggregator` section of a scenario."""

from typing import Literal

from groundwork.settings import Settings


class AggregatorSettings(Settings):
    """How the fleet is offered, and how an award is shared among the devices."""

    strategy: Literal["box"] = "box"
    curve: Literal["linear", "flat"] = "linear"
    span: Literal["hourly", "horizon"] = "hourly"
    disaggregation: Literal["adversarial", "least-cost", "proportional", "random"] = "adversarial"
