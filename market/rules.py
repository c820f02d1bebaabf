"""A market's rules as data, and presets for some real ones."""

import re
from datetime import time
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from groundwork.settings import Settings

_ORDER_2222 = {"least_size_kw": 100, "offer_cap_usd_per_mwh": 1000}
PRESETS: dict[str, dict[str, Any]] = {
    "open": {},
    "order-2222": _ORDER_2222,
    "iso-ne": {**_ORDER_2222, "gate_closure": "10:30"},
    "miso": {**_ORDER_2222, "gate_closure": "10:30"},
    "nyiso": {**_ORDER_2222, "gate_closure": "05:00", "floor_usd_per_mwh": -1000},
    "pjm": {**_ORDER_2222, "make_whole": "daily"},
    "spp": {
        **_ORDER_2222,
        "gate_closure": "09:30",
        "floor_usd_per_mwh": -500,
        "segments": 10,
        "no_load": "non-negative",
    },
}
"""What public summaries say of each market. Whatever a preset leaves out is assumed to be the default."""


def _clock_time(given: Any) -> time:
    # Pydantic would take a bare 10 for ten seconds past midnight.
    if isinstance(given, time):
        return given
    if typed := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", str(given).strip()):
        return time(int(typed[1]), int(typed[2]))
    raise ValueError("give a time of day on the 24-hour clock, such as '10:30'")


ClockTime = Annotated[time, BeforeValidator(_clock_time), PlainSerializer(lambda clock: f"{clock:%H:%M}")]


class RuleSettings(Settings):
    """The market's rules. No cap or floor ever alters a price from a file."""

    preset: Literal["open", "order-2222", "iso-ne", "miso", "nyiso", "pjm", "spp"] = "open"
    gate_closure: ClockTime = time(10, 30)
    """When offers are due, on the day before delivery."""
    shortage_usd_per_mwh: float = 2000.0
    floor_usd_per_mwh: float = -500.0
    """The least price of an offer, and the price at which a system spills a surplus."""
    offer_cap_usd_per_mwh: float | None = None
    segments: int | None = Field(default=None, ge=1)
    """The most prices that an offer may have in one step."""
    least_size_kw: float = Field(default=0.0, ge=0)
    price_tick_usd_per_mwh: float = Field(default=0.0, ge=0)
    quantity_tick_kw: float = Field(default=0.0, ge=0)
    no_load: Literal["any", "non-negative", "none"] = "any"
    concave_offers: bool = False
    """Whether an hour's price may fall as its quantity rises."""
    make_whole: Literal["daily", "none"] = "daily"
    pricing: Literal["fixed", "relaxed"] = "fixed"
    """Whether prices are the duals with the integers fixed at their optimum, or of the relaxation."""
    deviation_penalty_usd_per_mwh: float = Field(default=0.0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        preset = PRESETS.get(str(given.get("preset")).strip().lower(), {})
        return {**preset, **{key: value for key, value in given.items() if value is not None}}

    @model_validator(mode="after")
    def _floor_is_lowest(self) -> Self:
        for key in ("shortage_usd_per_mwh", "offer_cap_usd_per_mwh"):
            if (top := getattr(self, key)) is not None and self.floor_usd_per_mwh >= top:
                raise ValueError(
                    f"floor_usd_per_mwh ({self.floor_usd_per_mwh:g}) must be below {key} ({top:g})"
                )
        return self
